"""The classical code families."""

import math
import random
from collections.abc import Sequence

import attrs
import numpy as np

import qeccat_core as qc
from qeccat_classical.linear import ClassicalCode, ClassicalFamily
from qeccat_classical.regular import fewest_bits, random_regular
from qeccat_tables import Row, bit, parse_grid, parse_inline

_MOST_RANDOM_EDGES = 250_000  # over all the candidates


@attrs.frozen(kw_only=True)
class Hamming:
    """The [2^r - 1, 2^r - 1 - r, 3] Hamming code; by default [7, 4, 3].

    Column j is j + 1 in binary (Hamming, Bell Syst. Tech. J. 29, 147).
    """

    checks: int = qc.setting(3, "the number of checks, r", minimum=2, maximum=15)

    def build(self) -> ClassicalCode:
        return ClassicalCode(np.arange(1, 2**self.checks) >> np.arange(self.checks)[:, None] & 1, distance=3)


@attrs.frozen(kw_only=True)
class Repetition:
    """The [n, 1, n] code on a line, with a check on each pair of neighbours."""

    bits: int = qc.setting(help="the length, n", minimum=1, maximum=qc.limits.QUBITS)

    def build(self) -> ClassicalCode:
        pairs = [(bit, bit + 1) for bit in range(self.bits - 1)]
        return ClassicalCode(qc.BinaryMatrix.from_supports(pairs, self.bits), distance=self.bits)


@attrs.frozen(kw_only=True)
class Ring:
    """The [n, 1, n] code on a circle, with n checks, of which one is redundant."""

    bits: int = qc.setting(help="the length, n", minimum=2, maximum=qc.limits.QUBITS)

    def build(self) -> ClassicalCode:
        pairs = [(bit, (bit + 1) % self.bits) for bit in range(self.bits)]
        return ClassicalCode(qc.BinaryMatrix.from_supports(pairs, self.bits), distance=self.bits)


@attrs.frozen(kw_only=True)
class RandomLdpc:
    """A seeded random regular LDPC code (Gallager, IRE Trans. Inf. Theory 8, 21).

    The same settings give the same matrix on every machine.
    """

    bits: int = qc.setting(help="the length of the classical code", minimum=2, maximum=qc.limits.QUBITS)
    bit_degree: int = qc.setting(3, "the checks on each bit", minimum=1, maximum=20)
    check_degree: int = qc.setting(4, "the bits in each check", minimum=2, maximum=100)
    girth: int = qc.setting(4, "the Tanner graph has no cycle shorter than this", choices=(4, 6, 8))
    seed: int = qc.setting(0, "picks the graph", minimum=0)
    candidates: int = qc.setting(
        1, "draw this many graphs and keep the one of highest distance; needs k up to about 24", minimum=1
    )

    def __attrs_post_init__(self) -> None:
        degrees = f"degrees {self.bit_degree} and {self.check_degree}"
        step = self.check_degree // math.gcd(self.bit_degree, self.check_degree)
        if self.bits % step:
            raise qc.SettingError("bits", self.bits, f"{degrees} need a multiple of {step}")
        if self.bits < (fewest := fewest_bits(self.bit_degree, self.check_degree, self.girth)):
            raise qc.SettingError(
                "bits", self.bits, f"{degrees} need at least {fewest} for girth {self.girth}"
            )
        edges = self.bits * self.bit_degree * self.candidates
        qc.limits.require("edges to draw (bits x bit_degree x candidates)", edges, _MOST_RANDOM_EDGES)

    def build(self) -> ClassicalCode:
        stream = random.Random(self.seed)
        codes = (self._draw(stream) for _ in range(self.candidates))
        return next(codes) if self.candidates == 1 else max(codes, key=self._merit)

    def _draw(self, stream: random.Random) -> ClassicalCode:
        checks = random_regular(self.bits, self.bit_degree, self.check_degree, self.girth, stream)
        if checks is None:
            raise qc.SettingError(
                "girth", self.girth, f"no such graph was found on {self.bits} bits; use more bits"
            )
        return ClassicalCode(checks)

    def _merit(self, code: ClassicalCode) -> tuple[int, int]:
        """Independent checks come first: a redundant one gives a product light logical operators."""
        if code.k and code.distance is None:
            reason = f"a code with k = {code.k} has too many codewords to compare distances; use 1"
            raise qc.SettingError("candidates", self.candidates, reason)
        return -code.k, code.distance or 0


@attrs.frozen(kw_only=True)
class Dual:
    """The dual of a classical code: its checks are a basis of that code's codewords."""

    code: ClassicalFamily = qc.setting(help="the code to take the dual of", kind="classical")

    def build(self) -> ClassicalCode:
        return self.code.build().dual()


@attrs.frozen(kw_only=True)
class Matrix:
    """The code of a check matrix that is written out in the settings."""

    rows: tuple[tuple[int | bool, ...], ...] | tuple[int | str, ...] | str = qc.setting(
        help='as in [[1, 1, 0], [0, 1, 1]], or pasted text such as "[1 1 0; 0 1 1]"'
    )

    def __attrs_post_init__(self) -> None:
        if not self.rows:
            raise qc.SettingError("rows", self.rows, "it needs at least one row")
        with qc.about_setting("rows", self.rows):
            object.__setattr__(self, "rows", _nested(self.rows))  # so that every spelling is one point

    def build(self) -> ClassicalCode:
        return ClassicalCode(self.rows)


def _nested(rows: Sequence[Sequence[int] | int | str]) -> tuple[Sequence[int], ...]:
    lists = [row for row in rows if not isinstance(row, int | str)]
    if len(lists) == len(rows):
        if not any(len(row) for row in lists):
            return tuple(lists)
        grid = parse_grid(Row(0, list(map(str, row))) for row in lists)
    elif isinstance(rows, str):
        grid = parse_inline(rows)
    else:  # rows as text; or a command line has cut [1,1,0;0,1,1] at its commas
        items = list(map(str, rows))
        is_cut = any(";" in item or bit(item) is not None for item in items)
        grid = parse_inline(("," if is_cut else ";").join(items))
    if grid.is_halved:
        raise qc.InputError(
            "it has a bar in the middle, as [X | Z] has; remove the bar if each column is a bit"
        )
    return tuple(map(tuple, grid.matrix.toarray().tolist()))
