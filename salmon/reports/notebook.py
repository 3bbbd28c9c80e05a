"""A result as Jupyter shows it: what `salmon analyze` prints, as HTML."""

from salmon.display import bullets, card, paragraph, table
from salmon.pipeline.analysis import Result
from salmon.reports.glances import glance_at, origin_of
from salmon.reports.merged_notes import brief_notes, every_note
from salmon.reports.plots import Plot as Plot
from salmon.reports.plots import plot_of
from salmon.wording import counted

_MOST_NOTES = 5


def chart_of(result: Result) -> Plot:
    return plot_of(glance_at(result), origin_of(result))


def result_html(result: Result) -> str:
    origin, glance = origin_of(result), glance_at(result)
    parts = [paragraph(" ".join(glance.answer))]
    if listing := glance.listing:
        columns = listing.columns
        cells = [[column.cell(row) for column in columns] for row in listing.rows]
        parts.append(table([c.heading for c in columns], cells, [c.numeric for c in columns]))
        parts += [paragraph(" ".join(glance.legend))] * bool(glance.legend)
    sizes = (f"{name} ({counted(frame.height, 'row')})" for name, frame in result.items())
    drawn = " The method chart() draws the main chart." * bool(glance.chart)
    parts.append(paragraph(f"Tables: {', '.join(sizes)}.{drawn}"))
    notes = brief_notes(result.notes, origin)[:_MOST_NOTES]
    if more := len(every_note(result.notes, origin)) - len(notes):
        notes.append(f"The attribute notes has {counted(more, 'more note')}.")
    return card(f"{origin.analysis} for {origin.esu.name}", *parts, bullets(notes))
