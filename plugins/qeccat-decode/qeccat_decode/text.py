"""Readers of Stim's text formats: 01, hits and dets. Each yields batches of packed shots."""

import codecs
import io
import re
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np

import qeccat_core as qc
from qeccat_core.arrays import Bits, Numbers
from qeccat_decode.layout import Layout, counted, pack

_BLOCK = 1 << 19
_NEWLINE, _ZERO = b"\n0"
_DIGITS = 18  # which fit 64 bits
_HITS = re.compile(rb"(?: *+(?:\d{1,18}+ *+(?:, *+\d{1,18}+ *+)*+)?+\n)*+")
_DETS = re.compile(rb"(?: *+(?:shot(?: ++[DLM]\d{1,18}+)*+ *+)?+\n)*+")
_SPACES = str.maketrans("\t\u00a0", "  ", "\ufeff\x1a")


class Lines:
    """A text file in blocks of whole lines, as plain ASCII. `first` numbers the block's first line."""

    def __init__(self, file: BinaryIO, layout: Layout) -> None:
        self._file, self._layout = file, layout
        self.first, self.is_unfinished = 1, False

    def __iter__(self) -> Iterator[bytes]:
        data, left = self._file.read(_BLOCK), b""
        decoder = codecs.getincrementaldecoder(_encoding(data))(errors="replace")
        newlines = io.IncrementalNewlineDecoder(decoder, translate=True)
        while data:
            following = self._file.read(_BLOCK)
            text = newlines.decode(data, final=not following)
            if not text.isascii() or "\t" in text or "\x1a" in text:
                text = text.translate(_SPACES)
            block = left + text.encode("ascii", "replace")
            end = block.rfind(b"\n") + 1
            if end:
                yield block[:end]
                self.first += int(np.count_nonzero(np.frombuffer(block, np.uint8) == _NEWLINE))
            data, left = following, block[end:]
            if len(left) > 16 * self._layout.width + _BLOCK:
                raise self._layout.wrong_width(f"line {self.first:,} has over {len(left):,} characters")
        if left.strip():
            self.is_unfinished = True
            yield left + b"\n"

    def number(self, block: bytes, at: int) -> str:
        line = self.first + block.count(b"\n", 0, at)
        return f"line {line:,}"

    def malformed(self, block: bytes, at: int, form: str) -> qc.InputError:
        line = block[block.rfind(b"\n", 0, at) + 1 : block.index(b"\n", at)].decode()
        cut = "; the file may be cut short" * self.is_unfinished
        return qc.InputError(f"{self.number(block, at)} is {qc.show(line, 40)}, but {form}{cut}")


def _encoding(head: bytes) -> str:
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):  # as PowerShell's > writes
        return "utf-16"
    return "utf-8"


def read_01(lines: Lines, layout: Layout) -> Iterator[Bits]:
    for block in lines:
        bits = _grid(block, layout.width)
        yield pack(_loose_grid(block, lines, layout) if bits is None else bits)


def _grid(block: bytes, width: int) -> Bits | None:
    """The bits, if every line is just as Stim writes it."""
    if len(block) % (width + 1):
        return None
    grid = np.frombuffer(block, np.uint8).reshape(-1, width + 1) - np.uint8(_ZERO)
    is_clean = (grid[:, -1] == (_NEWLINE - _ZERO) % 256).all() and np.count_nonzero(grid > 1) == len(grid)
    return grid[:, :-1] if is_clean else None


def _loose_grid(block: bytes, lines: Lines, layout: Layout) -> Bits:
    """Empty lines are passed over, and so are spaces and commas between bits."""
    if stray := re.search(rb"[^01 ,\n]", block):
        raise lines.malformed(block, stray.start(), "the format 01 has only 0 and 1")
    characters = np.frombuffer(block.translate(None, b" ,"), np.uint8)
    widths = np.diff(np.flatnonzero(characters == _NEWLINE), prepend=-1) - 1
    for line in np.flatnonzero((widths != layout.width) & (widths > 0))[:1]:
        raise layout.wrong_width(
            f"line {lines.first + line:,} has {counted(widths[line], 'bit')}",
            or_cut=bool(widths[line] < layout.width and line == len(widths) - 1),
        )
    return (characters[characters != _NEWLINE] & 1).reshape(-1, layout.width)


