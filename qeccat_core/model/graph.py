"""Fault models as graphs, for the decoders that need one."""

from functools import cached_property

import attrs
import numpy as np

from qeccat_core.arrays import Bits, Floats, Indices, Numbers
from qeccat_core.errors import DecodingError, InputError
from qeccat_core.gf2 import BitMatrix
from qeccat_core.gf2.sparse import BinaryMatrix
from qeccat_core.model.faults import FaultModel
from qeccat_core.model.pieces import matched_parts
from qeccat_core.model.splits import with_pieces as with_pieces


@attrs.frozen(eq=False, slots=False)
class DecodingGraph:
    """The model `faults` as one whose faults, the `edges`, touch at most two detectors each.

    Edges with the same detectors and observables are merged; those that differ in their observables stay
    apart. Edge j joins `ends[j]`, where -1 is the boundary (an undetectable fault has two). It has the
    effect of the fault `sources[j]`, or -1 if it is only ever a piece of faults.

    A decoder needs only the `links`, which form a simple graph with finite `weights` of at least 0. It
    chooses links that explain `residual(detections)`, adds up their columns of `link_flips` or
    `link_faults`, and hands the sums to `flips` or `corrections`.
    """

    faults: FaultModel
    edges: FaultModel
    ends: Indices
    sources: Numbers

    @cached_property
    def links(self) -> Numbers:
        """The edges that are detectable and uncertain; of parallel ones, the lightest."""
        priors = self.edges.priors
        usable = np.flatnonzero((self.ends[:, 0] >= 0) & (priors > 0) & (priors < 1))
        usable = usable[np.argsort(-np.minimum(priors, 1 - priors)[usable], kind="stable")]
        return usable[np.unique(_pair_keys(self.ends[usable]), return_index=True)[1]]

    @cached_property
    def weights(self) -> Floats:
        """The log of the odds against each link doing the less likely thing."""
        priors = self.edges.priors[self.links]
        return np.abs(np.log1p(-priors) - np.log(priors))

    @cached_property
    def link_flips(self) -> BinaryMatrix:
        """(observables, links)."""
        return self.edges.observables.take_columns(self.links)

    @cached_property
    def link_faults(self) -> BinaryMatrix:
        """(faults + edges with no source, links)."""
        return self._edge_faults.take_columns(self.links)

    def residual(self, detections: Bits) -> Bits:
        """What is left to explain once each edge with a prior above a half is taken to have happened."""
        return detections ^ self._likely_detections if len(self._likely) else detections

    def relevant(self, detections: Bits) -> Bits:
        """The residual without the detections that cannot change a predicted flip, such as those of the other
        basis in a memory circuit. It serves for `flips`, and not for `corrections`.
        """
        residual = self.residual(detections)
        return residual if self._mask is None else residual & self._mask

    def flips(self, sums: Bits) -> Bits:
        """The predicted flips, from each shot's sum of columns of `link_flips`."""
        return sums ^ self._likely_flips if len(self._likely) else sums

    def corrections(self, sums: Bits) -> Bits:
        """The chosen faults, from each shot's sum of columns of `link_faults`."""
        return self._whole(sums ^ _column_sum(self._edge_faults, self._likely) if len(self._likely) else sums)

    def whole_faults(self, edges: Bits) -> Bits:
        """Faults with the effect of chosen edges: (shots, edges) to (shots, faults)."""
        return self._whole(self._edge_faults.apply(edges))

    def _whole(self, sums: Bits) -> Bits:
        count = self.faults.num_faults
        if sums.shape[1] == count:
            return sums
        chosen = sums[:, :count].copy()
        for shot in np.flatnonzero(sums[:, count:].any(axis=1)):
            chosen[shot] ^= self._adding_up_to(np.flatnonzero(self.sources < 0)[sums[shot, count:] == 1])
        return chosen

    @cached_property
    def _mask(self) -> Bits | None:
        """0 in each connected part that flips no observable and, having a boundary, explains any shot."""
        ends = self.ends[self.links]
        inner = ends[:, 1] >= 0
        part = _connected_parts(ends[inner], self.faults.num_detectors)
        idle = np.zeros(len(part), bool)
        idle[part[ends[~inner, 0]]] = True
        idle[part[ends[self.link_flips.indices, 0]]] = False
        return (~idle[part]).astype(np.uint8) if idle.any() else None

    @cached_property
    def _likely(self) -> Numbers:
        return np.flatnonzero(self.edges.priors > 0.5)

    @cached_property
    def _likely_detections(self) -> Bits:
        return _column_sum(self.edges.checks, self._likely)

    @cached_property
    def _likely_flips(self) -> Bits:
        return _column_sum(self.edges.observables, self._likely)

    @cached_property
    def _edge_faults(self) -> BinaryMatrix:
        lone, count = self.sources < 0, self.faults.num_faults
        rows = np.where(lone, count + np.cumsum(lone) - 1, self.sources)
        return BinaryMatrix.from_entries(rows, np.arange(len(rows)), (count + lone.sum(), len(rows)))

    def _adding_up_to(self, edges: Numbers) -> Bits:
        """Faults with the joint effect of these edges; those that stray least from their ends come first."""
        faults = self.faults
        effect = _column_sum(BinaryMatrix.vstack([self.edges.checks, self.edges.observables]), edges)
        elsewhere = np.setdiff1d(np.arange(faults.num_detectors), self.ends[edges])
        order = np.lexsort([-faults.priors, faults.checks.take_rows(elsewhere).column_weights])
        order = order[faults.priors[order] > 0]
        columns = BinaryMatrix.vstack([faults.checks, faults.observables]).take_columns(order)
        solution = BitMatrix(columns).solve(effect)
        if solution is None:
            raise DecodingError("the chosen pieces add up to no set of whole faults; `decode` needs none")
        chosen = np.zeros(faults.num_faults, np.uint8)
        chosen[order] = solution
        return chosen


