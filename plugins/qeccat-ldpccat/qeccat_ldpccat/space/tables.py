"""From a grid and its gates to the [code] table that builds them."""

from collections import Counter

import numpy as np

from qeccat_ldpccat import shapes
from qeccat_ldpccat.masks import write_mask
from qeccat_ldpccat.space.gates import Gates
from qeccat_ldpccat.space.grids import EMPTY, FREE
from qeccat_ldpccat.space.trellis import Ints

Pattern = tuple[tuple[int, int, int], ...]
"""A check's gates as (rows up, columns right, layer) from its apex, in reading order; so the apex is last."""


def pruned(grid: Ints, rules: Ints) -> Ints:
    """Without the qubits that are alone in their own checks, or the empty columns at its sides."""
    margin = np.abs(rules).max()
    padded = np.pad(grid, margin, constant_values=EMPTY)
    for row, x in np.argwhere(padded >= 0):
        up, right = rules[padded[row, x], 1:].T
        if (padded[row + up, x + right] == EMPTY).all():
            padded[row, x] = EMPTY
    columns = np.flatnonzero((padded != EMPTY).any(axis=0))
    return np.ascontiguousarray(padded[margin:-margin, columns[0] : columns[-1] + 1])


def code_table(grid: Ints, gates: Gates, depth: int) -> dict[str, object] | None:
    """None if there are too few letters. A check shares the letter of a larger one that is cut down to it."""
    present = {(row, x) for row, x in np.argwhere(grid != EMPTY).tolist()}
    patterns = {
        (row, x): tuple(sorted((y - row, z - x, layer) for layer, (y, z) in own.items()))
        for (row, x), own in gates.items()
    }
    uses = Counter(patterns.values())
    lettered: list[Pattern] = []
    picture = np.where(grid == FREE, shapes.FREE, shapes.EMPTY)
    for (row, x), pattern in sorted(patterns.items(), key=lambda each: (-uses[each[1]], -len(each[1]))):
        cut = [tuple(g for g in other if (row + g[0], x + g[1]) in present) for other in lettered]
        if pattern not in cut:
            lettered.append(pattern)
            cut.append(pattern)
        if len(lettered) > len(shapes.LETTERS):
            return None
        picture[row, x] = shapes.LETTERS[cut.index(pattern)]
    return {
        "name": "automaton",
        "boundary": "planar",
        "shape": ["".join(row) for row in picture],
        "masks": [write_mask(depth, [(depth + up, x) for up, x, _ in each[:-1]]) for each in lettered],
        "orders": ["".join(str(layer) for _, _, layer in (each[-1], *each[:-1])) for each in lettered],
    }