class _Block:
    """Where a block's lines end, and where its runs of digits start.

    The tests for Stim's own spelling account for every character, and spare most blocks the slow pattern.
    """

    def __init__(self, data: bytes) -> None:
        self._data, self.characters = data, np.frombuffer(data, np.uint8)
        self.ends = np.flatnonzero(self.characters == _NEWLINE)
        self._is_digit = self.characters - np.uint8(_ZERO) < 10
        changes = np.flatnonzero(np.diff(self._is_digit, prepend=False))
        self.starts, self._lengths = changes[::2].copy(), changes[1::2] - changes[::2]
        self.prefixes = self.characters.take(self.starts - 1)
        self._others = len(data) - len(self.ends) - self._lengths.sum()
        self._longest = self._lengths.max(initial=0)

    def is_plain_hits(self) -> bool:
        commas = np.count_nonzero((self.prefixes == ord(",")) & self._is_digit.take(self.starts - 2))
        return bool(self._others == commas and self._longest <= _DIGITS)

    def is_plain_dets(self) -> bool:
        if self._others != 4 * len(self.ends) + 2 * len(self.starts) or self._longest > _DIGITS:
            return False
        following = np.ndarray((len(self._data),), "<u4", self._data + bytes(4), 1, (1,))  # each character
        return bool(
            self._data.startswith(b"shot")
            and (following[self.ends[:-1]] == int.from_bytes(b"shot", "little")).all()
            and not self.prefixes.tobytes().translate(None, b"DLM")
            and (self.characters.take(self.starts - 2) == ord(" ")).all()
        )

    def numbers(self) -> Numbers:
        values = self.characters.take(self.starts).astype(np.int64) - _ZERO
        for place in range(1, self._longest):
            longer = np.flatnonzero(self._lengths > place)
            values[longer] = 10 * values[longer] + self.characters.take(self.starts[longer] + place) - _ZERO
        return values


def read_hits(lines: Lines, layout: Layout) -> Iterator[Bits]:
    """An empty line is a shot. As in Stim, a bit that is listed twice cancels."""
    for data in lines:
        if not (block := _Block(data)).is_plain_hits():
            _require_form(_HITS, data, lines, "the format hits lists numbers, as in 3,17,20")
        bits = block.numbers()
        for at in np.flatnonzero(bits >= layout.width)[:1]:
            raise layout.wrong_width(
                f"{lines.number(data, block.starts[at])} names bit {bits[at]}, counted from 0"
            )
        yield from layout.scattered(
            len(block.ends), np.searchsorted(block.ends, block.starts), bits, np.bitwise_xor
        )


def read_dets(lines: Lines, layout: Layout) -> Iterator[Bits]:
    sizes, offsets, offset = np.zeros(128, np.int64), np.full(128, -1), 0
    for letter, size in layout.unused.items():
        sizes[ord(letter)] = size
    for letter, size in layout.fields.items():
        sizes[ord(letter)], offsets[ord(letter)] = size, offset
        offset += size
    for data in lines:
        block = _Block(data)
        ends, letters = block.ends, block.prefixes
        if not block.is_plain_dets():
            _require_form(_DETS, data, lines, "the format dets has lines such as: shot D3 D17 L0")
            ends = ends[np.searchsorted(ends, np.flatnonzero(block.characters == ord("s")))]  # no empty line
        numbers, firsts = block.numbers(), offsets.take(letters)
        for at in np.flatnonzero(numbers >= sizes.take(letters))[:1]:
            raise layout.wrong_width(
                f"{lines.number(data, block.starts[at])} names {letters[at]:c}{numbers[at]}"
            )
        shot, bits = np.searchsorted(ends, block.starts[firsts >= 0]), (firsts + numbers)[firsts >= 0]
        yield from layout.scattered(len(ends), shot, bits, np.bitwise_or)


def _require_form(form: re.Pattern[bytes], block: bytes, lines: Lines, description: str) -> None:
    good = form.match(block)
    if (end := good.end() if good else 0) < len(block):
        raise lines.malformed(block, end, description)
