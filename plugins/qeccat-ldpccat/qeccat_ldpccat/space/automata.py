"""The space `automaton`: what it offers to `qeccat search`."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import attrs

import qeccat_core as qc

Plain = Mapping[str, Any]

_SIDE, _USUAL_WEIGHT, _MOST_WEIGHT = 3, 4, 5
_BLOCK, _LARGEST_BLOCK = 400, 4000  # logical qubits
_BATCH = 10_000_000  # stacks of rules


class Survey(NamedTuple):
    """Part `part` of `parts` of the stacks of one check weight and height."""

    weight: int
    rows: int
    part: int
    parts: int


@attrs.frozen(kw_only=True)
class Automata:
    """Planar cellular-automaton codes, with a rule for each row and rules of their own at the rows' ends.

    A check has at most 5 qubits in a square of 3 by 3, one of them alone in the top row. No qubit has more
    checks than a check has qubits, so a round has that many layers of gates.
    """

    rows: tuple[int, ...] = qc.setting((3, 4, 5, 6, 7, 8), "heights to try", minimum=2, maximum=9)
    stacks: int = qc.setting(
        100_000_000,
        "stacks of rules to screen for each height and check weight; a random sample if there are more",
        minimum=1,
        maximum=10**11,
    )
    keep: int = qc.setting(2, "stacks of each batch whose ends are reshaped", minimum=1, maximum=100)
    moves: int = qc.setting(6000, "changes tried in one reshaping of the ends", minimum=0, maximum=10**7)
    refinements: int = qc.setting(2, "later generations, which reshape the survivors", minimum=0, maximum=100)
    parents: int = qc.setting(8, "survivors reshaped in each of those", minimum=1, maximum=1000)
    orders: int = qc.setting(1, "other gate orders to offer with each code", minimum=0, maximum=20)

    def generations(self, limits: Plain) -> Sequence[int]:
        return [len(self._surveys(limits))] + [self.parents] * (self.refinements if self.moves else 0)

    def explore(self, expedition: Plain) -> Iterator[dict[str, Any] | int]:
        from qeccat_ldpccat.space.explorer import Explorer  # it loads numba

        limits, batch = expedition["limits"], expedition["batch"]
        explorer = Explorer(
            side=_side(limits),
            logical_qubits=_block(limits),
            min_distance=limits["min_distance"],
            moves=self.moves,
            orders=self.orders,
            seed=expedition["seed"],
        )
        if not expedition["generation"]:
            yield from explorer.survey(*self._surveys(limits)[batch], self.stacks, self.keep)
        elif parents := expedition["parents"]:
            yield from explorer.refine(parents[batch * len(parents) // expedition["batches"]])

    def _surveys(self, limits: Plain) -> list[Survey]:
        from qeccat_ldpccat.space import stacks

        side = _side(limits)
        heaviest = min(limits["check_weight"] or _USUAL_WEIGHT, _MOST_WEIGHT, 1 + side * (side - 1))
        if side < 2 or heaviest < 2:
            raise qc.InputError("an automaton's checks need a locality and a check_weight of 2 or more")
        if _block(limits) > _LARGEST_BLOCK:
            raise qc.InputError(f"a block holds at most {_LARGEST_BLOCK:,} logical qubits; raise max_blocks")
        heights = [rows for rows in sorted(set(self.rows)) if rows >= side]
        if not heights:
            raise qc.SettingError("rows", self.rows, f"{side - 1} rows are free, so it needs {side} or more")
        each = {rows: 2 * rows / (side - 1) - 1 for rows in heights}  # qubits per logical one, without ends
        most = limits["max_qubits"]
        heights = [rows for rows in heights if not most or each[rows] * limits["logical_qubits"] <= most]
        if not heights:
            least = min(each.values()) * limits["logical_qubits"]
            raise qc.InputError(f"max_qubits = {most}, but {min(each)} rows already take {least:,.0f} qubits")
        surveys = []
        for weight in range(min(heaviest, _USUAL_WEIGHT), heaviest + 1):
            for rows in heights:
                parts = -(-min(stacks.count(weight, side, rows), self.stacks) // _BATCH)
                surveys += [Survey(weight, rows, part, parts) for part in range(parts)]
        return surveys


def _side(limits: Plain) -> int:
    return int(min(limits["locality"] or _SIDE, _SIDE))


def _block(limits: Plain) -> int:
    """The logical qubits of one block. The ends cost less in a longer one, but it is slower to measure."""
    wanted = int(limits["logical_qubits"])
    return -(-wanted // min(-(-wanted // _BLOCK), int(limits["max_blocks"] or wanted)))
