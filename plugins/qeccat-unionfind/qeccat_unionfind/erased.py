"""Union-find with heralds: they shorten edges shot by shot, and an erased edge has no length."""

from typing import NamedTuple

import numpy as np

import qeccat_core as qc
from qeccat_core.arrays import Bits, Indices
from qeccat_core.jit import kernel
from qeccat_heralds import Conditioned, HeraldedDecoder
from qeccat_unionfind.clusters import decode_shots
from qeccat_unionfind.compiled import even_lengths, lay_out, unexplained


class _Shortening(NamedTuple):
    """For each level, the two arcs of its edge (-1 if it is undetectable), and their length."""

    arcs: Indices
    lengths: Indices


class HeraldedUnionFind(HeraldedDecoder):
    """Keeps nothing from one call to the next, so threads may share it."""

    def __init__(self, given: Conditioned) -> None:
        super().__init__(given)
        edges, levels = given.model, given.levels
        seen = np.flatnonzero(edges.checks.column_weights)
        ends = np.array([[*pair, -1][:2] for pair in edges.checks.T.take_rows(seen).supports()], np.int32)
        lengths = even_lengths(np.append(given.weights, levels.weights))
        self._starts, self._arcs = lay_out(ends.reshape(-1, 2), lengths[seen], edges.num_detectors)
        self._arcs[:, 2] = seen[self._arcs[:, 2]]
        places = np.full((edges.num_faults, 2), -1, np.int32)
        places[seen] = np.argsort(self._arcs[:, 2]).reshape(-1, 2)
        shorter = lengths[edges.num_faults :] * (levels.weights > 0)
        self._shortening = _Shortening(places[levels.columns], shorter.astype(np.int32))

    def solve(self, syndromes: Bits, levels: Bits, *, as_flips: bool) -> Bits:
        edges = self.given.model
        outputs = edges.observables.T if as_flips else qc.BinaryMatrix.identity(edges.num_faults)
        sums = np.zeros((len(syndromes), outputs.shape[1]), np.uint8)
        graph, columns = (self._starts, self._arcs), (outputs.indptr, outputs.indices)
        if not _decode(graph, columns, self._shortening, (syndromes, levels), sums):
            raise unexplained("a shot")
        return sums


@kernel
def _decode(
    graph: tuple[Indices, Indices],
    columns: tuple[Indices, Indices],
    shortening: _Shortening,
    shots: tuple[Bits, Bits],
    sums: Bits,
) -> bool:
    """False if a shot has no explanation."""
    (starts, usual), (syndromes, levels) = graph, shots
    arcs = usual.copy()
    for shot in range(len(sums)):
        reached, one = np.flatnonzero(levels[shot]), slice(shot, shot + 1)
        for level in reached:
            for arc in shortening.arcs[level]:
                if arc >= 0:
                    arcs[arc, 1] = shortening.lengths[level]
        if decode_shots(starts, arcs, columns[0], columns[1], syndromes[one], sums[one]) >= 0:
            return False
        for level in reached:
            for arc in shortening.arcs[level]:
                if arc >= 0:
                    arcs[arc, 1] = usual[arc, 1]
    return True