def decoding_graph(faults: FaultModel, *, advice: str = "") -> DecodingGraph:
    """The graph of a model, using its pieces. Refuses, with `advice`, a fault on three or more detectors."""
    # One row for each whole fault, then for each piece. A fault's pieces count in its place.
    checks, observables, owners = faults.checks.T, faults.observables.T, np.arange(faults.num_faults)
    counts, priors = np.ones(faults.num_faults, bool), faults.priors
    if (split := matched_parts(faults)) is not None:
        pieces = split.parts
        priors = np.concatenate([priors, np.minimum(priors[pieces.owners] * split.shares, 1)])
        checks = BinaryMatrix.vstack([checks, pieces.checks.T])
        observables = BinaryMatrix.vstack([observables, pieces.observables.T])
        owners = np.concatenate([owners, pieces.owners])
        counts[pieces.owners] = False
        counts = np.concatenate([counts, np.ones(len(pieces.owners), bool)])
    degrees = checks.row_weights
    for part in np.flatnonzero(counts & (degrees > 2) & (priors > 0))[:1]:
        raise InputError(
            f"fault {owners[part]} touches {degrees[part]} detectors, but a graph allows two"
            + (f"; {advice}" if advice else "")
        )
    parts = np.flatnonzero((degrees <= 2) & (degrees + observables.row_weights > 0) & (priors > 0))
    parts = parts[np.lexsort([-priors[parts], parts >= faults.num_faults])]  # the best source comes first
    ends = _ends(checks.take_rows(parts))
    pairs = np.unique(_pair_keys(ends), return_inverse=True)[1]
    keys = pairs * (len(parts) + 1) + _row_classes(observables.take_rows(parts))
    _, first, edge = np.unique(keys, return_index=True, return_inverse=True)

    combined = _odd_chance(edge, priors[parts] * counts[parts])
    first, combined = first[combined > 0], combined[combined > 0]
    kept = parts[first]
    edges = FaultModel(checks.take_rows(kept).T, observables.take_rows(kept).T, combined, times=faults.times)
    return DecodingGraph(faults, edges, ends[first], np.where(kept < faults.num_faults, kept, -1))


def _ends(rows: BinaryMatrix) -> Indices:
    ends = np.full((rows.shape[0], 2), -1, np.int32)
    edge, detector = rows.entries()
    ends[edge, np.arange(len(edge)) - rows.indptr[edge]] = detector
    return ends


def _pair_keys(ends: Indices) -> Numbers:
    return (ends[:, 0].astype(np.int64) << 32) + ends[:, 1]


def _connected_parts(pairs: Indices, nodes: int) -> Numbers:
    """For each node, the least node that the pairs connect it to."""
    part = np.arange(nodes)
    while len(pairs := pairs[part[pairs[:, 0]] != part[pairs[:, 1]]]):
        first, second = part[pairs.T]
        np.minimum.at(part, np.maximum(first, second), np.minimum(first, second))
        while not np.array_equal(part, part[part]):
            part = part[part]
    return part


def _row_classes(rows: BinaryMatrix) -> Numbers:
    """A number for each row, shared by equal rows; 0 for an empty one."""
    classes, filled = np.zeros(rows.shape[0], np.int64), np.flatnonzero(rows.row_weights)
    seen: dict[tuple[int, ...], int] = {}
    classes[filled] = [
        seen.setdefault(tuple(row), len(seen) + 1) for row in rows.take_rows(filled).supports()
    ]
    return classes


def _odd_chance(groups: Numbers, priors: Floats) -> Floats:
    """The chance that an odd number of each group's faults happen, accurate for the smallest priors too."""
    with np.errstate(divide="ignore"):
        surprise = -np.expm1(np.bincount(groups, np.log1p(-2 * np.minimum(priors, 1 - priors)))) / 2
    return np.where(np.bincount(groups, priors > 0.5) % 2 == 1, 1 - surprise, surprise)


def _column_sum(matrix: BinaryMatrix, columns: Numbers) -> Bits:
    return (matrix.T.take_rows(columns).column_weights % 2).astype(np.uint8)
