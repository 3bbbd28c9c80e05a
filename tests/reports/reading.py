"""A report's sections as the words that a reader sees."""

import csv
import io
import re
from collections import Counter
from dataclasses import replace

from salmon.reports.blocks import Bullets, Callout, Figure, Notes, Paragraph, Profile, Table
from salmon.reports.chapter import all_chapters
from salmon.reports.charts import Chart
from salmon.reports.data_export import as_csv
from salmon.reports.document import Builder

# What must never be printed: commands, files, ids, and values that went astray.
NOT_FOR_READERS = {
    "a command": r"`|\bsalmon (?:analyze|ingest|template|report|fetch|sql|status|loads)\b| --[a-z]",
    "a file": r"\b[\w-]+\.(?:toml|csv|xlsx?|txt|dat|duckdb)\b",
    "an id": r"\b[a-z]+_[a-z_]+\b|\b[a-z]{3,}\d{4}\b|\b(?:pit-model|css-in-river|cax-css|fitted-sar"
    r"|jisao|snake-spsu|mc-steelhead|uc-spring|beverton-holt)\b|\b[A-Z]{3}-[A-Z]{3}\b",
    "a phrase that can be read as its opposite": r"\bexcludes? no change",
    "a missing value": r"\b(?:nan|NaN|inf|Undefined|None(?! [a-z]))\b",
    "British spelling": r"\b(?i:modell(?:ed|ing)|labelled|colour|grey"
    r"|(?<!and )neighbour|behaviour|centre"
    r"|favour|studentised|standardised|per cent)",
}


def built(study, *templates):
    """A Builder that holds only the sections whose templates begin with one of these."""
    builder = Builder(study)
    for chapter in all_chapters():
        wanted = [section for section in chapter.sections if section.template.startswith(templates)]
        builder.add(replace(chapter, sections=wanted))
    return builder


def sections(study, *templates):
    return [one for chapter in built(study, *templates).chapters for one in chapter.sections]


def text_of(study, *templates):
    """One line for each heading, paragraph, caption, label and row. It must be fit to print."""
    lines = []
    for section in sections(study, *templates):
        lines += [section.title, *(line for one in section.blocks for line in lines_of(one.block))]
    text = "\n".join(filter(None, lines))
    assert_fit_to_print(text)
    return text


def lines_of(block):
    if isinstance(block, Figure | Profile):
        assert_data_explain_themselves(block)
    match block:
        case Paragraph():
            return [block.lead, block.text]
        case Callout():
            return [block.text]
        case Bullets() | Notes():
            return list(block.items)
        case Table():
            headings = " | ".join(column.heading for column in block.columns)
            groups = block.data[block.group_by].drop_nulls().unique() if block.group_by else []
            rows = (" | ".join(column.cell(row) for column in block.columns) for row in block.rows)
            return [block.caption, headings, *rows, *sorted(groups)]
        case Figure():
            return [block.caption, block.finding, *_labels(block.chart)]
        case Profile():
            return [block.title, block.subtitle, block.facts, block.finding, *_labels(block.chart)]


def _labels(chart):
    if not isinstance(chart, Chart):
        return [grade.label for grade in chart.grades]
    found = []
    for panel in chart.panels:
        found += [panel.title, panel.x.label, panel.y.label, *panel.x.categories]
        found += [*panel.y.categories, *(mark.label for mark in panel.marks)]
        found += [getattr(mark, "text", "") for mark in panel.marks]
    return list(dict.fromkeys(found))


def chart_data(block):
    return list(csv.DictReader(io.StringIO(as_csv(block).decode())))


def assert_data_explain_themselves(block):
    """Read with no caption, a chart's CSV names every axis and row, and no two rows alike."""
    if not isinstance(block.chart, Chart):
        return
    seen = Counter()
    for row in chart_data(block):
        assert row["label"], f"A series has no name: {row}"
        assert row["x_axis"], f"The x axis has no name: {row}"
        assert row["y_axis"] or row["mark"] == "tiles", f"The y axis has no name: {row}"
        if row["mark"] != "rule":
            is_sideways = any(panel.y.categories for panel in block.chart.panels)
            along = "xy" if row["mark"] == "heatmap" else "y" if is_sideways else "x"
            seen[tuple(row[name] for name in ("panel", "mark", "label", "y_axis", *along))] += 1
    alike = [row for row, count in seen.items() if count > 1]
    assert not alike, f"Rows cannot be told apart: {alike[:3]}"


def assert_fit_to_print(text):
    for what, pattern in NOT_FOR_READERS.items():
        # The words around it are slow to search for, so that waits until there is one.
        found = re.search(pattern, text) and re.search(f".{{0,60}}(?:{pattern}).{{0,40}}", text)
        assert not found, f"The text holds {what}: {found[0]}"


def summary_lines(summary):
    lines = [summary.subtitle, summary.caution, summary.small_print]
    lines += [f"{headline.figure} {headline.meaning}" for headline in summary.headlines]
    blocks = filter(None, (*summary.answers, summary.figure, summary.map))
    return lines + [line for block in blocks for line in lines_of(block)]


def whole_text(report):
    lines = summary_lines(report.summary) + [chapter.title for chapter in report.chapters]
    for section in report.sections():
        lines += [section.title, *(line for one in section.blocks for line in lines_of(one.block))]
    return "\n".join(filter(None, lines))
