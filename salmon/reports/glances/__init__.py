"""A result at a glance: its answer, the few columns that bear on it, and its main chart.

The terminal and the notebook both show these. Each analysis has a module here, under its own name,
so that a command imports only the one that it runs. Its `glance` sees only the result, so it holds
for any options, and after the warehouse is closed.
"""

import importlib
from collections.abc import Sequence
from dataclasses import dataclass, replace

from salmon.errors import UsageError
from salmon.pipeline.analysis import Origin, Result
from salmon.reports.blocks import Listing
from salmon.reports.charts import Chart
from salmon.reports.formats import MISSING

SYNTHETIC = "These data are synthetic, and describe no real fish."


@dataclass(frozen=True)
class Glance:
    """`answer` holds whole sentences. `title` says what the chart shows, and `caption` the rest.

    `legend` says how to read the table, and `dash` what a dash in it means. `spare` has the
    headings of the columns that a narrow terminal can do without, the least useful first.
    """

    answer: Sequence[str]
    listing: Listing | None = None
    chart: Chart | None = None
    title: str = ""
    caption: str = ""
    legend: Sequence[str] = ()
    dash: str = "A dash marks a figure that the data held do not give."
    spare: Sequence[str] = ()


def origin_of(result: Result) -> Origin:
    if result.origin is None:
        raise UsageError("Only a result of `Study.run` has an answer and a chart.")
    return result.origin


def glance_at(result: Result) -> Glance:
    origin = origin_of(result)
    module = importlib.import_module(f"{__name__}.{origin.analysis.replace('-', '_')}")
    glance: Glance = module.glance(result, origin)
    sentences = [SYNTHETIC] * origin.esu.synthetic + list(filter(None, glance.answer))
    glance = replace(glance, answer=sentences)
    return _tidied(glance, glance.listing) if glance.listing else glance


def _tidied(glance: Glance, listing: Listing) -> Glance:
    """With no column of dashes alone, and with the meaning of any other dash."""
    rows = list(listing.rows)
    dashes = [sum(column.cell(row) == MISSING for row in rows) for column in listing.columns]
    kept = [column for column, n in zip(listing.columns, dashes, strict=True) if n < len(rows)]
    legend = [*glance.legend, glance.dash * any(0 < n < len(rows) for n in dashes)]
    return replace(glance, listing=Listing(listing.rows, kept), legend=list(filter(None, legend)))
