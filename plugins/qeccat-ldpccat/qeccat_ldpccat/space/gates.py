"""The order of the gates: a layer for each qubit of each check, with as few layers as the checks allow."""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from qeccat_ldpccat.space.grids import EMPTY
from qeccat_ldpccat.space.trellis import Ints

Site = tuple[int, int]
Order = tuple[int, ...]
Gates = dict[Site, dict[int, Site]]
"""By apex, and then by layer, the qubit that a check meets."""

_DRAWS = 200


def row_orders(column: Ints, rules: Ints, rng: np.random.Generator) -> list[dict[int, Order]]:
    """Different random orders, by row, for checks that repeat `column` along the rows.

    A phase flip between two of a qubit's gates fires its checks in different rounds. The orders that leave
    the least room for that come first.
    """
    weight = rules.shape[1]
    every = list(itertools.permutations(range(weight)))
    found: dict[tuple[Order, ...], float] = {}
    rows = np.flatnonzero(column >= 0).tolist()
    for _ in range(_DRAWS):
        busy: list[set[int]] = [set() for _ in column]
        chosen = []
        for row in rows:
            heights = (row + rules[column[row], :, 0]).tolist()
            fits = [o for o in every if all(at not in busy[y] for y, at in zip(heights, o, strict=True))]
            if not fits:
                break
            chosen.append(fits[rng.integers(len(fits))])
            for y, layer in zip(heights, chosen[-1], strict=True):
                busy[y].add(layer)
        else:
            found[tuple(chosen)] = sum(_spread(sorted(layers), weight) for layers in busy)
    return [dict(zip(rows, orders, strict=True)) for orders in sorted(found, key=found.__getitem__)]


def _spread(layers: Sequence[int], weight: int) -> float:
    """The sum of the square roots of the waits between a qubit's gates, in steps. A layer takes two."""
    steps = [2 * layer for layer in layers] + [2 * layer + 2 * weight + 1 for layer in layers[:1]]
    return sum(math.sqrt(after - before) for before, after in itertools.pairwise(steps))


def scheduled(grid: Ints, rules: Ints, column: Ints, orders: dict[int, Order]) -> Gates:
    """A check with the rule of its row in `column` starts with that row's order. The others are fitted in,
    by swapping two layers along the shortest path where they must (König's theorem).
    """
    present = {(int(row), int(x)) for row, x in np.argwhere(grid != EMPTY)}
    gates: Gates = {}
    visitors: Gates = {site: {} for site in present}
    waiting = []
    for row, x in np.argwhere(grid >= 0).tolist():
        gates[row, x] = {}
        for cell, (up, right) in enumerate(rules[grid[row, x]].tolist()):
            if (site := (row + up, x + right)) not in present:
                continue
            if grid[row, x] == column[row]:
                gates[row, x][orders[row][cell]], visitors[site][orders[row][cell]] = site, (row, x)
            else:
                waiting.append(((row, x), site))
    layers = set(range(rules.shape[1]))
    for apex, site in waiting:
        for_check, for_qubit = layers - gates[apex].keys(), layers - visitors[site].keys()
        pairs = itertools.product(sorted(for_check), sorted(for_qubit))
        paths = {pair: _path((visitors, gates), site, pair) for pair in pairs}
        layer, spare = min(paths, key=lambda pair: len(paths[pair]))
        for own in paths[layer, spare]:
            swapped = {new: own.pop(old) for old, new in ((layer, spare), (spare, layer)) if old in own}
            own.update(swapped)
        gates[apex][layer], visitors[site][layer] = site, apex
    return gates


def _path(sides: tuple[Gates, Gates], start: Site, layers: tuple[int, int]) -> list[dict[int, Site]]:
    """The gates of each qubit and check that is reached from `start` by the two layers in turn."""
    path = [sides[0][start]]
    while (node := path[-1].get(layers[1 - len(path) % 2])) is not None:
        path.append(sides[len(path) % 2][node])
    return path if len(path) > 1 else []
