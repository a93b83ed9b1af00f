"""A decoding graph handed to PyMatching."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

import qeccat_core as qc
from qeccat_core.arrays import Bits, Floats, Numbers

if TYPE_CHECKING:
    from pymatching import Matching
    from scipy.sparse import csc_matrix

_HEAVIEST = 1 << 23  # PyMatching keeps whole weights below 2**24 as they are
_TRACKED = 64  # up to this many observables, PyMatching follows them as it matches
_LARGE_BATCH = 1024


class CompiledMatching(qc.CompiledDecoder):
    """Builds each matcher on first use, so that checking an experiment does not pay for it."""

    def __init__(self, graph: qc.DecodingGraph) -> None:
        super().__init__(graph.faults)
        self._graph = graph
        self._matchers: dict[str, Matching] = {}

    def decode_batch(self, detections: Bits) -> Bits:
        graph = self._graph
        return graph.flips(self._match("flips", graph.link_flips, graph.relevant(detections)))

    def correct_batch(self, detections: Bits) -> Bits:
        graph = self._graph
        return graph.corrections(self._match("faults", graph.link_faults, graph.residual(detections)))

    def _match(self, name: str, outputs: qc.BinaryMatrix, detections: Bits) -> Bits:
        if name not in self._matchers:
            self._matchers[name] = self._matcher(outputs)
        try:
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
        return vars(self) | {"_matchers": {}}


def _few_fired_shots(detections: Bits) -> Numbers | None:
    """The shots with any detection, if they are few enough that passing over the others saves time."""
    if len(detections) < _LARGE_BATCH or 2 * np.count_nonzero(detections[:_LARGE_BATCH]) > _LARGE_BATCH:
        return None
    shots = np.flatnonzero(detections.view(bool)) // max(detections.shape[1], 1)
    return shots[np.diff(shots, prepend=-1) > 0]


def _compressed(matrix: qc.BinaryMatrix) -> "csc_matrix":
    from scipy.sparse import csc_matrix

    return csc_matrix((np.ones(matrix.nnz, np.uint8), matrix.T.indices, matrix.T.indptr), matrix.shape)
