"""One file of shots, in any of Stim's formats, read a batch at a time."""

import contextlib
import sys
from collections.abc import Generator, Iterator
from pathlib import Path
from typing import BinaryIO

import numpy as np

import qeccat_core as qc
from qeccat_core.arrays import Bits
from qeccat_decode import binary, text
from qeccat_decode.layout import Layout

STANDARD = Path("-")
_BINARY = {"b8": binary.read_b8, "r8": binary.read_r8, "ptb64": binary.read_ptb64}
_TEXT = {"01": text.read_01, "hits": text.read_hits, "dets": text.read_dets}
FORMATS = ("01", "b8", "r8", "ptb64", "hits", "dets")


def name_of(path: Path) -> str:
    return "standard input" if path == STANDARD else str(path)


def format_of(path: Path, given: str | None, flag: str) -> str:
    """The format that is `given`, or else the one that the suffix names."""
    name = (given or path.suffix[1:]).lower()
    if name not in FORMATS:
        cause = f"there is no format {qc.show(given)}" if given else "no suffix names its format"
        raise qc.InputError(f"{name_of(path)}: {cause}; give {flag}: {qc.listing(FORMATS, 'or')}")
    return name


class ShotFile:
    """`total` is the number of shots, if the file's size tells it; `taken` counts those handed out."""

    def __init__(self, path: Path, format: str, layout: Layout) -> None:
        self.path, self.name, self.format, self.layout = path, name_of(path), format, layout
        self.warnings: list[str] = []
        self.taken, self.total = 0, None
        with self._blamed():
            if path != STANDARD and (size := path.stat().st_size) and path.is_file():
                self.total = binary.shots_in(size, format, layout) if format in ("b8", "ptb64") else None
        self._batches = self._read()
        self._left: Bits = np.zeros((0, layout.row_bytes), np.uint8)

    def take(self, shots: int) -> Bits:
        """The next shots, packed; fewer only at the end of the file."""
        held, count = [self._left] * bool(len(self._left)), len(self._left)
        while count < shots and (batch := next(self._batches, None)) is not None:
            held.append(batch)
            count += len(batch)
        rows = held[0] if len(held) == 1 else np.concatenate(held or [self._left])
        self._left, self.taken = rows[shots:], self.taken + min(count, shots)
        return rows[:shots]

    def count(self) -> int:
        """The shots in the whole file. It reads the rest if it must."""
        while self.total is None and len(self.take(self.layout.batch)):
            pass
        return self.taken if self.total is None else self.total

    def close(self) -> None:
        self._batches.close()

    def _read(self) -> Generator[Bits, None, None]:
        with self._blamed(), self._opened() as file:
            if self.format in _BINARY:
                yield from _BINARY[self.format](file, self.layout)
                return
            lines = text.Lines(file, self.layout)
            yield from _TEXT[self.format](lines, self.layout)
            if lines.is_unfinished and self.format != "01":  # whose width would show it
                self.warnings.append(f"{self.name}: no newline ends line {lines.first:,}; is it cut short?")

    def _opened(self) -> contextlib.AbstractContextManager[BinaryIO]:
        return contextlib.nullcontext(sys.stdin.buffer) if self.path == STANDARD else self.path.open("rb")

    @contextlib.contextmanager
    def _blamed(self) -> Iterator[None]:
        with qc.located(self.name):
            try:
                yield
            except FileNotFoundError:
                raise qc.InputError("no such file") from None
            except OSError as error:
                raise qc.InputError(f"cannot be read: {error.strerror}") from None
