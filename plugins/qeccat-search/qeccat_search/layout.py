"""Where a code's qubits lie on a plane, and how far its checks reach."""

import math
from collections.abc import Sequence

import attrs
import numpy as np

import qeccat_core as qc
from qeccat_core.arrays import Floats
from qeccat_search.protocol import Places

_FARTHEST = 1e6
_WIDEST_ROWS = 256  # tried for a code that comes without places


class NoLayout(qc.InputError):
    """These places are no chip."""


@attrs.frozen(eq=False)
class Layout:
    """(x, y) of each data qubit, and of each check's ancilla. No two share a place.

    locality: the side, in data sites, of the least square that holds any one check with its ancilla.
    """

    data: Floats
    ancillas: Floats
    locality: int


def lay_out(support: qc.BinaryMatrix, data: Places | None = None, ancillas: Places | None = None) -> Layout:
    """Check the places that are given, and choose the others. A row of `support` is a check."""
    checks, n = support.shape
    if data is None and ancillas is not None:
        raise NoLayout("its ancillas have places, but its data qubits have none")
    at = _in_rows(support) if data is None else _places(data, n, "data qubits", 1.0)
    low, high = _boxes(support, at)
    helpers = (
        _place_ancillas(at, low, high) if ancillas is None else _places(ancillas, checks, "ancillas", 0.5)
    )
    if len(np.unique(np.concatenate([at, helpers]), axis=0)) < n + checks:
        raise NoLayout("two of its qubits share a place")
    spans = np.maximum(high, helpers) - np.minimum(low, helpers)
    return Layout(at, helpers, math.ceil(spans[support.row_weights > 0].max(initial=0)) + 1)


def _places(given: Places, count: int, what: str, step: float) -> Floats:
    try:
        places = np.array(given, float).reshape(count, 2) + 0.0  # which makes -0.0 into 0.0
    except (TypeError, ValueError):
        places = None
    if places is None or len(given) != count:
        raise NoLayout(f"its {count:,} {what} need one (x, y) each")
    if not np.all(np.abs(places) <= _FARTHEST) or np.any(places % step):
        raise NoLayout(f"the places of its {what} must be multiples of {step:g}, within {_FARTHEST:,.0f}")
    return places


def _boxes(support: qc.BinaryMatrix, at: Floats) -> tuple[Floats, Floats]:
    """The least and the greatest (x, y) among each check's data qubits."""
    low, high = np.zeros((support.shape[0], 2)), np.zeros((support.shape[0], 2))
    used = np.flatnonzero(support.row_weights)
    if len(used):
        places, starts = at[support.indices], support.indptr[used]
        low[used], high[used] = np.minimum.reduceat(places, starts), np.maximum.reduceat(places, starts)
    return low, high


def _in_rows(support: qc.BinaryMatrix) -> Floats:
    """The qubits in their own order, in rows of the width that keeps the checks smallest."""
    n = support.shape[1]

    def rows(width: int) -> Floats:
        return np.stack([np.arange(n) % width, np.arange(n) // width], axis=1).astype(float)

    def reach(width: int) -> tuple[float, float]:
        low, high = _boxes(support, rows(width))
        return (high - low).max(initial=0), (high - low).sum()

    return rows(min([n, *range(2, min(n, _WIDEST_ROWS + 1))], key=reach))


def _place_ancillas(at: Floats, low: Floats, high: Floats) -> Floats:
    """Free sites of the half grid, near the checks' centres, under the least locality that has room."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import min_weight_full_bipartite_matching

    if not len(low):
        return np.zeros((0, 2))
    taken = {(x, y) for x, y in (2 * at).astype(int).tolist()}
    span = max(int((high - low).max()), 1)
    # In half steps. The centre of a check is always within its reach, so only sites near it are offered.
    centres, near = (low + high).astype(int).tolist(), 2
    while True:
        first, last = (2 * (high - span)).astype(int).tolist(), (2 * (low + span)).astype(int).tolist()
        numbers: dict[tuple[int, int], int] = {}
        offers = [
            (check, numbers.setdefault(site, len(numbers)), 1 + (site[0] - x) ** 2 + (site[1] - y) ** 2)
            for check, (x, y) in enumerate(centres)
            for site in _sites(first[check], last[check], x, y, near)
            if site not in taken
        ]
        if len(numbers) >= len(low):
            rows, columns, costs = np.array(offers, np.int32).T
            graph = csr_array((costs.astype(float), (rows, columns)), (len(low), len(numbers)))
            try:
                matched, sites = min_weight_full_bipartite_matching(graph)
                return np.array(list(numbers), float)[sites[np.argsort(matched)]] / 2
            except ValueError:  # too crowded
                pass
        if near < 2 * span:
            near *= 2
        else:
            span += 1


def _sites(first: Sequence[int], last: Sequence[int], x: int, y: int, near: int) -> list[tuple[int, int]]:
    across = range(max(first[0], x - near), min(last[0], x + near) + 1)
    return [(i, j) for i in across for j in range(max(first[1], y - near), min(last[1], y + near) + 1)]
