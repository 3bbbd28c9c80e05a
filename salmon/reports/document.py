"""Assembling the chapters that the data allow into one report."""

import shlex
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import groupby

from salmon.errors import MissingDataError
from salmon.names import slug
from salmon.pipeline import Study
from salmon.reports.appendix import Contents, Gap, back_matter, remake_command
from salmon.reports.back_matter import glossary
from salmon.reports.blocks import Block, Figure, Paragraph, Table
from salmon.reports.chapter import Chapter, Part, Section, all_chapters
from salmon.reports.chapters.status.sheet import OPENING, sheet_chapter, sheet_of
from salmon.reports.chapters.status.summary import USUAL_TEMPLATE, Summary, summarise, summary_of
from salmon.reports.sections import Beside, Writer, Written
from salmon.reports.settings import ReportSettings, report_settings


@dataclass(frozen=True)
class Placed:
    """A block with its number, such as "Table 3", if its kind is numbered."""

    block: Block
    label: str
    beside: Beside | None = None


@dataclass(frozen=True)
class BuiltColumn:
    """`width` is a percentage of the page."""

    width: float
    blocks: Sequence[Placed]


@dataclass(frozen=True)
class BuiltSection:
    title: str
    blocks: Sequence[Placed]
    template: str = ""
    exported: Sequence[Table] = ()
    ends_page: bool = False

    @property
    def anchor(self) -> str:
        return slug(self.template or self.title)

    @property
    def rows(self) -> list[list[BuiltColumn]]:
        """The blocks from the top down. A row has one column unless some stand side by side."""
        rows = groupby(self.blocks, lambda placed: placed.beside and placed.beside.row)
        return [
            [
                BuiltColumn(beside.width if beside else 100, list(blocks))
                for beside, blocks in groupby(row, lambda placed: placed.beside)
            ]
            for _, row in rows
        ]


@dataclass(frozen=True)
class BuiltChapter:
    title: str
    sections: Sequence[BuiltSection]
    part: Part = Part.ANNEX


@dataclass(frozen=True)
class Report:
    """Everything that the page templates see, as `report`."""

    title: str
    summary: Summary
    chapters: Sequence[BuiltChapter]
    brief: bool
    command: str
    settings: ReportSettings
    gaps: Sequence[Gap] = ()
    synthetic: bool = False

    def sections(self) -> list[BuiltSection]:
        return [section for chapter in self.chapters for section in chapter.sections]

    def placed_blocks(self) -> list[Placed]:
        return [placed for section in self.sections() for placed in section.blocks]


def chapters_of(*, brief: bool) -> list[Chapter]:
    return [chapter for chapter in all_chapters() if chapter.part is Part.STATUS or not brief]


def build_report(
    study: Study, *, brief: bool = False, await_tests: Callable[[], None] = lambda: None
) -> Report:
    """`await_tests` is called once all is written that needs no test of the forecast."""
    settings = report_settings(study.config)
    builder = Builder(study)
    for chapter in chapters_of(brief=brief):
        for section in (one for one in chapter.sections if not one.is_tested):
            with suppress(MissingDataError):
                builder.written(section)
    builder.writer.compile(USUAL_TEMPLATE)
    await_tests()
    summary = summarise(study)
    builder.writer.cited |= summary.cited
    if own_text := settings.paragraphs(study.esu.id):
        foreword = BuiltSection("Foreword", [Placed(Paragraph(text), "") for text in own_text])
        builder.chapters.append(BuiltChapter("Foreword", [foreword], Part.STATUS))
    for chapter in chapters_of(brief=brief):
        builder.add(chapter)
    if not brief:
        builder.add(back_matter(Contents(builder.methods, builder.gaps, builder.writer.cited)))
        builder.trim_glossary(summary)
    command = remake_command(study, brief=brief)
    esu, gaps = study.esu, builder.gaps
    return Report(
        esu.name, summary, builder.chapters, brief, command, settings, gaps, esu.synthetic
    )


