"""Minimums and recovery targets, as the words, tables and charts of a report give them."""

from dataclasses import dataclass

from salmon.pipeline import Study
from salmon.pipeline.analysis import Origin
from salmon.pipeline.status.targets import has_minimums, wdfw_minimum
from salmon.pipeline.status.viability import Rollup, Viability
from salmon.reports import formats as fmt
from salmon.reports.chapters.status.phrases import target_figures
from salmon.reports.charts import GOAL, Rule
from salmon.wording import capitalised, listed

UNCONFIRMED = "*"


@dataclass(frozen=True)
class Goal:
    """What an ESU's thresholds are called, briefly and in full. Every template sees it."""

    word: str
    name: str

    @property
    def is_minimum(self) -> bool:
        return self.word == "minimum"

    @property
    def heading(self) -> str:
        return capitalised(self.word)


def goal_of(study: Study | Origin) -> Goal:
    if has_minimums(study):
        return Goal("minimum", "minimum for recovery")
    return Goal("target", "recovery target")


def target_cell(study: Study | Origin, row: Viability, mark: str = UNCONFIRMED) -> str:
    """For a table whose notes explain the mark, and say whose the second figure is."""
    wdfw = row.threshold and wdfw_minimum(study.populations[row.population])
    return target_figures(row) + f" ({fmt.number(wdfw)})" * bool(wdfw) + mark * row.is_unconfirmed


def target_lines(
    name: str, row: Viability | Rollup, doubt: str = "", wdfw: int | None = None
) -> list[Rule]:
    """A line for the target, or for each end of its range or each rival figure.

    Two lines can lie too close for a label each, so the upper one has the words for both.
    """
    aside = listed(filter(None, [doubt, f"WDFW gives {fmt.number(wdfw)}" * bool(wdfw)]))
    text = f"{name}: {target_figures(row)}" + f" ({aside})" * bool(aside)
    *lower, top = sorted(filter(None, (row.threshold, row.second_threshold, wdfw)))
    return [
        *(Rule(fish, style=GOAL, name=f"{name}, lower figure") for fish in lower),
        Rule(top, style=GOAL, text=text),
    ]
