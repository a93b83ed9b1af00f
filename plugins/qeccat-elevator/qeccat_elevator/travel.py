"""The elevator's circuit: one ancilla block travels along a column of repetition codes."""

from collections.abc import Iterable, Sequence

import attrs
import numpy as np

import qeccat_core as qc


@attrs.frozen
class Travel:
    """A round is one inner round of every block. The ancilla passes one data block between two rounds.

    It measures an outer check in each sweep of the column, going up and down in turn.
    """

    length: int  # of a block
    blocks: int  # of data
    checks: tuple[tuple[int, ...], ...]  # the blocks of each outer check
    least_cycles: int  # outer cycles in a memory that sees bit flips

    @property
    def sweep(self) -> int:
        """The rounds from the ancilla's preparation to its measurement."""
        return max(self.length, self.blocks + 1)

    @property
    def period(self) -> int:
        """The rounds in an outer cycle, which measures every outer check once."""
        return self.sweep * len(self.checks)

    def digest(self) -> str:
        return qc.fingerprint(["full sweeps", self.length, self.checks])

    def rounds(self, least: int, basis: str) -> int:
        """Whole outer cycles. Bit flips need several, since the perfect rounds at the two ends spare them."""
        return self.period * max(-(-least // self.period), 1 if basis == "x" else self.least_cycles)

    def write(self, rounds: int, basis: str) -> qc.MemoryText:
        column, cycles = _Column(self, basis), rounds // self.period
        column.perfect_round()
        column.lines.append("TICK[noiseless]")
        for _ in range(cycles):
            for check in range(len(self.checks)):
                column.measure_outer(check)
        column.perfect_round()
        final = np.concatenate([column.data(column.row(block)) for block in range(self.blocks)])
        note = (
            f"a round, or cycle, is an inner round with its transversal gates; {self.period:,} of them "
            "measure every outer check once, and rounds is raised to enough such outer cycles"
        )
        return qc.MemoryText("\n".join(column.lines), final, np.array(column.is_z, bool), (note,))


class _Column:
    """Rows of data qubits, and after them all the rows of inner ancillas. The ancilla block starts last."""

    def __init__(self, travel: Travel, basis: str) -> None:
        self._travel, self._length, self._basis = travel, travel.length, basis
        self._rows = range(travel.blocks + 1)
        self._ancilla = travel.blocks
        self._records = self._time = 0
        self.lines: list[str] = []
        self.is_z: list[bool] = []
        # For each row: the records of its inner checks, and the rows over which gates have since spread them.
        self._inner: dict[int, tuple[range, set[int]]] = {}
        self._outer: dict[int, Sequence[int]] = {}

    def row(self, block: int) -> int:
        return block + (block >= self._ancilla)

    def data(self, row: int) -> range:
        return range(row * self._length, (row + 1) * self._length)

    def perfect_round(self) -> None:
        rows, now = [self.row(block) for block in range(self._travel.blocks)], {}
        for row in rows:
            pairs = [f"X{qubit}*X{qubit + 1}" for qubit in self.data(row)[:-1]]
            now[row] = self._measure("MPP[noiseless]", pairs)
        self._compare_inner(now)
        for check, blocks in enumerate(self._travel.checks):
            product = "*".join(f"Z{qubit}" for block in blocks for qubit in self.data(rows[block]))
            self._compare_outer(check, self._measure("MPP[noiseless]", [product]))

    def measure_outer(self, check: int) -> None:
        travel, step = self._travel, -1 if self._ancilla else 1
        self._line("R", self.data(self._ancilla))
        for passed in range(travel.sweep):
            if 0 < passed <= travel.blocks:
                row = self._ancilla + step
                self._pass(row, couples=min(row, self._ancilla) in travel.checks[check])
            self._inner_round()
            if passed == travel.sweep - 1:
                del self._inner[self._ancilla]
                self._compare_outer(check, self._measure("M", self.data(self._ancilla)))
            self.lines.append("TICK")
            self._time += 1

    def _pass(self, row: int, *, couples: bool) -> None:
        """A SWAP is three transversal CNOTs. A CNOT from the data to the ancilla cancels the first."""
        forth, back = (row, self._ancilla), (self._ancilla, row)
        for control, target in [forth, back, forth][couples:]:
            self._line("CX", _interleaved(self.data(control), self.data(target)))
            self.lines.append("TICK")
            for _, rows in self._inner.values():
                rows ^= {target} if control in rows else set()
        self._ancilla = row

    def _inner_round(self) -> None:
        """Four steps, of which the last is left open."""
        width, first = self._length - 1, len(self._rows) * self._length
        ancillas = range(first, first + len(self._rows) * width)
        self._line("RX", ancillas)
        for offset in (0, 1):
            data = [qubit + offset for row in self._rows for qubit in self.data(row)[:-1]]
            self.lines.append("TICK")
            self._line("CX", _interleaved(ancillas, data))
        self.lines.append("TICK")
        records = self._measure("MX", ancillas)
        self._compare_inner({row: records[row * width : (row + 1) * width] for row in self._rows})

    def _compare_inner(self, now: dict[int, range]) -> None:
        for row, (before, rows) in self._inner.items() if self._basis != "z" else ():
            for at, records in enumerate(zip(before, *(now[each] for each in rows), strict=True)):
                self._detector(row * self._length + at, records, is_z=False)
        self._inner = {row: (records, {row}) for row, records in now.items()}

    def _compare_outer(self, check: int, records: Sequence[int]) -> None:
        if check in self._outer and self._basis != "x":
            self._detector(len(self._rows) * self._length + check, [*self._outer[check], *records], is_z=True)
        self._outer[check] = records

    def _detector(self, place: int, records: Iterable[int], *, is_z: bool) -> None:
        self._line(f"DETECTOR({place}, {self._time})", [f"rec[{each - self._records}]" for each in records])
        self.is_z.append(is_z)

    def _measure(self, name: str, targets: Sequence[object]) -> range:
        self._line(name, targets)
        self._records += len(targets)
        return range(self._records - len(targets), self._records)

    def _line(self, name: str, targets: Sequence[object]) -> None:
        if targets:
            self.lines.append(f"{name} {' '.join(map(str, targets))}")


def _interleaved(controls: Sequence[int], targets: Sequence[int]) -> list[int]:
    return [qubit for pair in zip(controls, targets, strict=True) for qubit in pair]
