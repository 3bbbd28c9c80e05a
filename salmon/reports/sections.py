"""Writing a section: its template's sentences, around the figures that Python supplies."""

import dataclasses
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import count, groupby
from typing import Any

import polars as pl
from jinja2 import pass_context
from markupsafe import Markup

from salmon import __version__, wording
from salmon.pipeline import Study
from salmon.pipeline.status.coverage import coverage
from salmon.pipeline.status.targets import target_of, wdfw_minimum
from salmon.pipeline.tables import Row, Rows
from salmon.registry.packaged import is_citation, short_citation
from salmon.reports import formats as fmt
from salmon.reports import markup
from salmon.reports.blocks import (
    Block,
    Bullets,
    Callout,
    Column,
    Figure,
    Listing,
    Notes,
    Paragraph,
    Profile,
    Table,
)
from salmon.reports.chapters.status.phrases import MOST_MODELLED, series_name, target_figures
from salmon.reports.chapters.status.targets import goal_of
from salmon.reports.charts import Chart
from salmon.reports.charts.maps import Map
from salmon.reports.noted import printed_name, subject
from salmon.reports.settings import report_settings
from salmon.reports.template_files import (
    environment,
    explaining_mistakes,
    fixed_title,
)

Caller = Callable[[], str]

# Each of these is both a filter and a function.
FORMS: dict[str, Any] = {
    form.__name__: form
    for form in (
        *(fmt.number, fmt.significant, fmt.percent, fmt.chance, fmt.fish, fmt.risk),
        *(fmt.p_statement, fmt.span, fmt.interval, fmt.extent, fmt.with_limits, fmt.year_list),
        *(fmt.rough_percent, fmt.yearly_rate, fmt.spelled),
        *(wording.counted, wording.some_of),
    )
}


@dataclass(frozen=True)
class Headline:
    figure: str
    meaning: str


@dataclass(frozen=True)
class Beside:
    """The place of a block in columns: which set of them, which column, and its width in %."""

    row: int
    column: int
    width: float


@dataclass
class Written:
    """`exported` holds the tables that go to `--data` alone."""

    title: str = ""
    blocks: list[tuple[Block, Beside | None]] = field(default_factory=list)
    headlines: list[Headline] = field(default_factory=list)
    exported: list[Table] = field(default_factory=list)
    ends_page: bool = False


class Writer:
    """Fills in templates for one ESU. `cited` gathers the keys of the works that they cite."""

    def __init__(self, study: Study) -> None:
        self._own = report_settings(study.config).templates
        self._environment = environment(self._own, extensions=[markup.PlainTextLayout])
        self._draft = _Draft()
        self.cited: set[str] = set()
        self._environment.filters |= FORMS | {
            # Taking the context stops Jinja2 from keeping one ESU's names in compiled code.
            "name": pass_context(lambda _, population: printed_name(study, population)),
            "subject": pass_context(lambda _, population: subject(study, population)),
            "listed": _listed,
            "capitalised": lambda text: wording.capitalised(markup.plain(Markup.escape(text))),
        }
        self._environment.globals |= FORMS | self._draft.functions()
        self._environment.globals |= {"esu": study.esu, "version": __version__, "cite": self._cite}
        self._environment.globals |= {
            "goal": goal_of(study),
            "most_modelled": MOST_MODELLED,
            "series_name": series_name,
            "coverage": partial(coverage, study),
            "target_of": partial(target_of, study),
            "target_figures": target_figures,
            "wdfw_minimum": lambda population: wdfw_minimum(study.populations[population]),
        }

    def write(self, template: str, figures: Any = None) -> Written:
        """The template sees each field of `figures`, a dataclass, as a variable."""
        fields = dataclasses.fields(figures) if figures is not None else ()
        variables = {each.name: getattr(figures, each.name) for each in fields}
        self._draft.begin()
        with explaining_mistakes(self._own):
            text = self._environment.get_template(f"{template}.jinja").render(variables)
        return self._draft.finish(text)

    def compile(self, template: str) -> None:
        """Get the template ready while its figures are awaited."""
        with explaining_mistakes(self._own):
            self._environment.get_template(f"{template}.jinja")

    def question(self, template: str) -> str:
        """The title of a section that has no figures to be written from."""
        assert self._environment.loader
        with explaining_mistakes(self._own):
            source = self._environment.loader.get_source(self._environment, f"{template}.jinja")[0]
        return fixed_title(source) or template.rpartition("/")[2].replace("_", " ").capitalize()

    def _cite(self, key: str, *, within_brackets: bool = False, dated: bool = True) -> str:
        """A source that salmon.toml gives in words is printed as it stands."""
        if not is_citation(key):
            return key
        authors, year = short_citation(key)
        self.cited.add(key)
        if not dated:
            return authors
        return f"{authors} {year}" if within_brackets else f"{authors} ({year})"


def _listed(items: Any) -> str:
    return wording.listed(markup.plain(Markup.escape(item)) for item in items)


class _Words(Row):
    """A table that a template spells out. Its columns are not known beforehand."""


