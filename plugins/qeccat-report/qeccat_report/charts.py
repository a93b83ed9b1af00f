"""Bars, and a map of a chip."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from qeccat_report.markup import MOST_ROWS, Cell, Html, figure, number, tag

MOST_SITES = 2000
_NAMED_SITES = 60
_PITCH = 56  # pixels between neighbours, at most


def bars(
    items: Sequence[tuple[Cell, float]], *, caption: Cell = "", title: Cell = "", whole: float | None = None
) -> Html:
    """A bar for each named part, with its value and its share of `whole`, which by default is their sum."""
    whole = whole or sum(value for _, value in items) or 1
    longest = max([whole, *(value for _, value in items)])
    rows = []
    for at, (name, value) in enumerate(items[:MOST_ROWS]):
        share = 100 * value / whole
        told = "<0.1" if 0 < share < 0.1 else f"{share:.1f}" if share < 1e4 else number(share, 2)
        bar = tag("span", class_=f"c{at % 8}", style=f"width:{100 * max(value, 0) / longest:.2f}%")
        cells = (
            tag("th", name, scope="row"),
            tag("td", tag("div", bar), class_="bar"),
            tag("td", value),
            tag("td", f"{told}%"),
        )
        rows.append(tag("tr", *cells))
    more = [f" {len(items) - MOST_ROWS:,} more are not shown."] * (len(items) > MOST_ROWS)
    caption = tag("span", caption, *more) if more else caption
    return figure(tag("table", tag("tbody", *rows), class_="bars"), caption, title)


class Site(NamedTuple):
    """A qubit on a chip, with y upwards. It is shaded by its `value`, if it has one."""

    name: str
    x: float
    y: float
    value: float | None = None


def chip_map(
    sites: Sequence[Site], *, links: Iterable[tuple[str, str]] = (), caption: str = "", title: str = ""
) -> Html:
    """The sites where they lie, darker for a higher value, with lines between those that `links` names."""
    if not 0 < len(sites) <= MOST_SITES:
        return figure(tag("p", f"A map of {len(sites):,} qubits is not drawn."), caption, title)
    near = sites[:200]
    gaps = (math.dist(a[1:3], b[1:3]) for at, a in enumerate(near) for b in near[:at])
    scale = _PITCH / min((gap for gap in gaps if gap), default=1)
    left, top = min(site.x for site in sites), max(site.y for site in sites)
    places = [(round((site.x - left) * scale), round((top - site.y) * scale)) for site in sites]
    named = {site.name: place for site, place in zip(sites, places, strict=True)}
    parts = [
        tag("path", d="M{} {}L{} {}".format(*named[a], *named[b]), class_="link")
        for a, b in links
        if a in named and b in named
    ]
    values = [site.value for site in sites if site.value is not None]
    low, high = min(values, default=0), max(values, default=0)
    for site, (x, y) in zip(sites, places, strict=True):
        heat = 0 if site.value is None else 0.1 + 0.65 * (site.value - low) / (high - low or 1)
        tip = tag("title", f"{site.name}: {number(site.value)}")
        parts.append(tag("circle", cx=x, cy=y, r=20, class_="site"))
        parts.append(tag("circle", tip, cx=x, cy=y, r=20, class_="heat", fill_opacity=f"{heat:.2f}"))
        if len(sites) <= _NAMED_SITES:
            parts.append(tag("text", str(site.name)[:5], x=x, y=y + 4, text_anchor="middle"))
    width, height = (max(ends) + _PITCH for ends in zip(*places, strict=True))
    box = f"{-_PITCH // 2} {-_PITCH // 2} {width} {height}"
    drawing = tag(
        "svg", *parts, viewBox=box, width=width, class_="chip", role="img", aria_label="a map of the chip"
    )
    shades = f" The shade runs from {number(low)} (pale) to {number(high)} (deep)." * (low < high)
    return figure(drawing, (caption + shades).strip(), title)
