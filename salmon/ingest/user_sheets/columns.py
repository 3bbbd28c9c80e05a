"""Deciding what each column of values holds.

Its heading, the title and any column of variables give the candidates. The other columns and then
its own cells choose among them, and a column may take a key or a unit from those beside it.
"""

import calendar
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from salmon.ingest.tabular.cells import is_missing, is_not_surveyed
from salmon.ingest.tabular.sheet import heading_key
from salmon.ingest.tabular.table import Row
from salmon.ingest.user_sheets.fields import YEAR_KEYS, Kind, choice
from salmon.ingest.user_sheets.headings import Headings, Meaning
from salmon.ingest.user_sheets.layout import Candidate, Column, Layout
from salmon.ingest.user_sheets.summaries import SUMMARY_COLUMN
from salmon.names import words


def candidates_in(
    layout: Layout, places: Sequence[str], title: str, headings: Headings
) -> Iterator[Candidate]:
    """`title` names the measure of columns whose headings give only keys, such as years."""
    written = {place: _spelled_out(layout, layout.headings[place]) for place in places}
    bare = {
        place: keys for place in places if (keys := headings.keys_only(written[place])) is not None
    }
    years = [place for place, keys in bare.items() if keys.keys() & set(YEAR_KEYS)]
    basis = _corner_year(layout) if years else ""
    variables: dict[str, list[Row]] = {}
    for row in layout.rows if "variable" in layout.keys else ():
        variables.setdefault(row.text(layout.keys["variable"]) or "", []).append(row)
    for place in places:
        heading = layout.headings[place]
        if place not in bare:
            label = heading or f"number {int(place) + 1}"
            yield Candidate(label, (place,), layout.rows, headings.meanings(heading))
            continue
        text = f"{basis} {written[place]}" if place in years else written[place]
        for variable, rows in variables.items() or [("", layout.rows)]:
            meanings = _meanings(variable, text, title, headings)
            yield Candidate(variable or heading, (place,), rows, meanings)


def _meanings(variable: str, keys: str, title: str, headings: Headings) -> list[Meaning]:
    keys_alone = "" if heading_key(keys) == "value" else keys
    own = headings.meanings(f"{variable} {keys_alone}" if variable else keys)
    kinds = {meaning.kind.name for meaning in headings.meanings(title) if meaning.sure}
    if any(meaning.kind.name in kinds and not meaning.bare for meaning in own):
        return own
    titled = headings.meanings(f"{title} {variable} {keys_alone}") if title else []
    return [meaning for meaning in titled if meaning.sure] or own


def _spelled_out(layout: Layout, heading: str) -> str:
    """A column headed 4 is April in a table of ocean indices, and age 4 under a title of ages."""
    if "indicator" in layout.given({}) and heading.isdigit() and choice("month", heading):
        return calendar.month_name[int(heading)]
    titles = {word for note in layout.notes if note.is_title for word in words(note.text)}
    is_age = heading in list("123456789") and not titles.isdisjoint({"age", "ages"})
    return f"age {heading}" if is_age else heading


def _corner_year(layout: Layout) -> str:
    """In "Run year, 2019, 2020" the first column names each row's measure, not its year."""
    for key in YEAR_KEYS:
        place = layout.keys.get(key)
        if place and not any(row.raw(place)[:4].isdigit() for row in layout.rows):
            layout.keys["variable"] = layout.keys.pop(key)
            return key
    return ""