class _Draft:
    """The functions by which a template places things, and the section that results.

    The body of a `{% call %}` is not run if there is nothing to place, so it needs no guard.
    """

    def begin(self) -> None:
        self._written = Written()
        self._placed: list[Block] = []
        self._cells: list[list[str]] = []

    def functions(self) -> dict[str, Callable[..., Markup]]:
        placing = (self.figure, self.table, self.data, self.profile, self.words, self.row)
        laying_out = (self.headline, self.columns, self.next_column, self.end_page)
        return {function.__name__: function for function in (*placing, *laying_out)}

    def figure(self, chart: Chart | Map | None, *, caller: Caller) -> Markup:
        if chart is None or (isinstance(chart, Chart) and not chart.panels):
            return Markup()
        said = _by_kind(caller())
        finding = said["answer"] or said["title"] or said["text"]
        return self._place(Figure(said["text"], chart, finding, said["title"]))

    def table(self, listing: Listing | None, *, caller: Caller) -> Markup:
        return self._place(_captioned(listing, caller())) if listing else Markup()

    def data(self, listing: Listing | None, *, caller: Caller) -> Markup:
        if listing:
            self._written.exported.append(_captioned(listing, caller()))
        return Markup()

    def words(self, *headings: str, caller: Caller) -> Markup:
        self._cells = []
        caption = caller()
        frame = pl.DataFrame(self._cells, dict.fromkeys(headings, pl.String), orient="row")
        columns = [Column(name, partial(_cell_of, name), False) for name in headings]
        return self.table(Listing(Rows.trusting(_Words, frame), columns), caller=lambda: caption)

    def row(self, *, caller: Caller) -> Markup:
        self._cells.append([piece.text for piece in markup.pieces(caller())])
        return Markup()

    def profile(self, chart: Chart, anchor: str = "", *, caller: Caller) -> Markup:
        self._cells = []
        said = _by_kind(caller())
        return self._place(
            Profile(
                said["title"],
                said["text"],
                chart,
                finding=said["answer"] or said["text"],
                subtitle=said["heading"],
                note=said["small"],
                listed=[(label, " ".join(value)) for label, *value in self._cells if value],
                anchor=anchor,
            )
        )

    def headline(self, *, caller: Caller) -> Markup:
        said = _by_kind(caller())
        self._written.headlines.append(Headline(said["title"], said["text"]))
        return Markup()

    def columns(self, *widths: float, when: object = True, caller: Caller) -> Markup:
        if not when:
            return Markup(caller())
        shares = " ".join(str(float(width)) for width in widths or (50, 50))
        return markup.tagged("columns", shares) + caller() + markup.tagged("columns", "end")

    def next_column(self) -> Markup:
        return markup.tagged("columns", "next")

    def end_page(self) -> Markup:
        self._written.ends_page = True
        return Markup()

    def finish(self, rendered: str) -> Written:
        written, found = self._written, markup.pieces(rendered)
        written.title = next((piece.text for piece in found if piece.kind == "title"), "")
        rows, widths, beside = count(), list[float](), None
        for is_layout, run in groupby(found, lambda piece: piece.kind == "columns"):
            if not is_layout:
                written.blocks += [(block, beside) for block in self._blocks(list(run))]
                continue
            for _, order in run:
                if order == "end":
                    beside = None
                elif order != "next":
                    widths = [float(width) for width in order.split()]
                    beside = Beside(next(rows), 0, widths[0])
                elif beside and beside.column + 1 < len(widths):
                    beside = Beside(beside.row, beside.column + 1, widths[beside.column + 1])
        return written

    def _place(self, block: Block) -> Markup:
        self._placed.append(block)
        return markup.tagged("placed", len(self._placed) - 1)

    def _blocks(self, found: Sequence[markup.Piece]) -> Iterator[Block]:
        """A small heading with nothing under it is dropped."""
        lead = ""
        for kind, run in groupby(found, lambda piece: piece.kind):
            texts = [piece.text for piece in run]
            if kind in ("title", "heading"):
                lead = texts[-1] * (kind == "heading")
                continue
            if kind in ("text", "answer"):
                for text in texts:
                    yield Paragraph(text, lead, answer=kind == "answer")
                    lead = ""
                continue
            if lead:
                yield Paragraph("", lead)
            lead = ""
            if kind == "placed":
                yield from (self._placed[int(number)] for number in texts)
            elif kind == "caution":
                yield from map(Callout, texts)
            else:
                yield Bullets(texts) if kind == "item" else Notes(texts)


def _by_kind(rendered: str) -> dict[str, str]:
    found = markup.pieces(rendered)
    return {
        kind: " ".join(piece.text for piece in found if piece.kind == kind)
        for kind in ("title", "heading", "answer", "text", "small")
    }


def _captioned(listing: Listing, rendered: str) -> Table:
    said = _by_kind(rendered)
    return Table(listing, said["text"], said["title"])


def _cell_of(heading: str, row: Row) -> str:
    return str(vars(row)[heading])
