"""Lattice surgery on the rotated surface code (Horsman et al., arXiv:1111.4022).

Logical X is a column and logical Z a row. So patches side by side, with routing in |0>, measure XX; and
patches one above the other, with routing in |+>, measure ZZ.
"""

import numpy as np

import qeccat_core as qc
from qeccat_core.arrays import Numbers
from qeccat_operations.builder import Block, Builder, Patch
from qeccat_operations.claims import Claim
from qeccat_surface import Surface


def surface_shape(code: qc.StabilizerCode) -> tuple[int, int] | None:
    """The rows and the columns, if the code has the checks and the gate order of a rotated surface code."""
    if not code.is_css or len(code.checks) != code.n - 1:
        return None
    shapes = [(rows, code.n // rows) for rows in range(1, code.n + 1) if code.n % rows == 0]
    shapes.sort(key=lambda shape: abs(shape[0] - shape[1]))
    return next((shape for shape in shapes if _surface(*shape).digest() == code.digest()), None)


def _surface(rows: int, columns: int) -> qc.StabilizerCode:
    return Surface(distance_x=rows, distance_z=columns).build()


def _patch(grid: Numbers) -> Patch:
    return Patch(_surface(*grid.shape), grid.ravel().tolist())


class SurfaceSurgery:
    def __init__(
        self,
        builder: Builder,
        code: qc.StabilizerCode,
        shape: tuple[int, int],
        pair: tuple[int, int],
        routing: int | None,
    ) -> None:
        self._builder, self._code, self._shape, self._pair = builder, code, shape, pair
        self._gap = _gap(shape[1], routing or 0)

    def measure_xx(self, rounds: int) -> Claim:
        left, right = self._blocks(row=0)
        outcome, row = self._join_sideways(self._grid(left), self._grid(right), [], rounds)
        return Claim("MXX {} {}".format(*self._pair), [outcome], correct_x={self._pair[1]: row})

    def cnot(self, rounds: int) -> Claim:
        """The helper lies below the control, and the target to the right of the helper."""
        builder, (rows, columns), (control, target) = self._builder, self._shape, self._pair
        above, right = self._blocks(row=-1)
        seam, helper = self._new(_gap(rows, 0), columns), self._new(rows, columns)
        builder.prepare(np.vstack([seam, helper]).ravel().tolist(), "X")
        tall = _patch(np.vstack([self._grid(above), seam, helper]))
        records, _ = builder.rounds([tall, right], rounds)
        zz = _between(tall, records, "Z", np.vstack([self._grid(above)[-1:], seam, helper[:1]]))
        split = builder.measure(seam.ravel().tolist(), "X")
        xx, row = self._join_sideways(helper, self._grid(right), [above], rounds)
        read = builder.measure(helper.ravel().tolist(), "Z")
        return Claim(
            f"CX {control} {target}",
            correct_x={target: zz + row + [read[qubit] for qubit in helper[0]]},
            correct_z={control: xx + [split[qubit] for qubit in seam[:, -1]]},
        )

    def _blocks(self, row: int) -> list[Block]:
        """The pair. The first has its logical operators on its last column and on `row`, the second on its
        first column and first row.
        """
        grid, blocks = np.arange(self._code.n).reshape(self._shape), []
        for number in range(2):
            x, z = (grid[:, -1], grid[row]) if number == self._pair[0] else (grid[:, 0], grid[0])
            blocks.append(self._builder.block(self._code, logical_x=[x.tolist()], logical_z=[z.tolist()]))
        return [blocks[number] for number in self._pair]

    def _join_sideways(
        self, left: Numbers, right: Numbers, resting: list[Block], rounds: int
    ) -> tuple[list[int], list[int]]:
        """Join two patches. Returns the records of XX, and those of the routing's top row."""
        builder, seam = self._builder, self._new(self._shape[0], self._gap)
        builder.prepare(seam.ravel().tolist(), "Z")
        wide = _patch(np.hstack([left, seam, right]))
        records, *_ = builder.rounds([wide, *resting], rounds)
        split = builder.measure(seam.ravel().tolist(), "Z")
        outcome = _between(wide, records, "X", np.hstack([left[:, -1:], seam, right[:, :1]]))
        return outcome, [split[qubit] for qubit in seam[0]]

    def _grid(self, block: Block) -> Numbers:
        return np.reshape(block.qubits, self._shape)

    def _new(self, rows: int, columns: int) -> Numbers:
        return np.reshape(self._builder.qubits(rows * columns), (rows, columns))


def _gap(side: int, least: int) -> int:
    """The routing between two patches: at least one line, and such that their checkerboards agree."""
    gap = max(least, 1)
    return gap + (side + gap) % 2


def _between(patch: Patch, records: list[int], basis: str, region: Numbers) -> list[int]:
    """The records of the checks of one basis inside a region. Their product lies on its two edges."""
    inside = set(region.ravel().tolist())
    pairs = zip(patch.checks(), records, strict=True)
    return [record for (kind, support), record in pairs if kind == basis and support <= inside]
