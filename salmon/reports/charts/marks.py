"""What a chart shows. Values may be lists, arrays or polars series; null and NaN leave a gap.

`style` picks a colour together with a dash and a marker, so series stay apart in grey.
Marks that have a `label` appear in the chart's one legend.

A CSV file has no caption or colours to explain it. So a mark or an axis whose drawn words are
absent, or say too little alone, has a `name`. That is never drawn, but is exported.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

Values = Any
# Styles with one meaning in every chart. Style 0 is for what was counted, and PALE for what was
# modelled. FAINT is for hatchery fish and other background.
MUTED, GOAL, PALE, FAINT, TARGET = -1, -2, -3, -4, -5
PAGE_WIDTH = 504
# Follows the name of what a chart draws as a percentage.
AS_A_FRACTION = "(as a fraction: 0.25 is 25%)"


@dataclass(frozen=True)
class Axis:
    """With `categories`, positions are 0, 1, 2..., and a y axis reads from the top down.

    A `log` axis with `zero` keeps its foot for zeros, and draws there whatever is as low.
    """

    label: str = ""
    log: bool = False
    zero: bool = False
    percent: bool = False
    years: bool = False
    limits: tuple[float, float] | None = None
    categories: Sequence[str] = ()
    # Out of the repr, so that the defaults of a Panel read as they did when released.
    name: str = field(default="", repr=False)


@dataclass(frozen=True)
class Line:
    """Along an axis of years, the line breaks where a year is absent."""

    x: Values
    y: Values
    label: str = ""
    style: int = 0
    name: str = ""


@dataclass(frozen=True)
class Points:
    """`each` says what every point stands for, where its position does not."""

    x: Values
    y: Values
    label: str = ""
    style: int = 0
    hollow: bool = False
    name: str = ""
    each: Sequence[str] = ()


@dataclass(frozen=True)
class Band:
    """`text` is written over it. The axis need not reach above `cut_at`."""

    x: Values
    lower: Values
    upper: Values
    label: str = ""
    style: int = 0
    text: str = ""
    cut_at: float = math.inf
    name: str = ""


@dataclass(frozen=True)
class Bars:
    """Horizontal when the y axis has categories. Several in a panel stand side by side.

    Those that are `overlaid` take the whole width instead, the later in front of the earlier.
    If `label` names only the part left in view, `name` says what the value measures.
    """

    position: Values
    value: Values
    label: str = ""
    style: int = 0
    overlaid: bool = False
    name: str = ""


@dataclass(frozen=True)
class Intervals:
    """Estimates with whiskers; horizontal when the y axis has categories."""

    position: Values
    estimate: Values
    lower: Values
    upper: Values
    label: str = ""
    style: int = 0
    name: str = ""


@dataclass(frozen=True)
class Rule:
    """A reference line across the panel, at `value` on `axis`. `text` is written beside it."""

    value: float
    axis: Literal["x", "y"] = "y"
    label: str = ""
    style: int = MUTED
    text: str = ""
    name: str = ""


@dataclass(frozen=True)
class Span:
    """A shaded stretch of `axis`. `text` is written in it."""

    start: float
    end: float
    label: str = ""
    style: int = MUTED
    axis: Literal["x", "y"] = "x"
    text: str = ""


@dataclass(frozen=True)
class Names:
    """Words beside points. One with no free place is left out, so put the chief ones first."""

    x: Values
    y: Values
    texts: Sequence[str]
    label: str = ""


@dataclass(frozen=True)
class Tiles:
    """A row of boxes along an axis of years, each with its own word and style."""

    x: Values
    texts: Sequence[str]
    styles: Sequence[int]
    label: str = ""
    name: str = ""


@dataclass(frozen=True)
class Heatmap:
    """Rows of values and their printed texts, between two axes of categories.

    Shade grows with the distance from `centre`: blue above it, orange below.
    """

    values: Sequence[Sequence[float | None]]
    texts: Sequence[Sequence[str]]
    centre: float = 0.0
    label: str = ""
    name: str = ""


Mark = Line | Points | Band | Bars | Intervals | Rule | Span | Heatmap | Names | Tiles


@dataclass(frozen=True)
class Panel:
    marks: Sequence[Mark]
    x: Axis = Axis()
    y: Axis = Axis()
    title: str = ""


@dataclass(frozen=True)
class Chart:
    """Panels in a grid. Sizes are in points, and a page holds a chart about 600 high.

    A `bare` chart is one panel with no axes or legend, for a table's cell.
    """

    panels: Sequence[Panel]
    columns: int = 1
    panel_height: float = 170
    width: float = PAGE_WIDTH
    bare: bool = False
