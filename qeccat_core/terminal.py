"""Printing. Users' text is never read as markup, and progress goes to standard error on a terminal only."""

import io
import os
import re
import sys
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from rich import box
from rich.console import Console, ConsoleOptions, RenderableType
from rich.segment import Segment
from rich.table import Table
from rich.text import Text

if TYPE_CHECKING:
    from rich.progress import Progress


class _Console(Console):
    def render(self, renderable: RenderableType, options: ConsoleOptions | None = None) -> Iterable[Segment]:
        """A character that the stream's encoding lacks becomes "?", and does not end the run."""
        encoding = self.encoding
        for segment in super().render(renderable, options):
            yield segment._replace(text=segment.text.encode(encoding, "replace").decode(encoding))

    def on_broken_pipe(self) -> None:
        """As in `qeccat run FILE | head`: the run goes on, and still writes its results."""
        self.quiet = True
        os.dup2(os.open(os.devnull, os.O_WRONLY), self.file.fileno())


class Transcript(_Console):
    """A console that also keeps the `text` of what is printed to it, 80 columns wide, even when quiet."""

    def __init__(self, *, quiet: bool = False) -> None:
        super().__init__(markup=False, highlight=False, emoji=False, quiet=quiet)
        self._kept = io.StringIO()
        self._copy = Console(
            file=self._kept,
            width=80,
            force_terminal=False,
            force_jupyter=False,
            color_system=None,
            markup=False,
            highlight=False,
            emoji=False,
        )

    def print(self, *objects: Any, **options: Any) -> None:
        self._copy.print(*objects, **options)
        if not self.quiet:
            super().print(*objects, **options)

    @property
    def text(self) -> str:
        return self._kept.getvalue()


def console(*, quiet: bool = False, stderr: bool = False) -> Console:
    """A console that prints text as it is."""
    return _Console(markup=False, highlight=False, emoji=False, quiet=quiet, stderr=stderr)


def printable(text: Any) -> str:
    """Text without the control characters that a terminal would obey."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]", "?", str(text))


def table(columns: Sequence[str], rows: Iterable[Sequence[Any]], *, title: str = "", left: int = 1) -> Table:
    """A compact table whose first `left` columns are text and the rest numbers. No cell is ever cut short."""
    out = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    out.title, out.title_justify = Text(printable(title), style="bold") if title else None, "left"
    for number, column in enumerate(columns):
        out.add_column(Text(printable(column)), justify="left" if number < left else "right", overflow="fold")
    for row in rows:
        out.add_row(*(Text(printable(cell)) for cell in row))
    return out


def progress(*, quiet: bool = False) -> "Progress":
    """A rich progress display, to be used in a `with` block."""
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    hidden = quiet or not sys.stderr.isatty()
    return Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(bar_width=16),
        TaskProgressColumn(),
        TimeElapsedColumn(),
        console=console(stderr=True, quiet=hidden),  # older rich ends even a hidden display with a new line
        transient=True,
        refresh_per_second=4,
        redirect_stdout=False,
        disable=hidden,
    )


def number(value: float | None, digits: int = 3) -> str:
    """A short form for tables: 0.0123, 1.23e-4."""
    if value is None:
        return "-"
    if value == 0 or 0.01 <= abs(value) < 10**digits:
        return f"{value:.{digits}g}"
    mantissa, _, exponent = f"{value:.{digits - 1}e}".partition("e")
    return f"{float(mantissa):g}e{int(exponent)}" if exponent else mantissa
