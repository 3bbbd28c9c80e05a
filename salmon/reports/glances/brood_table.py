"""What each year's spawners produced."""

from collections import Counter
from functools import partial

from salmon.pipeline.analysis import Origin, Result
from salmon.pipeline.columns import of_population
from salmon.pipeline.reconstruction.brood_table import BroodSummary
from salmon.pipeline.reconstruction.broods import Brood
from salmon.pipeline.reconstruction.overlap import SourceChange
from salmon.pipeline.status.abundance import AT_A_DAM
from salmon.pipeline.tables import Rows
from salmon.registry import AGGREGATE
from salmon.reports import formats as fmt
from salmon.reports.blocks import Column, Listing, field_column
from salmon.reports.chapters.reconstruction.broods import FEWEST_BROODS, HAS_RATIO, whole_run_chart
from salmon.reports.charts import (
    GOAL,
    Axis,
    Mark,
    Points,
    Rule,
)
from salmon.reports.glances import Glance
from salmon.reports.glances.parts import (
    FROM_A_DAM,
    between,
    foremost,
    is_one,
    names,
    not_drawn,
    series_ladder,
    share,
    some,
    two_places,
    who,
)
from salmon.wording import counted, some_of

_MEDIAN = BroodSummary.median_per_spawner_grounds
_SPARE = ("Latest brood", "Broods compared")
_NO_RECRUITS = "A dash marks a series that has no complete brood to compare with its parents."


def glance(result: Result, origin: Origin) -> Glance:
    broods, summary = result.rows(Brood), result.rows(BroodSummary)
    if not broods:
        return Glance(["No broods are held for those populations and years."])
    if is_one(broods):
        return _of_one(origin, broods, summary[0], result.rows(SourceChange))
    compared = Counter(broods.where(HAS_RATIO).values(Brood.population))
    columns: list[Column[BroodSummary]] = [
        names(origin),
        Column("Broods compared", lambda row: fmt.number(compared[row.population])),
        Column("Latest brood", lambda row: fmt.year(row.last_complete_brood)),
        Column(
            "Median recruits per spawner", lambda row: two_places(row.median_per_spawner_grounds)
        ),
        field_column(BroodSummary.share_replacing, share),
    ]
    # The report judges the same series: not the whole run, the short, or those with no recruits.
    lasting = [name for name, count in compared.items() if count >= FEWEST_BROODS]
    parts = summary.where(BroodSummary.population.col != AGGREGATE).having(_MEDIAN)
    judged = foremost(origin, parts, ["population"]).where(
        BroodSummary.population.col.is_in(lasting), _MEDIAN.col > 0
    )
    judged = judged.sorted_by(_MEDIAN, descending=True)
    if not judged:
        answer = [
            f"Broods are held for {who(origin, broods)}, but too few are complete to say "
            "whether a population replaces itself."
        ]
        return Glance(answer, Listing(summary, columns), dash=_NO_RECRUITS, spare=_SPARE)
    medians = between(judged.known(_MEDIAN), two_places)
    if len(judged) == 1:
        answer = [
            f"The median brood of {who(origin, judged)} returned {medians} recruits per spawner "
            "to the spawning grounds, where 1 is replacement."
        ]
    else:
        answer = [
            "The median brood replaced its parents on the spawning grounds in "
            f"{some(origin, judged, _MEDIAN.col >= 1)} with enough broods.",
            f"It returned {medians} recruits per spawner.",
        ]
    marks: list[Mark] = [
        Rule(1, "x", "Replacement", GOAL),
        Points(judged.values(_MEDIAN), range(len(judged))),
    ]
    chart = series_ladder(origin, judged, marks, Axis("Median recruits per spawner", zero=True))
    return Glance(
        answer,
        Listing(summary, columns),
        chart,
        "Recruits to the spawning grounds for each spawner",
        not_drawn(origin, summary, judged, "it shows only single populations with enough broods"),
        dash=_NO_RECRUITS,
        spare=_SPARE,
    )


def _of_one(
    origin: Origin, broods: Rows[Brood], summary: BroodSummary, changes: Rows[SourceChange]
) -> Glance:
    name, held = who(origin, broods), fmt.span(summary.first_year, summary.last_year)
    answer = [
        f"The table for {name} has {counted(len(broods), 'brood')} ({held}), and the recruits "
        f"are known for {summary.complete_broods or 'none'}."
    ]
    if compared := broods.where(HAS_RATIO):
        replacing = len(compared.where(Brood.recruits_spawning.col >= Brood.spawners.col))
        answer.append(
            "The recruits to the spawning grounds replaced their parents in "
            f"{some_of(replacing, len(compared), 'brood')} that can be compared, and the median "
            f"was {two_places(summary.median_per_spawner_grounds)} recruits per spawner."
        )
    elif summary.median_per_spawner_mouth is not None:
        answer.append(
            f"The median brood returned {two_places(summary.median_per_spawner_mouth)} "
            "recruits per spawner to the river mouth."
        )
    fish = (Brood.spawners, Brood.recruits_spawning, Brood.recruits_mouth, Brood.smolts)
    columns = [
        field_column(Brood.brood_year, fmt.year),
        *(field_column(field, fmt.number) for field in fish if broods.known(field)),
    ]
    if broods.known(Brood.sar):
        columns.append(field_column(Brood.sar, partial(share, decimals=1)))
    chart = whole_run_chart(broods, of_population(changes, summary.population).first())
    return Glance(
        answer,
        Listing(broods, columns),
        chart,
        f"The broods of {name}",
        legend=[FROM_A_DAM] * (summary.population == AGGREGATE and broods[-1].series in AT_A_DAM),
        dash="A dash marks a figure that is not held, or a brood that has not all returned.",
        spare=[Brood.sar.label, Brood.smolts.label],
    )
