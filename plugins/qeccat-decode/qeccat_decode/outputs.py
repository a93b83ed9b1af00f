"""Writing as the shots go by. A file takes its name only once it is whole."""

import contextlib
import os
import sys
import uuid
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import BinaryIO

import numpy as np

import qeccat_core as qc
from qeccat_core.arrays import Bits, Floats
from qeccat_decode.files import FORMATS, STANDARD
from qeccat_decode.layout import unpack

OUT_FORMATS = (*FORMATS, "csv")


def require_outputs(outputs: Sequence[Path], inputs: Sequence[Path], *, files_only: bool = False) -> None:
    """Refuse outputs that cannot be written, or that would replace an input or each other.

    With `files_only`, standard output, pipes and devices are refused too.
    """
    for number, path in enumerate(outputs):
        if any(_is_same(path, other) for other in outputs[:number]):
            raise qc.InputError(f"{path} is named for two outputs; give each its own file")
        if path == STANDARD or _is_device(path):
            if files_only:
                raise qc.InputError(f"{path} is not a plain file; name one")
            continue
        if any(_is_same(path, other) for other in inputs):
            raise qc.InputError(f"{path} is also an input, and would be overwritten; name another file")
        if os.path.isdir(path):
            raise qc.InputError(f"{path} is a folder; name a file")
        if not os.path.isdir(folder := os.path.dirname(os.path.realpath(path))):
            raise qc.InputError(f"{path}: there is no folder {path.parent}")
        if not os.access(folder, os.W_OK):
            raise qc.InputError(f"{path}: its folder cannot be written")


def _is_same(output: Path, other: Path) -> bool:
    with contextlib.suppress(OSError, ValueError):
        if other != STANDARD:
            return os.path.realpath(output) == os.path.realpath(other) or output.samefile(other)
        return output == STANDARD or os.path.samestat(output.stat(), os.fstat(sys.stdin.fileno()))
    return False


def _is_device(path: Path) -> bool:
    """Such as /dev/null or a pipe, which is written to and never replaced."""
    return os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)


@contextlib.contextmanager
def drafted(path: Path) -> Iterator[BinaryIO]:
    """A file that replaces `path` if the block ends well."""
    if path == STANDARD or _is_device(path):
        with contextlib.nullcontext(sys.stdout.buffer) if path == STANDARD else path.open("wb") as file:
            yield file
        return
    target = path.resolve()
    draft = target.with_name(f".{target.name[:100]}.{uuid.uuid4().hex[:8]}.tmp")
    try:
        with draft.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def encoded(flips: Bits, width: int, format: str) -> bytes:
    """Packed flips in one of Stim's formats."""
    if format == "b8":
        return flips.tobytes()
    bits = unpack(flips, width)
    if format == "01":
        return np.pad(bits + ord("0"), [(0, 0), (0, 1)], constant_values=ord("\n")).tobytes()
    if format == "ptb64":
        if len(bits) % 64:
            raise qc.InputError("the format ptb64 holds a multiple of 64 shots; write another one")
        return np.packbits(bits.reshape(-1, 64, width).transpose(0, 2, 1), bitorder="little").tobytes()
    if format == "r8":
        zeros = np.diff(np.flatnonzero(np.pad(bits, [(0, 0), (0, 1)], constant_values=1)), prepend=-1) - 1
        ends = np.cumsum(zeros // 255 + 1)
        runs = np.full(ends[-1], 255, np.uint8)
        runs[ends - 1] = zeros % 255
        return runs.tobytes()
    _, first, copies = np.unique(np.ascontiguousarray(flips).view(f"V{flips.shape[1]}").ravel(), True, True)
    listed = [np.flatnonzero(row).tolist() for row in bits[first]]
    if format == "hits":
        lines = [",".join(map(str, row)) + "\n" for row in listed]
    else:
        lines = ["shot" + "".join(f" L{bit}" for bit in row) + "\n" for row in listed]
    return "".join(np.array(lines, object)[copies]).encode()


def confidence_lines(odds: Floats) -> bytes:
    return (("%.6g\n" * len(odds)) % tuple(odds.tolist())).encode()


def table_lines(flips: Bits, width: int, odds: Floats | None, *, header: bool) -> bytes:
    """CSV: a column for each observable, and the confidence if there is one."""
    names = [f"L{observable}" for observable in range(width)] + ["confidence"] * (odds is not None)
    cells = np.full((len(flips), 2 * width), ord(","), np.uint8)
    cells[:, ::2] = unpack(flips, width) + ord("0")
    cells[:, -1] = ord("\n")
    body = cells.tobytes()
    if odds is not None:
        body = body.replace(b"\n", b",%.6g\n") % tuple(odds.tolist())
    return (",".join(names) + "\n").encode() * header + body