def likely_meanings(
    layout: Layout, candidates: Sequence[Candidate], titled: Collection[str]
) -> list[Candidate]:
    """The candidates with only those meanings that fit the table, and the kinds in its title."""
    fisheries = {m.fixed.get("fishery") for c in candidates for m in c.meanings}
    # "Total" is a fishery only among other fisheries.
    lone = {"fishery": "total"} if fisheries <= {None, "total"} else None
    options = [
        [
            m
            for m in _for_owner(layout, candidate.meanings)
            if _fits(layout, m) and not (m.bare and lone and lone.items() <= m.fixed.items())
        ]
        for candidate in candidates
    ]
    # A heading that only one kind knows outweighs one that several share.
    settled = set(titled)
    for best in map(nearest, options):
        if any(m.sure for m in best) and len({m.kind.name for m in best}) == 1:
            settled.add(best[0].kind.name)
    present = {m.field.name for found in options for m in nearest(found)}
    options = [[m for m in ms if m.sure or m.field.beside in (None, *present)] for ms in options]
    for best in map(nearest, options):
        if not any(m.kind.name in settled for m in best):
            settled |= {m.kind.name for m in best if m.sure}
    used = [m.kind for found in options for m in found if m.kind.name in settled]
    chosen = []
    for candidate, found in zip(candidates, options, strict=True):
        fitting = [m for m in found if m.kind.name in settled or _is_marked(layout, m, used)]
        fitting = nearest(fitting or [m for m in found if m.sure])
        chosen.append(replace(candidate, meanings=fitting))
    return chosen


def choose(layout: Layout, candidate: Candidate, others: Sequence[Candidate]) -> Column:
    """The candidate's one meaning. Where two remain, the file is refused."""
    meanings = list(candidate.meanings)
    shares = [m for m in meanings if m.field.type == "share"]
    counts = [m for m in meanings if m.field.type == "count"]
    flags = [m for m in meanings if m.field.type == "flag"]
    if flags:
        meanings = flags[:1]
    elif len(shares) == len(counts) == 1:
        # Ages share a unit, as do Wild and Hatchery, though one column may be all zeros.
        alike = [
            other
            for other in others
            if [m.kind for m in other.meanings] == [m.kind for m in meanings]
            and shares[0].kind.name != "harvest"
        ]
        meanings = shares if _holds_shares(alike or [candidate]) else counts
    meanings = [m for m in meanings if m.field.template_heading == candidate.label] or meanings
    if len(meanings) > 1:
        options = " or ".join(f"'{m.field.template_heading}' ({m.kind.name})" for m in meanings)
        raise layout.error(f"this could be {options}. Use one of those headings.", candidate.label)
    return Column(candidate.label, candidate.places, candidate.rows, meanings[0])


def _for_owner(layout: Layout, meanings: Sequence[Meaning]) -> list[Meaning]:
    """NOR are a population's spawners, but the run of an ESU or at a dam."""
    sure = [m for m in nearest(meanings) if m.sure and m.field.type == "count"]
    if not {"spawners", "run-counts"} <= {m.kind.name for m in sure}:
        return list(meanings)
    given = layout.given(sure[0].fixed)
    is_run = "population" not in given and given & {"esu", "dam"}
    return [m for m in meanings if m.kind.name != ("spawners" if is_run else "run-counts")]


def _fits(layout: Layout, meaning: Meaning) -> bool:
    kind, given = meaning.kind, layout.given(meaning.fixed)
    # Beside a column of fisheries, "Total catch" is each row's whole catch.
    if "fishery" in meaning.fixed and "fishery" in layout.keys:
        return False
    if "age" in kind.required_keys and "age" not in given:
        return False
    if (meaning.bare or not meaning.sure) and not given >= set(kind.required_keys):
        return False
    if kind.name == "run-counts" and "dam" in given:
        # Counts by species or run are the ladder's, and so are those of no ESU.
        return "esu" in given and not given & {"species", "run"}
    return not meaning.bare or kind.marker in given


def _is_marked(layout: Layout, meaning: Meaning, used: Sequence[Kind]) -> bool:
    """Whether a key, such as a fishery, shows the kind. An age beside smolts is the smolts'."""
    marker = meaning.kind.marker
    if marker in meaning.fixed and meaning.bare:
        return True
    return marker in layout.given(meaning.fixed) and not any(k.accepts(marker) for k in used)


