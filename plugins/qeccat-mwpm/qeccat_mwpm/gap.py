"""The complementary gap: how much heavier the lightest explanation in any other logical class is.

Another class differs in some observable, within some connected part of the graph, so each such pair is
searched alone. Adding detectors to the observable moves it off the inner edges. The boundary edges that
still flip it then end on one new node, and firing that node or not chooses the class (Gidney, Newman,
Brooks and Jones, arXiv:2312.04522).

Inner edges that keep the observable form its *seam*. They are held as the decoder chose them, then changed
one at a time. That is exact for parallel edges. On a torus it finds every loop that crosses the seam once,
so there the gap is an upper bound.
"""

from typing import NamedTuple

import numpy as np
from pymatching import Matching
from scipy.sparse import coo_matrix, csc_matrix
from scipy.sparse.csgraph import connected_components

import qeccat_core as qc
from qeccat_core.arrays import Bits, Bools, Floats, Numbers

SEAM_EDGES = 5_000  # each costs a matching for every shot


class _Edges(NamedTuple):
    """Of one connected part. An end of -1 is the boundary, and a link is an edge that the decoder uses."""

    ends: Numbers
    weights: Floats
    is_link: Bools

    def take(self, chosen: Bools | Numbers) -> "_Edges":
        return _Edges(self.ends[chosen], self.weights[chosen], self.is_link[chosen])


class Gaps:
    """The gaps of a graph's shots, in natural log odds; infinite where no other class is possible."""

    def __init__(self, graph: qc.DecodingGraph) -> None:
        priors, ends = graph.edges.priors, graph.ends.astype(np.int64)
        uncertain = (priors > 0) & (priors < 1)
        with np.errstate(divide="ignore"):
            weights = np.abs(np.log1p(-priors) - np.log(priors))
        self._cap = weights[uncertain & (ends[:, 0] < 0)].min(initial=np.inf)  # of undetectable faults
        usable = np.flatnonzero(uncertain & (ends[:, 0] >= 0))
        edges = _Edges(ends, weights, np.isin(np.arange(len(ends)), graph.links)).take(usable)
        flips = graph.edges.observables.T.take_rows(usable)

        inner, size = edges.ends[edges.ends[:, 1] >= 0], graph.faults.num_detectors
        joined = coo_matrix((np.ones(len(inner), bool), tuple(inner.T)), (size, size))
        parts = connected_components(joined, directed=False)[1][edges.ends[:, 0]]
        self._parts: list[tuple[Numbers, list[_Search]]] = []
        for part in np.unique(parts[flips.row_weights > 0]):
            chosen = np.flatnonzero(parts == part)
            own = edges.take(chosen)
            detectors = np.unique(own.ends[own.ends >= 0])
            own = own._replace(ends=np.where(own.ends < 0, -1, np.searchsorted(detectors, own.ends)))
            supports = dict.fromkeys(tuple(row) for row in flips.take_rows(chosen).T.supports() if row)
            searches = [_Search(own, np.isin(np.arange(len(chosen)), row)) for row in supports]
            self._parts.append((detectors, searches))
        seams = sum(len(search.seam.ends) for _, searches in self._parts for search in searches)
        if seams > SEAM_EDGES:
            raise qc.InputError(
                f"mwpm's confidence would take {seams:,} matchings a shot, past the limit of {SEAM_EDGES:,}, "
                'since the observables cannot be moved to a boundary; use "bp-osd"'
            )

    def of(self, residual: Bits) -> Floats:
        """For shots that the graph can explain, as its `residual` gives them."""
        gaps = np.full(len(residual), self._cap)
        for detectors, searches in self._parts:
            shots, copies = _distinct(residual.take(detectors, axis=1))
            gaps = np.minimum(gaps, np.min([search.gaps(shots) for search in searches], axis=0)[copies])
        return np.maximum(gaps, 0)  # PyMatching rounds its weights


