"""The runner's progress display."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from qeccat_core.runner.dispatch import Entry

if TYPE_CHECKING:
    from rich.progress import Progress, TaskID

_MOST_BARS = 8


class Bars:
    """A bar for the whole job and one for each task under way; a finished task prints a line."""

    def __init__(self, display: "Progress", names: Sequence[str]) -> None:
        self._display, self._names = display, names
        self._whole = display.add_task(f"{len(names)} to measure", total=len(names))
        self._bars: dict[int, TaskID] = {}
        self._finished = 0

    def update(self, active: list[Entry]) -> None:
        if self._display.disable:
            return
        for entry in active[:_MOST_BARS]:
            if entry.tag not in self._bars:
                self._bars[entry.tag] = self._display.add_task(self._names[entry.tag][-48:], total=1)
            self._display.update(self._bars[entry.tag], completed=entry.plan.progress)
        self._display.update(self._whole, completed=self._finished + sum(e.plan.progress for e in active))

    def finish(self, at: int, result: str) -> None:
        self._finished += 1
        if at in self._bars:
            self._display.remove_task(self._bars.pop(at))
        if not self._display.disable:
            self._display.console.print(f"{self._names[at]}: {result}", style="dim")
