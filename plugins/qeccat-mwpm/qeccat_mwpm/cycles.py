"""The short cycles of a graph, which lead from one explanation of a shot to others of the same class.

Flipping a cycle multiplies an explanation's odds by some x. Taken as independent, the cycles make its class
likelier than itself by the product of 1 + x.
"""

import numpy as np
from scipy.sparse import csr_matrix

from qeccat_core.arrays import Bits, Floats, Numbers, Words

_MOST_EDGES = 24  # from a node to busier ones, the lightest; this and the next bound the work on dense graphs
_MOST_ROUTES = 6  # between two nodes, the lightest


class Cycles:
    """Those of three and four edges whose `classes` cancel. An end of -1 is the boundary."""

    def __init__(self, ends: Numbers, weights: Floats, classes: Words) -> None:
        cycles = short_cycles(ends, weights, classes)
        cycle, place = np.nonzero(cycles >= 0)
        edge = cycles[cycle, place]
        self._shares = csr_matrix((weights[edge], (edge, cycle)), (len(weights), len(cycles)))
        self._weights, self._totals = weights, np.bincount(cycle, weights[edge], len(cycles))
        self._unused = np.log1p(np.exp(-self._totals))

    def weigh(self, chosen: Bits) -> Floats:
        """Minus the log odds of the class of each row of edges, up to a constant."""
        shot, edge = np.divmod(np.flatnonzero(chosen.view(bool)), chosen.shape[1])
        edges = csr_matrix((np.ones(len(edge)), (shot, edge)), chosen.shape)
        used = edges @ self._shares  # for each cycle that a row touches, the weight that they share
        used.data = np.logaddexp(0, 2 * used.data - self._totals[used.indices]) - self._unused[used.indices]
        return edges @ self._weights - used @ np.ones(len(self._totals))


def short_cycles(ends: Numbers, weights: Floats, classes: Words) -> Numbers:
    """A row of four edges for each cycle, filled up with -1.

    A cycle is two routes from its busiest node to another, each of one edge or two. Starting there keeps the
    work linear, although the boundary has so many edges (Chiba and Nishizeki, SIAM J. Comput. 14, 210).
    """
    rank = np.argsort(np.argsort(-np.bincount(ends.ravel() + 1), kind="stable"))
    busier, other = np.sort(rank[ends + 1], axis=1).T
    edges = _lightest(weights, _MOST_EDGES, other)
    tails, heads = np.r_[busier[edges], other[edges]], np.r_[other[edges], busier[edges]]
    outward = np.argsort(tails, kind="stable")
    begins = np.searchsorted(tails[outward], np.arange(len(rank) + 1))
    first, step = _ranges(begins[other[edges]], begins[other[edges] + 1])
    first, second, end = edges[first], np.tile(edges, 2)[outward[step]], heads[outward[step]]
    onward = end > busier[first]
    first, end = np.r_[edges, first[onward]], np.r_[other[edges], end[onward]]
    second = np.r_[np.full(len(edges), -1), second[onward]]

    keys = busier[first], end, classes[first] ^ np.append(classes, np.uint64(0))[second]
    routes = _lightest(weights[first] + np.append(weights, 0)[second], _MOST_ROUTES, *keys)
    one, two = (routes[each] for each in _ranges(_run_starts(keys, routes), np.arange(len(routes))))
    # A triangle has two nodes to end at.
    is_twice = (second[one] < 0) & (other[first[two]] > end[two])
    is_twice |= (second[two] < 0) & (other[first[one]] > end[one])
    return np.stack([first[one], second[one], first[two], second[two]], axis=1)[~is_twice]


def _lightest(weights: Floats, most: int, *keys: Numbers | Words) -> Numbers:
    """The `most` lightest of the items with equal keys, sorted by key."""
    order = np.lexsort([weights, *keys])
    return order[np.arange(len(order)) - _run_starts(keys, order) < most]


def _run_starts(keys: tuple[Numbers | Words, ...], order: Numbers) -> Numbers:
    """For each place in `order`, the first that has its keys."""
    is_new = np.any([key[order[1:]] != key[order[:-1]] for key in keys], axis=0)
    return np.maximum.accumulate(np.arange(len(order)) * np.r_[False, is_new][: len(order)])


def _ranges(starts: Numbers, stops: Numbers) -> tuple[Numbers, Numbers]:
    """Every i with every number from `starts[i]` up to `stops[i]`."""
    sizes = stops - starts
    owners = np.repeat(np.arange(len(sizes)), sizes)
    return owners, np.arange(len(owners)) + (stops - np.cumsum(sizes))[owners]
