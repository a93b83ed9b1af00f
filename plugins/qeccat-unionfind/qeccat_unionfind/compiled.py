"""A decoding graph laid out for the kernel."""

import numpy as np

import qeccat_core as qc
from qeccat_core.arrays import Bits
from qeccat_unionfind.clusters import decode_shots

_UNITS = 128  # of length to a weight of 1, so that a length is right to 0.8% of the odds


class CompiledUnionFind(qc.CompiledDecoder):
    """Keeps nothing from one call to the next, so threads may share it."""

    def __init__(self, graph: qc.DecodingGraph) -> None:
        super().__init__(graph.faults)
        self._graph = graph
        boundary = graph.faults.num_detectors
        ends = graph.ends[graph.links]
        ends[ends < 0] = boundary
        # Even, so that two clusters meet in the middle; and finer if all the priors are near a half.
        units = _UNITS / min(graph.weights.max(initial=0) or 1, 1)
        lengths = 2 * np.maximum(np.round(graph.weights * units / 2), 1)

        near, far = ends.T.ravel(), ends[:, ::-1].T.ravel()
        links = np.tile(np.arange(len(ends)), 2)
        order = np.lexsort([lengths[links], near])
        self._starts = np.searchsorted(near[order], np.arange(boundary + 1)).astype(np.int32)
        self._arcs = np.stack([far, lengths[links], links], axis=1)[order].astype(np.int32)

    def decode_batch(self, detections: Bits) -> Bits:
        graph = self._graph
        return graph.flips(self._run(graph.link_flips, graph.relevant(detections)))

    def correct_batch(self, detections: Bits) -> Bits:
        graph = self._graph
        return graph.corrections(self._run(graph.link_faults, graph.residual(detections)))

    def _run(self, outputs: qc.BinaryMatrix, detections: Bits) -> Bits:
        sums, columns = np.zeros((len(detections), outputs.shape[0]), np.uint8), outputs.T
        shot = decode_shots(self._starts, self._arcs, columns.indptr, columns.indices, detections, sums)
        if shot >= 0:
            raise qc.DecodingError(
                f"no faults explain shot {shot}: an odd number of detectors fired in a part with no boundary"
            )
        return sums
