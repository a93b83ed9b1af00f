"""A decoding graph handed to PyMatching."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

import qeccat_core as qc
from qeccat_core.arrays import Bits, Floats, Numbers

if TYPE_CHECKING:
    from pymatching import Matching
    from scipy.sparse import csc_matrix

    from qeccat_mwpm.gap import Gaps

_HEAVIEST = 1 << 23  # PyMatching keeps whole weights below 2**24 as they are
_TRACKED = 64  # up to this many observables, PyMatching follows them as it matches
_LARGE_BATCH = 1024
_TRACED_BYTES = 1 << 22  # of chosen links, held at once


class CompiledMatching(qc.CompiledDecoder):
    """Builds each matcher on first use, so that checking an experiment does not pay for it."""

    def __init__(self, graph: qc.DecodingGraph) -> None:
        super().__init__(graph.faults)
        self._graph = graph
        self._matchers: dict[str, Matching] = {}
        self._gaps: Gaps | None = None

    def decode_batch(self, detections: Bits) -> Bits:
        graph = self._graph
        return graph.flips(self._match("flips", graph.link_flips, graph.relevant(detections)))

    def correct_batch(self, detections: Bits) -> Bits:
        graph = self._graph
        return graph.corrections(self._match("faults", graph.link_faults, graph.residual(detections)))

    def decode_packed(self, detections: Bits) -> Bits:
        """`decode_batch` for shots of eight bits to a byte, the lowest first; the flips are packed alike."""
        graph, width = self._graph, self.faults.num_detectors
        quiet, full = graph.relevant(np.repeat(np.array([[0], [1]], np.uint8), width, axis=1))
        if not (quiet ^ full).all():
            detections = detections & _packed(quiet ^ full)
        if quiet.any():
            detections = detections ^ _packed(quiet)
        likely = graph.flips(np.zeros(self.faults.num_observables, np.uint8))
        return self._match("flips", graph.link_flips, detections, packed=True) ^ _packed(likely)

    def assess(self, detections: ArrayLike) -> tuple[Bits, Floats]:
        self._prepared_gaps()  # so that a graph that is past the limit is refused even with no shots
        return super().assess(detections)

    def assess_batch(self, detections: Bits) -> tuple[Bits, Floats]:
        gaps, step = self._prepared_gaps(), max(_TRACED_BYTES // (len(self._graph.ends) + 1), 1)
        odds = [gaps.of(detections[start : start + step]) for start in range(0, len(detections), step)]
        return self.decode_batch(detections), np.concatenate([[], *odds])

    def _prepared_gaps(self) -> "Gaps":
        from qeccat_mwpm.gap import Gaps

        self._gaps = self._gaps or Gaps(self._graph, self._links)
        return self._gaps

    def _links(self, detections: Bits) -> Bits:
        graph = self._graph
        return self._match("links", qc.BinaryMatrix.identity(len(graph.links)), graph.relevant(detections))

    def _match(self, name: str, outputs: qc.BinaryMatrix, detections: Bits, *, packed: bool = False) -> Bits:
        if name not in self._matchers:
            self._matchers[name] = self._matcher(outputs)
        try:
            if packed:
                return self._matchers[name].decode_batch(
                    detections, bit_packed_shots=True, bit_packed_predictions=True
                )
            if (fired := _few_fired_shots(detections)) is None:
                return self._matchers[name].decode_batch(detections)
            sums = np.zeros((len(detections), outputs.shape[0]), np.uint8)
            sums[fired] = self._matchers[name].decode_batch(detections.take(fired, axis=0))
            return sums
        except ValueError as error:
            if "perfect matching" not in str(error):
                raise
            self._matchers.pop(name, None)  # it stopped halfway through a shot
            raise qc.DecodingError(
                "no faults explain a shot: an odd number of detectors fired in a part with no boundary"
            ) from None

    def _matcher(self, outputs: qc.BinaryMatrix) -> "Matching":
        from pymatching import Matching

        return Matching.from_check_matrix(
            _compressed(self._graph.edges.checks.take_columns(self._graph.links)),
            weights=self._weights,
            faults_matrix=_compressed(outputs),
            use_virtual_boundary_node=True,
        )

    @cached_property
    def _weights(self) -> Floats:
        """Whole numbers. `decode` and `correct` trace a matched pair's path in different ways, so a few
        units for each flipped observable part equally short paths, and the two agree.
        """
        weights, flips = self._graph.weights, self._graph.link_flips
        whole = np.round(weights * (_HEAVIEST / (weights.max(initial=0) or 1)))
        if flips.shape[0] > _TRACKED:
            return whole
        observable, link = flips.entries()
        return whole + np.bincount(link, observable + 1, len(weights))

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_matchers": {}, "_gaps": None}


def _few_fired_shots(detections: Bits) -> Numbers | None:
    """The shots with any detection, if they are few enough that passing over the others saves time."""
    if len(detections) < _LARGE_BATCH or 2 * np.count_nonzero(detections[:_LARGE_BATCH]) > _LARGE_BATCH:
        return None
    shots = np.flatnonzero(detections.view(bool)) // max(detections.shape[1], 1)
    return shots[np.diff(shots, prepend=-1) > 0]


def _packed(bits: Bits) -> Bits:
    return np.packbits(bits, bitorder="little")


def _compressed(matrix: qc.BinaryMatrix) -> "csc_matrix":
    from scipy.sparse import csc_matrix

    return csc_matrix((np.ones(matrix.nnz, np.uint8), matrix.T.indices, matrix.T.indptr), matrix.shape)
