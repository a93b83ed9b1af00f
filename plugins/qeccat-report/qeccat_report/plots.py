"""Plots as inline SVG. Positions are percentages, so a plot fits any screen and its text keeps its size."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeVar

import attrs

from qeccat_report.markup import Html, figure, number, tag
from qeccat_report.scales import Axis, Scale

MOST_SERIES = 24
MOST_MARKS = 60
_COLOURS = 8
_SHAPES = {
    "circle": "M-3.8 0a3.8 3.8 0 1 0 7.6 0a3.8 3.8 0 1 0-7.6 0",
    "square": "M-3.3-3.3h6.6v6.6h-6.6z",
    "diamond": "M0-4.8L4.8 0L0 4.8L-4.8 0z",
    "triangle": "M0-4.6L4.4 3.4H-4.4z",
    "ring": "M-9 0a9 9 0 1 0 18 0a9 9 0 1 0-18 0",
    "dash": "M-9 0h18",
    "limit": "M-5 0h10M0 0v12M-3.5 8L0 12L3.5 8",
}
_OUTLINES = ("ring", "dash", "limit")

_Item = TypeVar("_Item")


class Mark(NamedTuple):
    """A point and its interval. With a `y` of None, `high` is an upper limit."""

    x: float
    y: float | None
    low: float | None = None
    high: float | None = None


@attrs.frozen(kw_only=True)
class Series:
    """Points, joined if `line`. `curve` is a model that is drawn behind them, with its band.

    shape:  circle, square, diamond, triangle, ring or dash; by default it varies with the series.
    colour: from 0; by default the series' number, and -1 is that of the text.
    """

    label: str
    points: Sequence[Mark] = ()
    line: bool = False
    curve: Sequence[Mark] = ()
    dashed: bool = False
    shape: str | None = None
    colour: int | None = None


def thinned(items: Sequence[_Item], most: int) -> Sequence[_Item]:
    """Evenly spread items, the first and the last among them."""
    if len(items) <= most:
        return items
    return [items[round(at * (len(items) - 1) / (most - 1))] for at in range(most)]


def plot(series: Sequence[Series], *, x: Axis, y: Axis, caption: str = "", title: str = "") -> Html:
    """A figure with its legend. It says so if it leaves out series or points to stay small."""
    if len(series) > MOST_SERIES:
        caption += f" {MOST_SERIES} of {len(series):,} series are drawn."
    if any(len(each.points) > MOST_MARKS for each in series):
        caption += f" At most {MOST_MARKS} points of each series are drawn."
    series = [
        attrs.evolve(each, points=thinned(each.points, MOST_MARKS), curve=thinned(each.curve, MOST_MARKS))
        for each in thinned(series, MOST_SERIES)
    ]
    marks = [mark for each in series for mark in (*each.points, *each.curve)]
    canvas = _Canvas(
        Scale(x, (mark.x for mark in marks), 5), Scale(y, (end for mark in marks for end in mark[1:]), 8)
    )
    points = [mark for each in series for mark in each.points]
    if hidden := sum(not canvas.shows(mark) for mark in points):
        caption += f" {hidden} point(s) have no place on these axes."
    if any(canvas.shows(mark) and not canvas.y.shows(mark.y) for mark in points):
        caption += " An arrow is an upper limit."
    behind, front, legend = [], [], []
    for at, each in enumerate(series):
        colour = at if each.colour is None else each.colour
        style = "ink" if colour < 0 else f"c{colour % _COLOURS}"
        shape = each.shape or list(_SHAPES)[(at + at // _COLOURS) % 4]
        behind.append(tag("g", *canvas.lines(each), class_=style))
        front.append(tag("g", *canvas.marks(each, shape), class_=style))
        legend.append(tag("li", _key(each, shape, style), tag("span", each.label)))
    stretched = tag("svg", *behind, viewBox="0 0 100 100", preserveAspectRatio="none")
    drawing = tag(
        "svg", *canvas.grid(), stretched, *front, role="img", aria_label=f"{y.label} against {x.label}"
    )
    content = tag(
        "div",
        tag("div", y.label, class_="axis y"),
        tag("div", drawing, class_="canvas"),
        tag("div", x.label, class_="axis x"),
        tag("ul", *legend, class_="legend"),
        class_="plot",
    )
    return figure(content, caption.strip(), title)


def _symbol(shape: str) -> Html:
    return tag("path", d=_SHAPES[shape], class_="outline" if shape in _OUTLINES else "solid")


def _key(series: Series, shape: str, style: str) -> Html:
    parts = [tag("path", d="M-13 0h26", class_=_stroke(series))] * bool(series.line or series.curve)
    parts += [_symbol(shape)] * bool(series.points)
    return tag("svg", *parts, viewBox="-13 -11 26 22", class_=style, aria_hidden="true")


def _stroke(series: Series) -> str:
    return "stroke dashed" if series.dashed else "stroke"


@attrs.frozen
class _Canvas:
    x: Scale
    y: Scale

    def shows(self, mark: Mark) -> bool:
        return self.x.shows(mark.x) and (self.y.shows(mark.y) or self.y.shows(mark.high))

    def _across(self, value: float) -> str:
        return f"{self.x.share(value):.2f}"

    def _down(self, value: float) -> str:
        return f"{100 - self.y.share(value):.2f}"

    def grid(self) -> Iterator[Html]:
        for tick in self.x.ticks:
            at = self._across(tick) + "%"
            yield tag("line", x1=at, x2=at, y1=0, y2="100%", class_="grid")
            yield tag("text", self.x.text(tick), x=at, y="100%", dy=17, text_anchor="middle")
        for tick in self.y.ticks:
            at = self._down(tick) + "%"
            yield tag("line", y1=at, y2=at, x1=0, x2="100%", class_="grid")
            yield tag("text", self.y.text(tick), x=-7, y=at, dy=4, text_anchor="end")
        yield tag("rect", width="100%", height="100%", class_="frame")

    def _path(self, points: Sequence[tuple[float, float | None]]) -> str:
        return " ".join(
            f"{self._across(x)},{self._down(y)}" for x, y in points if y is not None and self.x.shows(x)
        )

    def lines(self, series: Series) -> Iterator[Html]:
        if banded := [mark for mark in series.curve if mark.low is not None and mark.high is not None]:
            outline = [(mark.x, mark.low) for mark in banded] + [(mark.x, mark.high) for mark in banded[::-1]]
            yield tag("polygon", points=self._path(outline), class_="band")
        for marks in (series.curve, series.points if series.line else ()):
            if path := self._path([(mark.x, mark.y) for mark in marks if self.y.shows(mark.y)]):
                yield tag("polyline", points=path, class_=_stroke(series))

    def marks(self, series: Series, shape: str) -> Iterator[Html]:
        for x, y, low, high in filter(self.shows, series.points):
            at, is_limit = self._across(x) + "%", not self.y.shows(y)
            told = f"at most {number(high)}" if is_limit else number(y)
            if low is not None and high is not None and not is_limit:
                told += f" ({number(low)} to {number(high)})"
                yield tag(
                    "line", x1=at, x2=at, y1=self._down(low) + "%", y2=self._down(high) + "%", class_="stroke"
                )
            tip = tag("title", f"{series.label[:80]}: {told} at {number(x)}")
            height = self._down((high if is_limit else y) or 0) + "%"
            yield tag("svg", tip, _symbol("limit" if is_limit else shape), x=at, y=height)
