"""How the populations stand against their minimums."""

from salmon.pipeline.analysis import Origin, Result
from salmon.pipeline.status.recent import YEARS_FOR_A_VERDICT
from salmon.pipeline.status.viability import EsuViability, Viability
from salmon.pipeline.tables import Rows
from salmon.reports import formats as fmt
from salmon.reports.blocks import Column, Listing
from salmon.reports.chapters.status.phrases import mean_spawners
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
from salmon.wording import counted, some_of

_SHARE = Viability.share_of_threshold


def glance(result: Result, origin: Origin) -> Glance:
    rows, whole = result.rows(Viability), result.rows(EsuViability)[0]
    if not rows:
        return Glance(["No counts are held for those populations and years."])
    first = max(whole.window_first_year, min(rows.values(Viability.first_year)))
    window = fmt.span(first, whole.window_last_year)
    if len(rows) == 1:
        answer = _of_one(origin, rows[0], window)
    else:
        answer = [
            _verdict(rows, window),
            *([] if origin.selected else [_total(whole)]),
            _risks(origin, rows, whole),
        ]
    columns: list[Column[Viability]] = [
        names(origin),
        Column("Spawners (95% limits)", mean_spawners),
        Column("Minimum", lambda row: fmt.number(row.threshold)),
        Column("Share of minimum", _share),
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
    return Glance(
        answer,
        Listing(rows, columns),
        chart,
        title,
        caption,
        legend=[
            *(f"No share is given for {who}, because {why}." for who, why in unjudged),
            no_risk,
        ],
        dash="",
        spare=["Minimum", "Spawners (95% limits)"],
    )


def _unjudged(origin: Origin, rows: Rows[Viability], window: str) -> list[tuple[str, str]]:
    """The populations that have no verdict, with each reason."""
    reasons = {
        "the origin of the spawners is too seldom known": Viability.basis.col == "total",
        "no minimum is held": Viability.threshold.col.is_null(),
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


def _share(row: Viability) -> str:
    return fmt.MISSING if row.meets_threshold is None else fmt.rough_percent(row.share_of_threshold)


def _of_one(origin: Origin, row: Viability, window: str) -> list[str]:
    name = subject(origin, row.population)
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
            answer.append("No minimum for recovery is held for it.")
        elif row.meets_threshold is None:
            answer.append(
                "The counts are too few to say whether it reached its minimum of "
                f"{fmt.number(row.threshold)}."
            )
        else:
            answer.append(
                f"That is {_share(row)} of its minimum for recovery, which is "
                f"{fmt.number(row.threshold)}."
            )
    if row.risk_25 is not None:
        answer.append(
            f"Its risk of {quasi_extinction(origin)} within 25 years of {row.risk_from_year} "
            f"is {fmt.risk(row.risk_25)}."
        )
    return answer


def _verdict(rows: Rows[Viability], window: str) -> str:
    judged = rows.having(Viability.meets_threshold)
    if not judged:
        return (
            f"None of the {len(rows)} populations has both a minimum for recovery and enough "
            f"natural-origin counts over {window} to be judged."
        )
    meeting = len(judged.where(Viability.meets_threshold.col))
    which = some_of(meeting, len(judged), "population") + " that can be judged" * (
        len(judged) < len(rows)
    )
    return (
        f"Over {window}, {which} reached {'their' if meeting > 1 else 'its'} minimum for recovery."
    )


def _total(whole: EsuViability) -> str:
    if not whole.with_threshold:
        return ""
    unjudged = whole.with_threshold - whole.with_verdict
    also = f" That includes {fmt.spelled(unjudged)} with too few counts to be judged."
    return (
        f"In a typical year, about {fmt.fish(whole.abundance)} natural-origin fish spawned in "
        f"{counted(whole.with_threshold, 'population')}, where the minimums add up to "
        f"{fmt.number(whole.threshold)}.{also * (unjudged > 0)}"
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
        marks: list[Mark] = [Rule(1, "x", "Minimum for recovery", GOAL), shares]
        chart = series_ladder(
            origin, judged, marks, Axis("Share of the minimum", percent=True, zero=True)
        )
        return (
            chart,
            f"Natural-origin spawners in {window} as a share of the minimum, with 95% limits",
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