def build_sheet(study: Study, population: str) -> Report:
    """One population's own sheet. The foreword is left out, since it speaks of the ESU."""
    sheet, builder = sheet_of(study, population), Builder(study)
    summary = summary_of(builder.writer.write(OPENING, sheet), builder.writer.cited)
    builder.add(sheet_chapter(sheet))
    entry, settings = sheet.p.entry, report_settings(study.config)
    command = f"{remake_command(study)} --population {shlex.quote(entry.id)}"
    return Report(
        entry.name, summary, builder.chapters, False, command, settings, (), study.esu.synthetic
    )


@dataclass(frozen=True)
class _Printed:
    """What a chapter's own template sees: the templates of the sections that were written."""

    printed: frozenset[str]


class Builder:
    """Numbers tables and figures, drops what is empty, and keeps a list of what is missing."""

    def __init__(self, study: Study) -> None:
        self.study, self.writer = study, Writer(study)
        self.chapters: list[BuiltChapter] = []
        self.methods: list[Written] = []
        self.gaps: list[Gap] = []
        self._numbers: Counter[str] = Counter()
        self._written: dict[Section, Written | None] = {}

    def written(self, section: Section) -> Written | None:
        """None if the section does not apply."""
        if section not in self._written:
            figures = section.figures(self.study)
            self._written[section] = (
                None if figures is None else self.writer.write(section.template, figures)
            )
        return self._written[section]

    def add(self, chapter: Chapter) -> None:
        sections = [built for one in chapter.sections if (built := self._section(chapter, one))]
        if not sections:
            return
        printed = _Printed(frozenset(section.template for section in sections))
        about = self.writer.write(chapter.template, printed)
        self.chapters.append(BuiltChapter(about.title, sections, chapter.part))
        if about.blocks:
            self.methods.append(about)

    def trim_glossary(self, summary: Summary) -> None:
        """Leaves only the terms that the rest of the report uses."""
        words = [summary.caution, *(headline.meaning for headline in summary.headlines)]
        words += glossary.words_in(filter(None, (*summary.answers, summary.figure, summary.map)))
        for section in (one for chapter in self.chapters for one in chapter.sections):
            if section.template not in (glossary.TEMPLATE, "appendix/references"):
                words += [section.title, *glossary.words_in(one.block for one in section.blocks)]
        text, sections = "\n".join(words), list[BuiltSection]()
        for section in self.chapters[-1].sections:
            is_glossary = section.template == glossary.TEMPLATE
            blocks = _terms_used(section.blocks, text) if is_glossary else section.blocks
            sections += [replace(section, blocks=blocks)] if blocks else []
        self.chapters[-1] = replace(self.chapters[-1], sections=sections)

    def _section(self, chapter: Chapter, section: Section) -> BuiltSection | None:
        try:
            written = self.written(section)
        except MissingDataError as missing:
            if chapter.part is Part.ANNEX:
                question = self.writer.question(section.template)
                self.gaps.append(Gap(question, missing.lacks, missing.remedy))
            return None
        if not (written and written.blocks):
            return None
        blocks = list(self._place(written.blocks))
        return BuiltSection(
            written.title, blocks, section.template, written.exported, written.ends_page
        )

    def _place(self, blocks: Iterable[tuple[Block, Beside | None]]) -> Iterable[Placed]:
        for block, beside in blocks:
            kind = type(block).__name__
            self._numbers[kind] += 1
            numbered = isinstance(block, Table | Figure)
            yield Placed(block, f"{kind} {self._numbers[kind]}" if numbered else "", beside)


def _terms_used(entries: Iterable[Placed], text: str) -> list[Placed]:
    """An entry runs from its small heading to the next."""
    kept, is_used = [], True
    for entry in entries:
        if isinstance(entry.block, Paragraph) and entry.block.lead:
            is_used = glossary.is_used(entry.block.lead, text)
        if is_used:
            kept.append(entry)
    return kept
