"""An explanation of one year's spawners, in sentences and tables, or as CSV or JSON."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

from salmon.cli.options import TableFormat
from salmon.cli.output import print_rows, say, say_wrapped
from salmon.cli.views import Shown, print_view
from salmon.pipeline.status.explanation import AtDam, Explanation, Figure, LeftOut, ModelCount
from salmon.registry.relations import NEIGHBORS
from salmon.reports import formats as fmt
from salmon.warehouse.lineage import VALUES, Cause, Edition, Loss, SeriesYear
from salmon.wording import capitalised, counted, listed

_BASES = {"counted": "counted", "other series": "rescaled", "modelled": "modeled"}
_KINDS = {
    "aggregate": "the whole run",
    "index": "an index stock or reach",
    "group": "a group",
    "duplicate": "set aside because its counts copy those of another population",
}
_VALUES = {
    "total_spawners": "total",
    "fraction_wild": "fraction wild",
    "natural_spawners": "natural-origin count",
    "surveyed": "mark of no survey",
}
_CAUSES: dict[Cause, str] = {
    "undone": "the load was undone, by {by}",
    "read again": "the file was read afresh, and {by} retracted this reading",
    "withdrawn": "{by}, a newer edition from the same source, marks the value as missing",
    "typed": "{by} is a typed correction, which outranks agency files and built-in tables",
    "agency": "{by} is an agency's file, which outranks the built-in tables",
    "newer edition": "{by} is a newer edition",
    "later data": (
        "it ranks behind {by}. Another file has later years for this ESU, so this one's date is "
        "taken to be that of a late download or copy"
    ),
    "later years": "{by} is dated alike, and has later years of this population",
    "later typed": "{by} is a later typed file",
    "tie": (
        "{by} is as recent for this population, and a tie goes by the date of the whole file, "
        "then by the name of its format, and then to the later load"
    ),
    "later line": "line {line} of the same file comes later",
    "derived anew": "it went with an older count, which {by} has replaced",
    "stale total": "{by} gives a newer natural-origin count, which this total does not fit",
    "below natural": "the natural-origin count of {by} is larger than this total",
    "not surveyed": "{by} says that no survey was made that year",
    "repeats a part": "a newer file gives the same number for only a part of the population",
}
_IN_USE = {
    None: "it is the only one held",
    "setting": "your settings name it under [series.spawners]",
    "has counts": "{other} has no counts",
    "full measure": "{other} is used only when no other series is held",
    "more years": "it has the most years: {years}, against {other_years} for {other}",
    "ends later": "it has as many years as {other}, and ends later",
    "name": "it ties with {other} in length and last year, and comes first in the alphabet",
}
_REFERENCE = {
    None: "it is the only one that the model can use",
    "setting": "your settings name it",
    "current": "it has estimated the years of {other} afresh, and runs on later",
    "survey": "a survey of the spawning grounds comes before any other method",
    "full_measure": "{other} counts fish that arrive, and not those that spawn",
    "more_years": "the model has no series named survey, and this has more years than {other}",
    "name": "it has as many years as {other}, and comes first in the alphabet",
}
_LEFT_OUT: dict[LeftOut, str] = {
    "copied": "it repeats another population's count of that year",
    "excluded": "your settings exclude it under [combined_spawners]",
    "other origin": "it counts fish of another origin than the reference series does",
    "origin unknown": "its total has no fraction wild, in this year or in one nearby",
    "no total": "it has no total for this year",
}
_CSV = (
    "record",
    "esu",
    "population",
    "year",
    "series",
    *VALUES,
    "lower",
    "upper",
    "basis",
    "load_id",
    "file_name",
    "source_line",
    "edition",
    "used",
    "explanation",
)


def print_explanation(found: Explanation, format: TableFormat, *, wide: bool = False) -> None:
    if format == "json":
        print(json.dumps({"answer": _answer(found)} | asdict(found), indent=1, default=str))
        return
    if format == "csv":
        key = {"esu": found.esu, "population": found.population, "year": found.year}
        print_rows(_CSV, [[*map((key | row).get, _CSV)] for row in _records(found)], format)
        return
    say_wrapped(_answer(found))
    for series in found.series:
        say()
        say_wrapped(_in_view(series, found.year))
        print_view(_EDITIONS, [vars(edition) for edition in series.editions], wide=wide)
        for sentence in _verdicts(series):
            say_wrapped(f"- {sentence}", "  ")
    if found.at_dam and found.at_dam.run_counts:
        say()
        say(f"The run at the dam in {found.at_dam.run_year}:")
        print_view(_RUN_COUNTS, [vars(count) for count in found.at_dam.run_counts], wide=wide)
    for paragraph in (_choices(found), _derivation(found)):
        if text := " ".join(paragraph):
            say()
            say_wrapped(text)


def _count(value: float | None) -> str:
    """As a file gives it: a small count keeps its fraction of a fish."""
    if value is None:
        return ""
    return fmt.number(value, int(value < 100 and round(value, 1) != round(value)))


def _share(value: float | None) -> str:
    return "" if value is None else fmt.number(value, 3 if round(value, 2) != value else 2)


def _dated(edition: dict[str, Any]) -> str:
    if edition["authority"] != "agency":
        return "typed" if edition["authority"] == "typed" else "built in"
    if edition["edition"] and edition["dated_by"] == "data":
        return f"ends {edition['edition'].year}"
    return str(edition["edition"] or "undated")


def _use(edition: dict[str, Any]) -> str:
    return "no" if not edition["used"] else "partly" if edition["losses"] else "yes"


_LOAD_AND_LINE = (Shown("load_id", "Load", str), Shown("file_name", "File"))
_EDITIONS = (
    Shown("used", "In force", of_row=_use),
    Shown("total_spawners", "Total", _count),
    Shown("fraction_wild", "Fraction wild", _share),
    Shown("natural_spawners", "Natural origin", _count),
    *_LOAD_AND_LINE,
    Shown("source_line", "Line", str),
    Shown("edition", "Edition", of_row=_dated),
)
_RUN_COUNTS = (
    Shown("series", "Series"),
    Shown("in_use", "In use"),
    Shown("total_adults", "All adults", _count),
    Shown("wild_adults", "Wild adults", _count),
    *_LOAD_AND_LINE,
    Shown("source_line", "Line", str),
)


def _answer(found: Explanation) -> str:
    start, figure = f"{found.name} ({found.esu}), {found.year}:", found.figure
    if figure:
        stands = figure.basis == "counted"
        size = _count(figure.spawners) if stands else f"about {fmt.fish(figure.spawners)}"
        what = "natural-origin spawners" if figure.origin == "natural" else "spawners of any origin"
        how = f"{_BASES[figure.basis]}"
        if figure.series:
            how += f" in the {figure.series} series" if stands else f" from {_sources(figure)}"
        limits = f"95% limits {fmt.fish(figure.lower)} to {fmt.fish(figure.upper)}"
        answer = f"{start} {size} {what} ({limits}), {how}."
        if found.together:
            answer += f" It includes {listed(found.together.partners)}."
        return " ".join([answer, "This is the figure that the report uses.", *_doubts(figure)])
    if series := _series_in_use(found):
        return f"{start} {_amounts(series)}, in the {series.series} series."
    if dam := found.at_dam:
        answer = f"{start} {_dam_amounts(dam)}, in the brood table."
        itself = (
            " The natural-origin figure is the number of wild adults counted at the dam. Nothing "
            "is taken off for fish that died or were removed above it."
        )
        return answer + itself * dam.is_count_itself
    if others := [series.series for series in found.series if series.has_count]:
        return f"{start} the series in use has no count, but there is one in {listed(others)}."
    if found.together and found.kind == "population" and not found.model_years:
        return (
            f"{start} its fish are counted with those of {found.together.name}, and have no figure "
            f"of their own. Ask for {found.together.population} instead."
        )
    return f"{start} no count of spawners is held. {_nearest(found)}"


def _doubts(figure: Figure) -> Iterator[str]:
    for count in figure.counts:
        if count.set_aside:
            yield f"The {count.series} series' count is set aside as an outlier."
    for count in figure.at_odds:
        yield (
            f"The {count.series} series disagrees: on the same scale, it gives about "
            f"{fmt.fish(count.divided)}. Treat the limits with care, and check that year's "
            "counts against their sources."
        )


def _sources(figure: Figure) -> str:
    kept = [count for count in figure.counts if not count.set_aside]
    return listed(
        f"the {count.series} series{' total' * (count.total is not None)}"
        for count in [count for count in kept if count.stands] or kept
    )


def _series_in_use(found: Explanation) -> SeriesYear | None:
    name = found.in_use and found.in_use.series
    return next((each for each in found.series if each.series == name and each.has_count), None)


def _amounts(series: SeriesYear) -> str:
    total, natural = series.total_spawners, series.natural_spawners
    if total is None:
        return f"{_count(natural)} natural-origin spawners, with no total"
    if natural is None:
        return f"{_count(total)} spawners in all, with no fraction wild"
    return f"{_count(total)} spawners in all, {_count(natural)} of them of natural origin"


def _dam_amounts(dam: AtDam) -> str:
    amounts = {"natural-origin spawners": dam.wild_spawners}
    if dam.spawners != dam.wild_spawners:
        amounts["spawners in all"] = dam.spawners
    return listed(f"{_count(n)} {what}" for what, n in amounts.items() if n is not None)


def _nearest(found: Explanation) -> str:
    years = [str(year) for year in (found.year_before, found.year_after) if year]
    if not years:
        return "No other year has one either."
    subject = "years with a count are" if years[1:] else "year with a count is"
    return f"The nearest {subject} {listed(years)}."


def _in_view(series: SeriesYear, year: int) -> str:
    if not series.has_count:
        return f"The {series.series} series has no count in use for {year}."
    jacks = " Jacks are included." if series.includes_jacks else ""
    return f"The {series.series} series has {_amounts(series)}.{jacks}"


def _verdicts(series: SeriesYear) -> Iterator[str]:
    """What is taken from which line, and then why the rest is not."""
    loads = [edition.load_id for edition in series.editions]
    used = [edition for edition in series.editions if edition.used]

    def name(edition: Edition) -> str:
        line = f", line {edition.source_line}" * (loads.count(edition.load_id) > 1)
        return f"load {edition.load_id}{line}"

    if used[1:]:
        parts = (f"the {_values(edition.used)} from {name(edition)}" for edition in used)
        yield f"Each value comes from the highest ranked file that gives it: {'; '.join(parts)}."
    for edition in series.editions:
        if "surveyed" in edition.used:
            yield f"{capitalised(name(edition))} says that no survey was made."
        if not (edition.used or edition.losses):
            yield f"{capitalised(name(edition))} gives no count of spawners."
        for loss in edition.losses:
            if edition.used or edition.losses[1:]:
                verb = "are" if loss.columns[1:] else "is"
                subject = f"The {_values(loss.columns)} of {name(edition)} {verb}"
            else:
                subject = f"{capitalised(name(edition))} is"
            yield f"{subject} not used, because {_cause(loss)}."
    given = {column for edition in used for column in edition.used}
    if series.total_spawners and series.natural_spawners is not None:
        if "natural_spawners" not in given:
            yield (
                "The natural-origin count is the total times the fraction wild: "
                f"{_count(series.total_spawners)} x {_share(series.fraction_wild)}."
            )
        elif "fraction_wild" not in given and series.fraction_wild is not None:
            share = _share(series.fraction_wild)
            yield f"The fraction wild, {share}, is the natural-origin count over the total."


def _values(columns: Sequence[str]) -> str:
    return listed(_VALUES[column] for column in columns)


def _cause(loss: Loss) -> str:
    return _CAUSES[loss.cause].format(by=f"load {loss.by_load}", line=loss.by_line)


def _choices(found: Explanation) -> Iterator[str]:
    if (together := found.together) and together.from_group:
        yield (
            f"The count in {listed(together.from_group)} is filed under the group "
            f"{together.population}{NEIGHBORS}, which is the same fish. It comes before any count "
            f"filed under {together.name} itself, which can supply only a missing fraction wild."
        )
    if found.parts:
        yield (
            f"There is also an estimate for only a part of the population, as {listed(found.parts)}"
            ". A part never replaces the whole, and is not used here."
        )
    if use := found.in_use:
        why = _IN_USE[use.because].format(
            other=use.next_best, years=use.years, other_years=use.next_best_years
        )
        yield f"The series in use, for analyses that take only one, is {use.series}, because {why}."
    if reference := found.reference:
        why = _REFERENCE[reference.because].format(other=reference.next_best)
        yield f"The status model's reference series is {reference.series}, because {why}."


def _derivation(found: Explanation) -> Iterator[str]:
    for series, why in found.left_out:
        yield f"The model leaves out the {series} series here, because {_LEFT_OUT[why]}."
    if found.figure:
        yield from _combination(found, found.figure)
    elif found.model_years:
        first, last = found.model_years
        yield f"The status model covers {first} to {last}, so it has no figure for {found.year}."
    elif found.together and found.kind == "group":
        yield (
            f"The status model takes these as the counts of {found.together.name} with "
            f"{listed(found.together.partners)}. Ask for {found.together.population} to see "
            "its figure."
        )
    elif found.kind != "population" and (found.series or found.at_dam):
        yield (
            f"This is {_KINDS[found.kind]}, and the status model takes only populations, so "
            "nothing is rescaled or modeled."
        )
    if dam := found.at_dam:
        if _series_in_use(found):
            yield f"The brood table has {_dam_amounts(dam)}."
        source = f" (the {dam.source} series)" if dam.source else ""
        paper = "Some of that brood's figures are as a paper printed them. " * dam.from_paper
        yield (
            f"The brood table's spawners rest on the run at the dam in {dam.run_year}{source}. "
            f"{paper}`salmon analyze brood-table --esu {found.esu} --population aggregate` lists "
            "each year, and says what is assumed."
        )


def _combination(found: Explanation, figure: Figure) -> Iterator[str]:
    standing = next((count for count in figure.counts if count.stands), None)
    kept = [count for count in figure.counts if not count.set_aside]
    for count in figure.counts:
        if count.set_aside or not standing or count is standing:
            yield from _model_count(count)
    if standing:
        whose = "That product" if standing.total is not None else "The reference series' count"
        yield f"{whose} stands as it is, and the limits allow for counting error."
        if others := [count for count in kept if count is not standing]:
            names = listed(count.series for count in others)
            yield f"The count in {names} bears on the limits, but not on the figure."
            for count in others:
                yield from _model_count(count)
    else:
        others_counted = counted(figure.other_populations_counted, "other population")
        neighbors = f" and the {others_counted} counted in {found.year}"
        evidence = "this population's other years" + neighbors * (
            figure.other_populations_counted > 0
        )
        estimate = _count(figure.model_estimate)
        if kept:
            yield (
                f"The model's estimate is {estimate}. It does not take a count as exact, since "
                f"every count has error, but weighs {'these' if kept[1:] else 'this one'} against "
                f"{evidence}."
            )
        else:
            yield (
                f"With no count to use for {found.year}, the model estimates {estimate} from "
                f"{evidence}. {_nearest(found)}"
            )
    if figure.capped_by_total:
        yield (
            f"That is more than the total of {_count(figure.spawners)} spawners that the other "
            "counts allow, so the figure is capped at that total."
        )
    if figure.raised_to_part:
        yield f"A part alone had {_count(figure.spawners)}, so the figure is raised to that."
    if figure.origin == "total":
        yield "Too few years have a fraction wild, so the figure includes hatchery fish."


def _model_count(count: ModelCount) -> Iterator[str]:
    if count.total is not None:
        yield (
            f"The {count.series} series' total of {_count(count.total)} has no fraction wild, so "
            f"that of nearby years, {_share(count.nearby_fraction_wild)}, is used, which gives "
            f"{_count(count.count)}."
        )
    if count.set_aside:
        yield (
            f"The model sets aside the {count.series} series' count of {_count(count.count)} as an "
            f"outlier, since the other counts predict about {fmt.fish(count.expected)}. Check it "
            "against its source."
        )
    elif ratio := count.ratio:
        typical, lower, upper = (
            fmt.significant(n) for n in (ratio.ratio, ratio.lower, ratio.upper)
        )
        yield (
            f"The {count.series} series typically counts {typical} times as many as the reference "
            f"(95% limits {lower} to {upper}, with {counted(ratio.overlap_years, 'year')} in "
            f"common). Simple division gives {_count(count.count)} / {typical} = "
            f"{_count(count.divided)}."
        )
        if ratio.caution:
            yield ratio.caution


def _records(found: Explanation) -> Iterator[dict[str, Any]]:
    """A row for the answer, and then one for each series followed by its editions."""
    text = " ".join((_answer(found), *_choices(found), *_derivation(found)))
    answer: dict[str, Any] = {"record": "answer", "explanation": text}
    if figure := found.figure:
        column = "natural_spawners" if figure.origin == "natural" else "total_spawners"
        answer |= vars(figure) | {column: figure.spawners}
    elif in_use := _series_in_use(found):
        answer |= vars(in_use)
    elif dam := found.at_dam:
        answer |= {"total_spawners": dam.spawners, "natural_spawners": dam.wild_spawners}
    yield answer
    for series in found.series:
        yield vars(series) | {"record": "series", "explanation": " ".join(_verdicts(series))}
        for edition in series.editions:
            why = (f"{_values(loss.columns)}: {_cause(loss)}" for loss in edition.losses)
            yield vars(edition) | {
                "record": "edition",
                "series": series.series,
                "used": " ".join(edition.used),
                "explanation": "; ".join(why),
            }
