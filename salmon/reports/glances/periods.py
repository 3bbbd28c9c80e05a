"""Whether productivity changed between an early period and a late one."""

from functools import partial

from salmon.pipeline.analysis import Origin, Result
from salmon.pipeline.columns import of_population
from salmon.pipeline.productivity.periods import BroodIndex, PeriodTest
from salmon.pipeline.tables import Rows
from salmon.reports import formats as fmt
from salmon.reports.blocks import Column, Listing
from salmon.reports.chapters.productivity.periods import (
    DESPITE_STREAKS,
    FELL,
    ROSE,
    changes_chart,
    indices_chart,
)
from salmon.reports.chapters.productivity.series import besides
from salmon.reports.glances import Glance
from salmon.reports.glances.parts import (
    limits,
    names,
    signed,
    some,
    unfitted,
)
from salmon.reports.noted import subject

_HIGHEST_LIMIT = 9.99


def glance(result: Result, origin: Origin) -> Glance:
    every = result.rows(PeriodTest)
    tests = every.having(PeriodTest.period_effect)
    if not tests:
        return Glance(unfitted("comparison of the two periods", every.known(PeriodTest.reason)))
    columns: list[Column[PeriodTest]] = [
        names(origin),
        Column("Early broods", lambda row: fmt.span(row.first_year, row.before_last)),
        Column("Late broods", lambda row: fmt.span(row.after_first, row.last_year)),
        Column("Change (95% limits)", _change_with_limits),
        Column("P", lambda row: fmt.p_value(row.adjusted_p)),
    ]
    indices = result.rows(BroodIndex)
    table = partial(
        Glance,
        listing=Listing(tests, columns),
        legend=[
            "The limits and P both allow for streaks of good and bad years.",
            _later_broods(origin, indices),
        ],
        spare=["P", "Early broods", "Late broods"],
    )
    if len(tests) == 1:
        return table(
            _of_one(origin, tests[0]),
            chart=indices_chart(origin, of_population(indices, tests[0].population), tests[0]),
            title="Each brood's survival against that of the early period",
        )
    others = besides(origin, tests)
    if len(others) == 1:
        answer = _of_one(origin, others[0])
    else:
        rose = len(others.where(ROSE & DESPITE_STREAKS))
        answer = [
            "From the early broods to the late ones, productivity clearly fell in "
            f"{some(origin, others, FELL & DESPITE_STREAKS)} "
            f"that can be compared, and clearly rose in {rose or 'none'}.",
            (
                "A change counts as clear only if chance streaks of good and bad years would not "
                "explain it."
            ),
        ]
    title = (
        "Change in productivity from the early broods to the late, with 95% limits that allow "
        "for streaks"
    )
    return table(answer, chart=changes_chart(origin, tests), title=title)


def _limit(change: float | None) -> str:
    """Few broods in long streaks give upper limits of many thousand percent."""
    return ">+999%" if change is not None and change > _HIGHEST_LIMIT else signed(change)


def _change_with_limits(test: PeriodTest) -> str:
    lower, upper = signed(test.adjusted_change_lower), _limit(test.adjusted_change_upper)
    return fmt.with_interval(signed(test.change), lower, upper)


def _later_broods(origin: Origin, indices: Rows[BroodIndex]) -> str:
    later = indices.where(BroodIndex.period.col == "later").values(BroodIndex.brood_year)
    if origin.options["after"] or not later:
        return ""
    first = max(periods.after[0] for periods in origin.esu.periods.values())
    return (
        "Later broods are held but left out, because the usual periods are those of published "
        f"studies. Add --after {first}-{max(later)} to include them."
    )


def _of_one(origin: Origin, test: PeriodTest) -> list[str]:
    is_clear = test.adjusted_p is not None and test.adjusted_p < 0.05
    early, late = (
        fmt.span(test.first_year, test.before_last),
        fmt.span(test.after_first, test.last_year),
    )
    answer = [
        f"From the broods of {early} to those of {late}, the productivity of "
        f"{subject(origin, test.population)} changed by {signed(test.change)}"
        f"{limits(test.adjusted_change_lower, test.adjusted_change_upper, _limit)}"
        f"{', which is no clear change' * (not is_clear)}."
    ]
    if not is_clear and test.period_p is not None and test.period_p < 0.05:
        answer.append(
            "It would be clear if each brood were independent of the last"
            f"{limits(test.change_lower, test.change_upper, _limit)}, but chance streaks of good "
            "and bad years could explain it."
        )
    return answer
