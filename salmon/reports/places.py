"""Putting an ESU's populations on a map."""

from collections.abc import Iterable, Mapping, Sequence

from salmon.pipeline import Study
from salmon.pipeline.status.seasons import counting_place
from salmon.registry.dams import all_dams
from salmon.registry.goals_and_places import dam_locations
from salmon.reports.blocks import profile_anchor
from salmon.reports.charts.maps import Grade, Map, Place
from salmon.reports.charts.screen import SharePlace
from salmon.reports.outlines import Outline, read_outlines
from salmon.reports.settings import report_settings


def esu_map(
    study: Study,
    grade_of: Mapping[str, tuple[int, float | None]],
    grades: Sequence[Grade],
    width: float = Map.width,
    height: float = Map.height,
    goals: Mapping[str, str] | None = None,
) -> Map | None:
    """`grade_of` has each population's place in `grades`, and its value. None if none is placed.

    `goals` names what each value is a share of.
    """
    places = [
        SharePlace(**vars(place), goal=goals[population]) if goals else place
        for population, (grade, value) in grade_of.items()
        if (place := population_place(study, population, grade, value))
    ]
    if not places:
        return None
    named_dam = counting_place(str(study.esu.dam)) if study.esu.dam in all_dams() else ""
    return Map(places, grades, dam_places(study), named_dam, width, height)


def unplaced(study: Study, populations: Iterable[str]) -> list[str]:
    """Those with neither a location nor an outline."""
    return [population for population in populations if not population_place(study, population)]


def population_place(
    study: Study, population: str, grade: int = 0, value: float | None = None
) -> Place | None:
    location = study.populations[population].location
    outline = _outlines(study).get((study.esu.id, population))
    if location:
        point = (location.longitude, location.latitude)
    elif outline:
        point = outline.inside
    else:
        return None
    rings = outline.rings if outline else ()
    return Place(study.name_of(population), *point, grade, value, profile_anchor(population), rings)


def dam_places(study: Study) -> list[Place]:
    locations = dam_locations(study.config).items()
    return [Place(counting_place(code), at.longitude, at.latitude) for code, at in locations]


def _outlines(study: Study) -> dict[tuple[str, str], Outline]:
    def read() -> dict[tuple[str, str], Outline]:
        path = report_settings(study.config).outlines
        return read_outlines(path, study.registry) if path else {}

    return study.remember("outlines", read)