class _Search:
    """For one observable in one connected part. The last node stands for the boundary that flips it."""

    def __init__(self, edges: _Edges, flips: Bools) -> None:
        self._nodes = nodes = int(edges.ends.max()) + 2
        flips, is_inner = _moved_outward(edges, flips), edges.ends[:, 1] >= 0
        self._two_sided = bool(flips[~is_inner].any() and not flips[~is_inner].all())
        on_seam, on_side = flips & is_inner, flips & ~is_inner & self._two_sided
        self.seam = edges.take(on_seam)
        self._seam_checks = _incidence(self.seam.ends, nodes)

        # The whole part, which says how often the side is reached, and which edges of the seam are used.
        rows = np.where(on_seam, np.cumsum(on_seam), 0)
        marked = np.flatnonzero(on_seam | on_side)
        shape = len(self.seam.ends) + 1, len(flips)
        marks = csc_matrix((np.ones(len(marked), np.uint8), (rows[marked], marked)), shape)
        self._whole = _matcher(edges.take(edges.is_link), nodes, marks[:, edges.is_link])

        ends = edges.ends.copy()
        ends[on_side, 1] = nodes - 1
        rest = edges._replace(ends=ends).take(~on_seam)
        self._cut = _matcher(rest, nodes, csc_matrix((1, len(rest.ends)), dtype=np.uint8))

    def gaps(self, detections: Bits) -> Floats:
        others = np.full(len(detections), np.inf)
        if not self._two_sided and not len(self.seam.ends):
            return others
        shots = np.pad(detections, [(0, 0), (0, 1)])
        marks, lightest = self._whole.decode_batch(shots, return_weights=True)
        used = marks[:, 1:]
        if used.any():
            shots ^= (used @ self._seam_checks.T) & 1
        if self._two_sided:
            shots[:, -1] = 1 - marks[:, 0]
            others = self._cut.decode_batch(shots, return_weights=True)[1]
            shots[:, -1] ^= 1
        for ends, weight, was_used in zip(self.seam.ends, self.seam.weights, used.T, strict=True):
            shots[:, ends] ^= 1
            rest = self._cut.decode_batch(shots, return_weights=True)[1]
            others = np.minimum(others, rest + np.where(was_used, -weight, weight))
            shots[:, ends] ^= 1
        return others + used @ self.seam.weights - lightest


def _moved_outward(edges: _Edges, flips: Bools) -> Bools:
    """The observable plus detectors: on few inner links, on none if that can be, and cutting no node off."""
    inner = np.flatnonzero(edges.is_link & (edges.ends[:, 1] >= 0))
    pairs, nodes = edges.ends[inner], int(edges.ends.max()) + 1
    while True:
        added = np.append(_clearing_a_tree(pairs, flips[inner], nodes), False)  # -1 is the boundary
        flips = flips ^ added[edges.ends[:, 0]] ^ added[edges.ends[:, 1]]
        # A straighter seam is shorter, and fewer loops cross it three times.
        excess = np.bincount(pairs.ravel(), np.repeat(2.0 * flips[inner] - 1, 2), nodes)
        if excess.max() <= 0:
            return flips
        moved = np.append(excess > 0, False)
        moved[pairs[moved[pairs].all(axis=1)].max(axis=1)] = False  # never two neighbours at once
        flips = flips ^ moved[edges.ends[:, 0]] ^ moved[edges.ends[:, 1]]


def _clearing_a_tree(pairs: Numbers, flips: Bools, nodes: int) -> Bools:
    """The detectors to add so that a spanning tree is clear. Edges that are clear already stay so."""
    clear = coo_matrix((np.ones((~flips).sum(), bool), tuple(pairs[~flips].T)), (nodes, nodes))
    count, regions = connected_components(clear, directed=False)
    neighbours: list[set[int]] = [set() for _ in range(count)]
    for first, second in regions[pairs[flips]].tolist():
        neighbours[first].add(second)
        neighbours[second].add(first)
    sides, reached = {0: False}, [0]
    for region in reached:
        for other in sorted(neighbours[region] - sides.keys()):
            sides[other] = not sides[region]
            reached.append(other)
    return np.array([sides[region] for region in range(count)])[regions]


def _incidence(ends: Numbers, nodes: int) -> csc_matrix:
    edge, side = np.nonzero(ends >= 0)
    return csc_matrix((np.ones(len(edge), np.uint8), (ends[edge, side], edge)), (nodes, len(ends)))


def _matcher(edges: _Edges, nodes: int, marks: csc_matrix) -> Matching:
    return Matching.from_check_matrix(
        _incidence(edges.ends, nodes),
        weights=edges.weights,
        faults_matrix=marks,
        merge_strategy="smallest-weight",
        use_virtual_boundary_node=True,
    )


def _distinct(shots: Bits) -> tuple[Bits, Numbers]:
    """The different shots, and which of them each shot is."""
    packed = np.packbits(shots, axis=1)
    _, first, copies = np.unique(packed.view(f"V{packed.shape[1]}").ravel(), True, True)
    return shots[first], copies
