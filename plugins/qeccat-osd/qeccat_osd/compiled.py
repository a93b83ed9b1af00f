"""BP+OSD for one fault model. Importing this module loads numba."""

import numpy as np

import qeccat_core as qc
from qeccat_bp import CompiledBP, Sparse, sparse
from qeccat_core.arrays import Bits, Floats32, Numbers
from qeccat_osd.elimination import matrix_rank
from qeccat_osd.ensemble import Member, merge
from qeccat_osd.settings import OSDSettings
from qeccat_osd.solve import SEARCHES, new_work, solve
from qeccat_osd.state import (
    Model,
    Search,
    Shots,
)

_WEIGHT_UNIT = 2.0**-20  # the least float64 prior weighs 745, so that every weight fits 31 bits
_HIGHEST_ORDER = {"exhaustive": 20, "combination-sweep": 10_000}
_PADDED_DEGREE = 8


class CompiledBPOSD(CompiledBP):
    """Belief propagation that leaves the shots it cannot explain to OSD."""

    def __init__(self, faults: qc.FaultModel, settings: OSDSettings) -> None:
        super().__init__(faults, settings)
        # An impossible fault loses its detectors, and so never helps to explain anything.
        fault, detector = faults.checks.T.entries()
        possible = np.isfinite(self.weights)[fault]
        matrix = qc.BinaryMatrix.from_entries(fault[possible], detector[possible], faults.checks.T.shape)
        weights = np.rint(np.minimum(self.weights, 1000) / _WEIGHT_UNIT).astype(np.int64)
        labels = np.random.PCG64(0).random_raw(faults.num_detectors)
        padded = _padded(matrix)
        rank = matrix_rank(padded, labels)
        self._model = Model(sparse(matrix), padded, weights, labels, rank)

        order = min(settings.osd_order, faults.num_faults - rank)
        self._search = Search(SEARCHES.index(settings.osd_method if order else "none"), order)
        highest = _HIGHEST_ORDER.get(settings.osd_method, order)
        if order > highest:
            reason = f'osd_method "{settings.osd_method}" goes up to {highest:,}; lower it, or use "descent"'
            raise qc.SettingError("osd_order", settings.osd_order, reason)
        self._members = [Member(faults, self.weights, settings, seed) for seed in range(1, settings.ensemble)]

    def post_process(self, syndromes: Bits, shots: Numbers, posteriors: Floats32) -> Bits:
        best = self._solve(syndromes, shots, posteriors)
        for member in self._members:
            inference = member.infer(syndromes[shots])
            other, left = inference.corrections, ~inference.converged
            other[left] = self._solve(syndromes, shots[left], inference.posteriors[left])
            merge(self._model, best, other)
        return best

    def _solve(self, syndromes: Bits, shots: Numbers, posteriors: Floats32) -> Bits:
        corrections = np.zeros(posteriors.shape, np.uint8)
        shot = solve(
            self._model, self._search, Shots(syndromes, shots, posteriors), new_work(self._model), corrections
        )
        if shot >= 0:
            raise qc.DecodingError(
                f"no possible faults explain the detections of shot {shot}; check that the shots and the "
                "fault model belong together"
            )
        return corrections


def _padded(columns: qc.BinaryMatrix) -> Sparse:
    """The detectors of each fault, filled up with one past the last: loops of one length are predictable."""
    degrees = columns.row_weights
    starts = np.concatenate(
        [[0], np.cumsum(np.maximum(degrees, min(degrees.max(initial=0), _PADDED_DEGREE)))]
    )
    detectors = np.full(starts[-1], columns.shape[1], np.uint32)
    detectors[np.arange(columns.nnz) + np.repeat(starts[:-1] - columns.indptr[:-1], degrees)] = (
        columns.indices
    )
    return Sparse(starts.astype(np.uint32), detectors)
