"""One batch of the search: stacks of rules, then the ends of the rows, then the order of the gates."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from qeccat_ldpccat.space import ends, gates, grids, stacks, tables
from qeccat_ldpccat.space.grids import EMPTY
from qeccat_ldpccat.space.trellis import Floats, Ints

Found = Iterator[dict[str, Any] | int]

_COUNTED_WEIGHTS = 8


def odds(weight: int) -> Floats:
    """What one more qubit does to the chance of a logical operator, by its number of checks.

    More checks tie its phase flip to a round more firmly. The two constants only steer the search. They fit
    the measured rates of eleven six-row codes under cat noise at 11 photons and kappa_ratio = 1.9e-4.
    """
    return 0.4 * 0.88 ** (np.arange(weight + 1) - 2.5)


class Explorer:
    """Each method yields candidates, and numbers of codes that it dropped."""

    def __init__(
        self, *, side: int, logical_qubits: int, min_distance: int, moves: int, orders: int, seed: int
    ) -> None:
        self.side, self.logical_qubits, self.min_distance = side, logical_qubits, min_distance
        self.moves, self.orders = moves, orders
        self.rng = np.random.default_rng(seed)

    def survey(self, weight: int, rows: int, part: int, parts: int, most: int, keep: int) -> Found:
        rules, seeds = grids.all_rules(weight, self.side), self.side - 1
        total = stacks.count(weight, self.side, rows)
        if total <= most:
            numbers = np.arange(part, total, parts)
        else:
            numbers = np.sort(self.rng.integers(total, size=len(range(part, most, parts))))
        choices = stacks.layerable(weight, self.side, rows)
        best, _ = stacks.best(choices, numbers, rules, stacks.narrow_words(seeds), odds(weight), keep)
        yield len(numbers) - len(best)
        for stack in best:
            strip = ends.first_strip(stack, rules, seeds, self.logical_qubits)
            bulk = np.r_[np.full(seeds, grids.FREE), stack]
            column = ends.middle(strip)
            if column is None:  # too short to have ends apart from a middle
                whole = grids.grow(stack, rules, seeds, -(-self.logical_qubits // seeds), 0)
                yield from self._candidates(whole, bulk, rules, None)
            else:
                least = grids.distance(strip, rules)
                yield from self._reshaped(strip, column, rules, [least] if least >= self.min_distance else [])

    def refine(self, parent: Mapping[str, Any]) -> Found:
        if state := parent.get("state"):
            rules, strip = grids.all_rules(state["weight"], self.side), np.array(state["strip"], np.int64)
            least = grids.distance(strip, rules)
            floors = range(least, max(least - 2, self.min_distance - 1), -1)
            yield from self._reshaped(strip, state["column"], rules, floors)

    def _reshaped(self, strip: Ints, column: int, rules: Ints, floors: Iterable[int]) -> Found:
        """The ends are shortened with the distance held at each of `floors` in turn."""
        weight = rules.shape[1]
        for least in floors:
            front = ends.shortened(
                strip, column, rules, odds(weight), self.logical_qubits, least, self.moves, self.rng
            )
            front = front or [strip]
            strip, offered = front[0], [front[at] for at in sorted({0, len(front) // 4, len(front) // 2})]
            yield max(self.moves - len(offered), 0)
            for each in offered:
                state = {"weight": weight, "column": column, "strip": each.tolist()}
                whole = ends.widened(each, column, self.logical_qubits)
                yield from self._candidates(whole, each[:, column], rules, state)

    def _candidates(self, grid: Ints, bulk: Ints, rules: Ints, state: object) -> Found:
        grid = tables.pruned(grid, rules)
        distance, counts = grids.light_operators(grid, rules, _COUNTED_WEIGHTS)
        codes = []
        if distance >= max(self.min_distance, 2):
            options = gates.row_orders(bulk, rules, self.rng)
            spaced = np.unique(np.linspace(0, len(options) - 1, self.orders + 1).astype(int))
            for at in spaced if options else ():
                table = tables.code_table(
                    grid, gates.scheduled(grid, rules, bulk, options[at]), self.side - 1
                )
                codes += [table] if table else []
        if not codes:
            yield 1
            return
        yield {
            "code": codes[0],
            "orders": codes[1:],
            "data": np.argwhere(grid != EMPTY)[:, ::-1].tolist(),
            "distance": distance,
            "counts": counts,
            "state": state,
        }
