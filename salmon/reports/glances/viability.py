"""How the populations stand against their minimums or recovery targets."""

from collections.abc import Iterator

from salmon.pipeline.analysis import Origin, Result
from salmon.pipeline.status.recent import YEARS_FOR_A_VERDICT
from salmon.pipeline.status.targets import wdfw_minimum
from salmon.pipeline.status.viability import EsuViability, Viability
from salmon.pipeline.tables import Rows
from salmon.reports import formats as fmt
from salmon.reports.blocks import Column, Listing
from salmon.reports.chapters.status.phrases import mean_spawners, target_figures
from salmon.reports.chapters.status.targets import goal_of, target_cell
from salmon.reports.charts import (
    GOAL,
    Axis,
    Chart,
    Mark,
    Rule,
)
from salmon.reports.glances import Glance
from salmon.reports.glances.parts import (
    between,
    limits,
    named,
    names,
    quasi_extinction,
    series_ladder,
    whiskers,
)
from salmon.reports.noted import subject
from salmon.wording import capitalised, counted, listed, some_of

_SHARE = Viability.share_of_threshold
_MISMATCHES = {
    "both states": "the target is for both states, and the counts are of one side",
    "counted apart": "the target includes populations that are counted apart",
}


def glance(result: Result, origin: Origin) -> Glance:
    rows, whole = result.rows(Viability), result.rows(EsuViability)[0]
    if not rows:
        return Glance(["No counts are held for those populations and years."])
    first = max(whole.window_first_year, min(rows.values(Viability.first_year)))
    window = fmt.span(first, whole.window_last_year)
    goal = goal_of(origin)
    if len(rows) == 1:
        answer = _of_one(origin, rows[0], window)
    else:
        answer = [
            _verdict(origin, rows, window),
            *_doubts(origin, rows),
            *([] if origin.selected else [_total(origin, rows, whole)]),
            _risks(origin, rows, whole),
        ]
    columns: list[Column[Viability]] = [
        names(origin),
        Column("Spawners (95% limits)", mean_spawners),
        Column(goal.heading, lambda row: target_cell(origin, row, " (unconfirmed)")),
        Column(f"Share of {goal.word}", _share),
        Column("Risk in 25 years", lambda row: fmt.risk(row.risk_25)),
    ]
    unjudged = _unjudged(origin, rows, window)
    riskless = rows.where(Viability.risk_25.col.is_null())
    no_risk = (
        f"The counts are too few or too old to give a risk for {named(origin, riskless)}."
        if riskless
        else ""
    )
    chart, title, drawn = _chart(origin, rows, window)
    left_out = rows.where(~Viability.population.col.is_in(drawn.values(Viability.population)))
    caption = " ".join(
        f"The chart leaves out {who}, because {why}."
        for who, why in _unjudged(origin, left_out, window)
    )
    caption = " ".join(filter(None, [caption, *_target_notes(origin, drawn)]))
    return Glance(
        answer,
        Listing(rows, columns),
        chart,
        title,
        caption,
        legend=[
            *(f"No share is given for {who}, because {why}." for who, why in unjudged),
            no_risk,
            *_target_notes(origin, rows),
        ],
        dash="",
        spare=[goal.heading, "Spawners (95% limits)"],
    )


def _unjudged(origin: Origin, rows: Rows[Viability], window: str) -> list[tuple[str, str]]:
    """The populations that have no verdict, with each reason."""
    reasons = {
        "the origin of the spawners is too seldom known": Viability.basis.col == "total",
        f"no {goal_of(origin).word} is held": Viability.threshold.col.is_null(),
        **{
            why: Viability.threshold_mismatch.col.eq_missing(mismatch)
            for mismatch, why in _MISMATCHES.items()
        },
        f"a verdict takes counts in {fmt.spelled(YEARS_FOR_A_VERDICT)} of the years {window}": (
            Viability.meets_threshold.col.is_null()
        ),
    }
    found, rest = [], rows.where(Viability.meets_threshold.col.is_null())
    for why, applies in reasons.items():
        if own := rest.where(applies):
            found.append((named(origin, own), why))
        rest = rest.where(~applies)
    return found


def _doubts(origin: Origin, rows: Rows[Viability]) -> Iterator[str]:
    judged = rows.having(Viability.meets_threshold)
    if within := judged.where(Viability.within_range.col):
        verb = "lie" if within[1:] else "lies"
        yield f"Of them, {fmt.spelled(len(within))} {verb} between the two ends of a target range."
    if unconfirmed := sum(row.is_unconfirmed for row in judged):
        rests = "rest on" if unconfirmed > 1 else "rests on an"
        goals = goal_of(origin).word + "s" * (unconfirmed > 1)
        yield f"Of the verdicts, {fmt.spelled(unconfirmed)} {rests} unconfirmed {goals}."


def _target_notes(origin: Origin, rows: Rows[Viability]) -> Iterator[str]:
    if unconfirmed := Rows(Viability, (row for row in rows if row.is_unconfirmed)):
        yield (
            f"The {goal_of(origin).word} is unconfirmed for {named(origin, unconfirmed)}, because "
            "only a third party's table gives it."
        )
    kinds = rows.values(Viability.threshold_kind)
    if "target at low productivity" in kinds:
        yield "Shares and verdicts use a range's high end, which is the target at low productivity."
    if "viability range" in kinds:
        yield "Shares and verdicts use a viability range's low end."
    for row in rows:
        name = subject(origin, row.population)
        if row.counted_with:
            yield f"The figures for {name} include {_partners(origin, row)}."
        if row.threshold and (wdfw := wdfw_minimum(origin.populations[row.population])):
            yield f"The minimum for {name} is disputed: WDFW gives {fmt.number(wdfw)}."


