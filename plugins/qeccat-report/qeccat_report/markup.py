"""Pieces of a page. A `str` is always text; only an `Html` is markup."""

import html
import itertools
import re
from collections.abc import Iterable, Sequence

import attrs

from qeccat_core import terminal

MOST_ROWS = 60
_MOST_CHARACTERS = 2000

KINDS = {
    "measured": "sampled in a simulation",
    "fitted": "from a law fitted to simulations, which may be carried beyond them",
    "published": "taken from a paper",
    "bound": "an upper limit",
    "exact": "counted, with no uncertainty",
    "assumed": "an input, or a model's choice",
    "computed": "follows by formula from the rates and the assumptions",
}
_UNITS = (("years", 365.25 * 86400, 3), ("days", 86400, 4), ("h", 3600, 1), ("min", 60, 2), ("s", 1, 1))


@attrs.frozen
class Html:
    """Markup that is safe to put in a page."""

    markup: str


Cell = Html | str | float | None
Interval = Sequence[float | None]


def escaped(cell: Cell) -> str:
    """A cell's markup."""
    if isinstance(cell, Html):
        return cell.markup
    text = (
        cell if isinstance(cell, str) else number(cell) if isinstance(cell, int | float | None) else str(cell)
    )
    text = text if len(text) <= _MOST_CHARACTERS else text[:_MOST_CHARACTERS] + "…"
    return html.escape(terminal.printable(text))


def tag(name: str, /, *children: Cell, **attributes: str | float | None) -> Html:
    """An element. `class_` is the attribute class, and other underscores are hyphens."""
    written = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{html.escape(terminal.printable(value))}"'
        for key, value in attributes.items()
        if value is not None
    )
    return Html(f"<{name}{written}>{''.join(map(escaped, children))}</{name}>")


def number(value: float | None, digits: int = 3) -> str:
    """1,234,567 for a count, and else 0.0123 or 1.23e-4."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int) and abs(value) < 10**15:
        return f"{value:,}"
    return "–" if value is None else terminal.number(value, digits)


def duration(seconds: float) -> str:
    """Such as 7.55 h."""
    for unit, size, least in _UNITS:
        if seconds >= size * least:
            return f"{number(seconds / size)} {unit}"
    return f"{number(seconds * 1e3)} ms" if seconds >= 1e-3 else f"{number(seconds * 1e6)} µs"


def span(interval: Interval, digits: int = 3) -> str:
    """An interval in words. None is an open end."""
    low, high = interval
    return (
        f"{number(low, digits)} or more"
        if high is None
        else f"{number(low, digits)} to {number(high, digits)}"
    )


def badge(kind: str) -> Html:
    """The label of a number: one of KINDS."""
    if kind not in KINDS:
        raise ValueError(f"a number is one of {', '.join(KINDS)}, not {kind!r}")
    return tag("span", kind, class_=f"kind {kind}", title=KINDS[kind])


def quantity(
    value: float | str | None,
    kind: str | None,
    *,
    interval: Interval | None = None,
    unit: str = "",
    note: str = "",
) -> Html:
    """A number with its label, its 95% interval and its unit. `kind` is None if its column has one."""
    if value is None:
        return tag("span", note or "–", class_="aside")
    shown = tag("span", "≤ " * (kind == "bound"), value, f" {unit}" * bool(unit), class_="value")
    below = [f"95%: {span(interval)}"] if interval else []
    asides = [tag("span", _unbroken(text), class_="aside") for text in (*below, note) if text]
    label: list[Cell] = [" ", badge(kind)] if kind else []
    return tag("span", shown, *label, *asides, class_="quantity")


def heading(text: str, kind: str) -> Html:
    """A column's name, with the label of all its numbers."""
    return tag("span", text, " ", badge(kind))


def table(
    columns: Sequence[Cell],
    rows: Iterable[Sequence[Cell]],
    *,
    caption: str = "",
    rest: str = "results.json",
    most: int = MOST_ROWS,
) -> Html:
    """The first `most` rows; the file named `rest` has any others. A column with no value is left out."""
    shown = list(itertools.islice(rows, most + 1))
    if len(shown) > most:
        shown, caption = (
            shown[:most],
            f"{caption} The first {most} rows are shown; {rest} has them all.".strip(),
        )
    kept = [at for at in range(len(columns)) if any(row[at] not in (None, "") for row in shown)]
    prose = {at for row in shown for at, cell in enumerate(row) if isinstance(cell, str) and len(cell) > 22}
    head = tag("tr", *(tag("th", columns[at], scope="col") for at in kept))
    body = (
        tag(
            "tr",
            *(
                tag("td", _unbroken(row[at]), class_="prose") if at in prose else tag("td", row[at])
                for at in kept
            ),
        )
        for row in shown
    )
    return figure(tag("div", tag("table", tag("thead", head), tag("tbody", *body)), class_="scroll"), caption)


def _unbroken(cell: Cell) -> Cell:
    """Text that wraps, but not inside a number such as 1e-5."""
    if not isinstance(cell, str):
        return cell
    return Html(re.sub(r"[0-9.]+e-[0-9]+", r'<span class="whole">\g<0></span>', escaped(cell)))


def figure(content: Html, caption: Cell, title: Cell = "") -> Html:
    return tag(
        "figure", *[tag("h3", title)] * bool(title), content, *[tag("figcaption", caption)] * bool(caption)
    )


def cards(items: Iterable[tuple[str, Cell]]) -> Html:
    """A few named figures, side by side."""
    return tag("dl", *(tag("div", tag("dt", name), tag("dd", cell)) for name, cell in items), class_="cards")


def side_by_side(blocks: Iterable[Html]) -> Html:
    """Blocks in columns, where the screen is wide enough."""
    return tag("div", *blocks, class_="columns")
