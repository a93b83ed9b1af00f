"""The log odds of a matching's class: the complementary gap, corrected by the short cycles on each side.

The gap is how much heavier the lightest explanation in any other logical class is. Another class differs in
some observable, within some connected part of the graph, so each such pair is searched alone. Adding
detectors to the observable moves it off the inner edges. The boundary edges that still flip it then end on
one new node, and firing that node or not chooses the class (Gidney, Newman, Brooks and Jones,
arXiv:2312.04522).

Inner edges that keep the observable form its *seam*. They are held as the decoder chose them, then changed
one at a time. That is exact for parallel edges. On a torus it finds every loop that crosses the seam once,
so there the gap is an upper bound.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from pymatching import Matching
from scipy.sparse import coo_matrix, csc_matrix, identity
from scipy.sparse.csgraph import connected_components

import qeccat_core as qc
from qeccat_core.arrays import Bits, Bools, Floats, Numbers
from qeccat_mwpm.cycles import Cycles
from qeccat_mwpm.slope import fitted_slope

SEAM_EDGES = 5_000  # each costs a matching for every shot
_SAMPLES, _SAMPLE_SHOTS, _SAMPLE_EDGES = 16, 2048, 1 << 21  # at most, for the slope; edges of all matchings


class _Edges(NamedTuple):
    """Of one connected part. An end of -1 is the boundary, and a link is an edge that the decoder uses."""

    ends: Numbers
    weights: Floats
    is_link: Bools

    def take(self, chosen: Bools | Numbers) -> "_Edges":
        return _Edges(self.ends[chosen], self.weights[chosen], self.is_link[chosen])


class Gaps:
    """The natural log odds of a graph's shots; infinite where no other class is possible.

    `match` gives the links that the decoder chooses for some detections.
    """

    def __init__(self, graph: qc.DecodingGraph, match: Callable[[Bits], Bits]) -> None:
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
        self._graph, self._match = graph, match
        self._parts: list[tuple[Numbers, _Part]] = []
        for part in np.unique(parts[flips.row_weights > 0]):
            chosen = np.flatnonzero(parts == part)
            self._parts.append((usable[chosen], _Part(edges.take(chosen), flips.take_rows(chosen))))
        searches = [search for _, part in self._parts for search in part.searches]
        seams = sum(len(search.seam.ends) for search in searches)
        if seams > SEAM_EDGES:
            raise qc.InputError(
                f"mwpm's confidence would take {seams:,} matchings a shot, past the limit of {SEAM_EDGES:,}, "
                'since the observables cannot be moved to a boundary; use "bp-osd"'
            )
        work = len(ends) + sum(len(search.flips) * len(search.seam.ends) for search in searches)
        is_exact = not any(part.has_loops for _, part in self._parts)
        self._slope = 1.0 if is_exact else fitted_slope(self._samples(work))

    def of(self, detections: Bits) -> Floats:
        """For shots that the graph can explain."""
        chosen, gaps = self._chosen(detections), np.full(len(detections), np.inf)
        for own, part in self._parts:
            answers, copies = _distinct(chosen.take(own, axis=1))
            gaps = np.minimum(gaps, part.gaps(answers).min(axis=0, initial=np.inf)[copies])
        return np.minimum(self._slope * gaps, self._cap)

    def _chosen(self, detections: Bits) -> Bits:
        chosen = np.zeros((len(detections), len(self._graph.ends)), np.uint8)
        chosen[:, self._graph.links] = self._match(detections)
        return chosen

    def _samples(self, work: int) -> Iterator[tuple[Floats, Bools]]:
        """The odds and the outcome of each search, on shots that are the same in every version of numpy."""
        edges, stream = self._graph.edges, np.random.PCG64(0)
        shots = min(_SAMPLE_EDGES // work, _SAMPLE_SHOTS)
        for _ in range(_SAMPLES if shots else 0):
            truth = stream.random_raw((shots, edges.num_faults)) / 2.0**64 < edges.priors
            chosen, odds, wrong = self._chosen(edges.checks.apply(truth)), [], []
            missed = chosen ^ truth ^ (edges.priors > 0.5)
            for own, part in self._parts:
                odds += list(part.gaps(chosen.take(own, axis=1)))
                wrong += [missed[:, own[search.flips]].sum(axis=1) % 2 == 1 for search in part.searches]
            yield np.ravel(odds), np.ravel(wrong)


class _Part:
    """A connected part of the graph. `flips` is (edges, observables)."""

    def __init__(self, edges: _Edges, flips: qc.BinaryMatrix) -> None:
        detectors = np.unique(edges.ends[edges.ends >= 0])
        edges = edges._replace(ends=np.where(edges.ends < 0, -1, np.searchsorted(detectors, edges.ends)))
        supports = dict.fromkeys(tuple(row) for row in flips.T.supports() if row)
        searches = [_Search(edges, np.isin(np.arange(flips.shape[0]), row)) for row in supports]
        self.searches = [search for search in searches if search.has_rivals]
        nodes = len(detectors) + bool((edges.ends < 0).any())
        self.has_loops = len(edges.ends) > nodes  # besides the one that changes the class
        classes, (edge, observable) = np.zeros(flips.shape[0], np.uint64), flips.entries()
        np.bitwise_xor.at(classes, edge, np.random.PCG64(0).random_raw(flips.shape[1])[observable])
        self._cycles = Cycles(edges.ends, edges.weights, classes)

    def gaps(self, chosen: Bits) -> Floats:
        """(searches, rows of edges)."""
        rivals = [self._cycles.weigh(search.rivals(chosen)) for search in self.searches]
        return np.reshape(rivals, (-1, len(chosen))) - self._cycles.weigh(chosen)


class _Search:
    """For one observable in one connected part. The last node stands for the boundary that flips it."""

    def __init__(self, edges: _Edges, flips: Bools) -> None:
        nodes = int(edges.ends.max()) + 2
        flips, is_inner = _moved_outward(edges, flips), edges.ends[:, 1] >= 0
        self._two_sided = bool(flips[~is_inner].any() and not flips[~is_inner].all())
        self.flips, self._on_seam = flips, flips & is_inner
        self.seam = edges.take(self._on_seam)
        self.has_rivals = self._two_sided or bool(self._on_seam.any())

        ends = edges.ends.copy()
        ends[flips & ~is_inner & self._two_sided, 1] = nodes - 1
        rest = edges._replace(ends=ends).take(~self._on_seam)
        edge, side = np.nonzero((ends >= 0) & ~self._on_seam[:, None])
        self._checks = qc.BinaryMatrix.from_entries(ends[edge, side], edge, (nodes, len(ends)))
        self._weighing = _matcher(rest, nodes, csc_matrix((1, len(rest.ends)), dtype=np.uint8))
        self._tracing = _matcher(rest, nodes, identity(len(ends), np.uint8, "csc")[:, ~self._on_seam])

    def rivals(self, chosen: Bits) -> Bits:
        """For each row of edges, the lightest that explain the same shot and differ in the observable."""
        shots, used = self._checks.apply(chosen), chosen[:, self._on_seam]
        change = self._best_change(shots, used)
        rows = np.flatnonzero(change >= 0)
        shots[change < 0, -1] ^= 1
        shots[rows[:, None], self.seam.ends[change[rows]]] ^= 1
        used[rows, change[rows]] ^= 1
        rivals: Bits = self._tracing.decode_batch(shots)
        rivals[:, self._on_seam] = used
        return rivals

    def _best_change(self, shots: Bits, used: Bits) -> Numbers:
        """For each shot, the edge of the seam to flip, or -1 for the boundary's node."""
        best, least = np.full(len(shots), -1), np.full(len(shots), np.inf)
        if self._two_sided and len(self.seam.ends):
            least = self._weight_with(shots, np.array([-1]))
        for edge, (ends, weight) in enumerate(zip(self.seam.ends, self.seam.weights, strict=True)):
            total = self._weight_with(shots, ends) + np.where(used[:, edge], -weight, weight)
            best[total < least], least = edge, np.minimum(least, total)
        return best

    def _weight_with(self, shots: Bits, nodes: Numbers) -> Floats:
        """Of the lightest matching, once these nodes are flipped."""
        flipped = shots.copy()
        flipped[:, nodes] ^= 1
        return self._weighing.decode_batch(flipped, return_weights=True)[1]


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
