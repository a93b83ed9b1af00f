"""A decoding graph laid out for the kernel."""

import numpy as np

import qeccat_core as qc
from qeccat_core.arrays import Bits, Floats, Indices
from qeccat_unionfind.clusters import decode_shots

_UNITS = 128  # of length to a weight of 1, so that a length is right to 0.8% of the odds


class CompiledUnionFind(qc.CompiledDecoder):
    """Keeps nothing from one call to the next, so threads may share it."""

    def __init__(self, graph: qc.DecodingGraph) -> None:
        super().__init__(graph.faults)
        self._graph = graph
        ends, lengths = graph.ends[graph.links], even_lengths(graph.weights)
        self._starts, self._arcs = lay_out(ends, lengths, graph.faults.num_detectors)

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
            raise unexplained(f"shot {shot}")
        return sums


def even_lengths(weights: Floats) -> Floats:
    """Even, so that two clusters meet in the middle; and finer if all the priors are near a half."""
    units = _UNITS / min(weights.max(initial=0) or 1, 1)
    return 2 * np.maximum(np.round(weights * units / 2), 1)


def lay_out(ends: Indices, lengths: Floats, boundary: int) -> tuple[Indices, Indices]:
    """The `starts` and the `arcs` of the kernel, for links whose end -1 is the node `boundary`."""
    ends = np.where(ends < 0, boundary, ends)
    near, far = ends.T.ravel(), ends[:, ::-1].T.ravel()
    links = np.tile(np.arange(len(ends)), 2)
    order = np.lexsort(np.stack([lengths[links], near]))
    starts = np.searchsorted(near[order], np.arange(boundary + 1)).astype(np.int32)
    return starts, np.stack([far, lengths[links], links], axis=1)[order].astype(np.int32)


def unexplained(shot: str) -> qc.DecodingError:
    return qc.DecodingError(
        f"no faults explain {shot}: an odd number of detectors fired in a part with no boundary"
    )
