"""A result's main chart by itself, under its title: in a notebook, or as a file."""

import base64
import io
import os
import re
import string
from dataclasses import dataclass
from functools import lru_cache
from html import escape, unescape
from pathlib import Path

from salmon.errors import UsageError
from salmon.own_files import is_as_written, refuse_to_overwrite, replacing_on_record
from salmon.pipeline.analysis import Origin
from salmon.reports import typeface
from salmon.reports.charts import Chart, render_svg
from salmon.reports.charts.drawing import svg
from salmon.reports.charts.shapes import BOLD, GREY, inked, text
from salmon.reports.glances import SYNTHETIC, Glance

_SUFFIXES = (".svg", ".pdf", ".png")
_DOTS_PER_INCH = 200
_MARGIN, _TITLE_SIZE, _SUBTITLE_SIZE, _LEADING = 14, 12, 9, 1.3
# The name in the font's own files, which is all that an editor or resvg knows it by.
_INSTALLED_FAMILY = "Source Sans Pro"
# An SVG holds these too, so that its words can be edited.
_USUAL_CHARACTERS = string.printable + "–−×’“”²"
_SVG = re.compile(r'<svg [^>]*viewBox="0 0 (\d+) (\d+)"[^>]*>(.*)</svg>', re.DOTALL)


@dataclass(frozen=True, repr=False)
class Plot:
    """A chart with its title. It shows itself in Jupyter, and `save` writes it to a file."""

    chart: Chart
    title: str
    subtitle: str

    def __repr__(self) -> str:
        return f"<Chart: {self.title}. {self.subtitle}>"

    def _repr_svg_(self) -> str:
        drawing = self._drawing()[0]
        faces = _faces_holding(frozenset(unescape(drawing) + _USUAL_CHARACTERS))
        return drawing.replace(">", f"><style>{faces}</style>", 1).replace(
            typeface.FAMILIES, f"{typeface.FAMILY}, {_INSTALLED_FAMILY}, sans-serif", 1
        )

    def save(self, path: Path | str, *, force: bool = False) -> Path:
        """Write SVG, PDF or PNG, by the suffix. Only `force` replaces a file that is yours."""
        target = checked_target(path, force)
        suffix = target.suffix.lower()
        if suffix == ".svg":
            content = self._repr_svg_().encode()
        else:
            content = self._pdf() if suffix == ".pdf" else self._png()
        with replacing_on_record([target]) as (scratch,):
            scratch.write_bytes(content)
        return target

    def _drawing(self) -> tuple[str, int, int]:
        """The SVG without its font, and its width and height in points."""
        ((width, height, marks),) = _SVG.findall(render_svg(self.chart))
        headings, top = [], float(_MARGIN)
        for words, size, look in (
            (self.title, _TITLE_SIZE, BOLD),
            (self.subtitle, _SUBTITLE_SIZE, inked(GREY)),
        ):
            for line in _lines(words, int(width) / size, bold=look == BOLD):
                headings.append(text(_MARGIN, top + size, line, f' font-size="{size}"{look}'))
                top += _LEADING * size
        top += _MARGIN / 2
        across, down = int(width) + 2 * _MARGIN, round(top + int(height) + _MARGIN)
        content = (
            f'<rect width="{across}" height="{down}" fill="#ffffff"/>{"".join(headings)}'
            f'<g transform="translate({_MARGIN} {top:.1f})">{marks}</g>'
        )
        return svg(content, across, down), across, down

    def _png(self) -> bytes:
        import resvg_py

        return resvg_py.svg_to_bytes(
            svg_string=self._drawing()[0],
            dpi=_DOTS_PER_INCH,
            skip_system_fonts=True,
            font_files=[str(path) for path in typeface.FILES.values()],
            sans_serif_family=_INSTALLED_FAMILY,
        )

    def _pdf(self) -> bytes:
        from salmon.reports.pdf import render_pdf

        drawing, width, height = self._drawing()
        words = escape(f"{self.title}. {self.subtitle}")
        return render_pdf(
            f'<!doctype html><html lang="en"><meta charset="utf-8"><title>{words}</title>'
            f"<style>@page {{ size: {width}pt {height}pt; margin: 0 }} body {{ margin: 0 }} "
            f'img {{ display: block }}</style><img alt="{words}" '
            f'src="data:image/svg+xml;base64,{base64.b64encode(drawing.encode()).decode()}">'
        )


def plot_of(glance: Glance, origin: Origin) -> Plot:
    if glance.chart is None:
        raise UsageError(
            f"This result of {origin.analysis} has no figures to draw, so there is no chart. "
            + " ".join(glance.answer)
        )
    remarks = " ".join(filter(None, [SYNTHETIC * origin.esu.synthetic, glance.caption]))
    subtitle = f"{origin.esu.name}. {remarks}" if remarks else origin.esu.name
    return Plot(glance.chart, glance.title, subtitle)


def checked_target(path: Path | str, force: bool) -> Path:
    """The path, if a chart may be written there."""
    if not isinstance(path, str | os.PathLike) or Path(path).suffix.lower() not in _SUFFIXES:
        raise UsageError(
            f"A chart cannot be written as '{path}'. End the file's name in .svg, .pdf or .png."
        )
    refuse_to_overwrite([Path(path)], lambda file: is_as_written(file, lambda _: False), force)
    return Path(path)


def _lines(words: str, ems: float, *, bold: bool) -> list[str]:
    lines: list[str] = []
    for word in words.split():
        if lines and typeface.text_width(f"{lines[-1]} {word}", bold=bold) <= ems:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines


@lru_cache(maxsize=8)
def _faces_holding(characters: frozenset[str]) -> str:
    """CSS that holds the typeface, cut down to these characters."""
    from fontTools.subset import Options, Subsetter
    from fontTools.ttLib import TTFont

    faces = []
    for weight, path in typeface.FILES.items():
        options, file = Options(layout_features=[], hinting=False), io.BytesIO()
        options.drop_tables += ["BASE", "GDEF", "GPOS", "GSUB"]
        subsetter = Subsetter(options)
        subsetter.populate(text="".join(characters))
        with TTFont(path, recalcTimestamp=False) as font:
            subsetter.subset(font)
            font.save(file)
        faces.append(
            f'@font-face {{ font-family: "{typeface.FAMILY}"; font-weight: {weight}; '
            f'src: url("data:font/ttf;base64,{base64.b64encode(file.getvalue()).decode()}") }}'
        )
    return " ".join(faces)