def _partners(origin: Origin, row: Viability) -> str:
    return listed(map(origin.name_of, (row.counted_with or "").split(";")))


def _share(row: Viability) -> str:
    return fmt.MISSING if row.meets_threshold is None else fmt.rough_percent(row.share_of_threshold)


def _of_one(origin: Origin, row: Viability, window: str) -> list[str]:
    name, goal = subject(origin, row.population), goal_of(origin)
    if row.counted_with:
        name += f" with {_partners(origin, row)}"
    target = target_figures(row) + " (unconfirmed)" * row.is_unconfirmed
    if row.abundance is None:
        answer = [f"The counts give no mean of natural-origin spawners for {name} over {window}."]
    else:
        fish = fmt.fish(row.abundance)
        within = limits(row.abundance_lower, row.abundance_upper, fmt.fish)
        answer = [
            f"In a typical year of {window}, about {fish} natural-origin fish{within} spawned "
            f"in {name}."
        ]
        if row.threshold is None:
            answer.append(f"No {goal.name} is held for it.")
        elif row.threshold_mismatch:
            answer.append(f"It is not judged, because {_MISMATCHES[row.threshold_mismatch]}.")
        elif row.meets_threshold is None:
            answer.append(
                f"The counts are too few to say whether it reached its {goal.word} of {target}."
            )
        elif row.second_threshold:
            where = "within" if row.within_range else "above" if row.meets_threshold else "below"
            answer.append(f"That is {where} its target range of {target}.")
        else:
            answer.append(f"That is {_share(row)} of its {goal.name}, which is {target}.")
    if row.risk_25 is not None:
        answer.append(
            f"Its risk of {quasi_extinction(origin)} within 25 years of {row.risk_from_year} "
            f"is {fmt.risk(row.risk_25)}."
        )
    return answer


def _verdict(origin: Origin, rows: Rows[Viability], window: str) -> str:
    judged, goal = rows.having(Viability.meets_threshold), goal_of(origin).name
    if not (goal_of(origin).is_minimum or rows.known(Viability.threshold)):
        return f"No {goal} is held for any of the {len(rows)} populations."
    if not judged:
        return (
            f"None of the {len(rows)} populations has both a {goal} and enough "
            f"natural-origin counts over {window} to be judged."
        )
    meeting = len(judged.where(Viability.meets_threshold.col))
    which = some_of(meeting, len(judged), "population") + " that can be judged" * (
        len(judged) < len(rows)
    )
    return f"Over {window}, {which} reached {'their' if meeting > 1 else 'its'} {goal}."


def _total(origin: Origin, rows: Rows[Viability], whole: EsuViability) -> str:
    if not whole.with_threshold:
        return ""
    unjudged = whole.with_threshold - whole.with_verdict
    also = f" That includes {fmt.spelled(unjudged)} with too few counts to be judged."
    partners = rows.having(_SHARE).known(Viability.counted_with)
    summed = whole.with_threshold + sum(len(keys.split(";")) for keys in partners)
    return (
        f"In a typical year, about {fmt.fish(whole.abundance)} natural-origin fish spawned in "
        f"{counted(summed, 'population')}, where the {goal_of(origin).word}s add up to "
        f"{target_figures(whole)}.{also * (unjudged > 0)}"
    )


def _risks(origin: Origin, rows: Rows[Viability], whole: EsuViability) -> str:
    if not (risks := rows.known(Viability.risk_25)):
        return ""
    opening = f"The risk of {quasi_extinction(origin)} within 25 years is"
    if origin.selected:
        return f"{opening} {between(risks, fmt.risk)}."
    return (
        f"{opening} at least one in four for "
        f"{some_of(whole.at_risk_25, whole.with_risk, 'population')}."
    )


def _chart(
    origin: Origin, rows: Rows[Viability], window: str
) -> tuple[Chart | None, str, Rows[Viability]]:
    """With its title, and the rows that it draws."""
    figures = [
        field.col
        for field in (Viability.abundance, Viability.abundance_lower, Viability.abundance_upper)
    ]
    if judged := rows.having(Viability.meets_threshold).sorted_by(_SHARE, descending=True):
        shares = whiskers(judged, *(figure / Viability.threshold.col for figure in figures))
        goal = goal_of(origin)
        is_top = "target at low productivity" in judged.values(Viability.threshold_kind)
        line = capitalised(goal.name) + ", high end" * is_top
        marks: list[Mark] = [Rule(1, "x", line, GOAL), shares]
        chart = series_ladder(
            origin, judged, marks, Axis(f"Share of the {goal.word}", percent=True, zero=True)
        )
        return (
            chart,
            f"Natural-origin spawners in {window} as a share of the {goal.word}, with 95% limits",
            judged,
        )
    if known := rows.having(Viability.abundance).sorted_by(Viability.abundance, descending=True):
        chart = series_ladder(
            origin, known, [whiskers(known, *figures)], Axis("Spawners", zero=True)
        )
        return (
            chart,
            f"Natural-origin spawners in a typical year of {window}, with 95% limits",
            known,
        )
    return None, "", known
