"""The section on the whole run since the paper: how the sources agree, and the later broods."""

from dataclasses import dataclass

from salmon.pipeline import Study
from salmon.pipeline.reconstruction.broods import Brood
from salmon.pipeline.reconstruction.overlap import Overlap, SourceChange
from salmon.pipeline.tables import Rows
from salmon.reports.blocks import Listing
from salmon.reports.chapter import Section
from salmon.reports.chapters.reconstruction.broods import brood_table_if_any
from salmon.reports.charts import Axis, Chart, Line, Panel, Rule
from salmon.reports.noted import Noted

_RUNS = Axis("Run year", years=True)


@dataclass(frozen=True)
class LaterCounts:
    change: SourceChange
    overlap: Chart | None
    later: Listing
    notes: Noted


def _later_counts(study: Study) -> LaterCounts | None:
    result = brood_table_if_any(study)
    if result is None or (change := result.rows(SourceChange).first()) is None:
        return None
    overlap = result.rows(Overlap)
    return LaterCounts(
        change=change,
        overlap=_overlap_chart(overlap) if overlap else None,
        later=Listing(result.rows(Brood).having(Brood.extension).where(Brood.complete.col)),
        notes=Noted(study, result.notes),
    )


def _overlap_chart(overlap: Rows[Overlap]) -> Chart:
    years = overlap.values(Overlap.year)
    counts = [
        Line(years, overlap.values(Overlap.paper_wild), "Published count", 0),
        Line(years, overlap.values(Overlap.agency_wild), "Agency's count", 1),
    ]
    ratio = Line(years, overlap.values(Overlap.ratio), style=2, name="Ratio of the two counts")
    panels = [
        Panel(counts, _RUNS, Axis("Fish", zero=True), "Wild adults at the dam"),
        Panel(
            [Rule(1, name="Equal counts"), ratio],
            _RUNS,
            Axis("Ratio", zero=True),
            "Agency's count ÷ published",
        ),
    ]
    return Chart(panels, columns=2, panel_height=125)


SECTION = Section("reconstruction/later_counts", _later_counts)