def nearest(meanings: Sequence[Meaning]) -> list[Meaning]:
    """Those that take the heading most literally."""
    depth = min((meaning.depth for meaning in meanings), default=0)
    best = {(m.kind.name, m.field.name): m for m in meanings if m.depth == depth}
    return list(best.values())


def _holds_shares(alike: Sequence[Candidate]) -> bool:
    """Shares have a percent sign or lie below 1. Only a count can be above 100."""
    cells = [
        (row, place, text)
        for column in alike
        for row in column.rows
        for place in column.places
        if not is_missing(text := row.raw(place)) and not is_not_surveyed(text)
    ]
    if any(text.endswith("%") for *_, text in cells):
        return True
    numbers = [(row.number(place) or 0.0, row, place) for row, place, _ in cells]
    if not numbers:
        return True
    largest, row, place = max(numbers, key=lambda found: found[0])
    if largest > 100:
        return False
    if largest <= 0 or (largest <= 1 and any(0 < number < 1 for number, *_ in numbers)):
        return True
    label = next(column.label for column in alike if place in column.places and row in column.rows)
    raise row.error(
        place,
        f"'{row.raw(place)}' could be a percentage or a number of fish. Add (%) or (count) to the "
        f"heading{'s' if len(alike) > 1 else ''}, as in '{label} (%)'.",
    )


def add_column(layout: Layout, column: Column) -> None:
    """Add the column, unless another gives the same values."""
    meaning = column.meaning
    for index, other in enumerate(layout.columns):
        if (
            other.meaning.field is meaning.field
            and other.meaning.kind is meaning.kind
            and other.meaning.fixed == meaning.fixed
            and other.rows is column.rows
        ):
            if other.meaning.sure == meaning.sure:
                problem = f"this and '{other.label}' both give {meaning.field.name}. Remove one."
                raise layout.error(problem, column.label)
            kept, dropped = (column, other) if meaning.sure else (other, column)
            layout.unread[dropped.label] = (
                f"is not read, since '{kept.label}' is {meaning.field.name}."
            )
            layout.columns[index] = kept
            return
    layout.columns.append(column)


def with_neighbours(layout: Layout, column: Column) -> Column | None:
    """A wild share belongs to the one catch beside it, and a limit has its estimate's unit.

    None for a column that could belong to several, such as the total of three runs.
    """
    meaning, field = column.meaning, column.meaning.field
    others = [c.meaning for c in layout.columns if c.meaning.kind is meaning.kind]
    others = [other for other in others if field.beside in (None, other.field.name)]
    fixed = dict(meaning.fixed)
    lacking = set(meaning.kind.required_keys) - layout.given(fixed)
    if lacking and any(other.meaning.kind is not meaning.kind for other in layout.columns):
        layout.unread[column.label] = f"is not read: {meaning.kind.name} needs the {min(lacking)}."
        return None
    heading = layout.table.heading(column.places[0])
    is_undated = layout.given(fixed).isdisjoint(YEAR_KEYS)
    has_years = any(other.meaning.fixed.keys() & set(YEAR_KEYS) for other in layout.columns)
    if is_undated and has_years and "total" in words(heading):
        layout.unread[heading] = SUMMARY_COLUMN
        return None
    keys = ["fishery", "direction", "population"]
    if meaning.kind.name == "dam-counts" and "species" not in fixed:
        keys += ["species", "run"]
    for key in keys:
        values = {other.fixed[key] for other in others if key in other.fixed}
        if key in layout.given(fixed):
            continue
        if len(values) > 1:
            layout.unread[column.label] = f"is not read: it names no {key}."
            return None
        if values and (field.beside or not meaning.sure):
            fixed[key] = values.pop()
    meaning = replace(meaning, fixed=fixed)
    if field.name in ("lower", "upper") and others:
        meaning = replace(meaning, unit=meaning.unit or others[0].unit)
    return replace(column, meaning=meaning)
