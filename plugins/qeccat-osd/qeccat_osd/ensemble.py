"""Several runs on one shot, and the best of each place.

Runs of BP+OSD that differ a little go wrong in different places. Two solutions differ by groups of faults
that share no detector, and each group can be taken from the lighter one (Jones, arXiv:2408.12135).
"""

import numpy as np

import qeccat_core as qc
from qeccat_bp import BPSettings, CompiledBP, Inference
from qeccat_core.arrays import Bits, Floats
from qeccat_core.jit import kernel
from qeccat_osd.pool import root
from qeccat_osd.state import (
    Model,
)

_JITTER = 0.1


class Member:
    """Belief propagation with the checks shuffled and each weight changed by up to `_JITTER` of itself."""

    def __init__(self, faults: qc.FaultModel, weights: Floats, settings: BPSettings, seed: int) -> None:
        stream = np.random.PCG64(seed)  # numpy keeps the raw stream the same in every version
        self._shuffle = np.argsort(stream.random_raw(faults.num_detectors))
        odds = np.exp(-weights * (1 + _JITTER * (stream.random_raw(faults.num_faults) / 2**63 - 1)))
        perturbed = qc.FaultModel(
            faults.checks.take_rows(self._shuffle), faults.observables, odds / (1 + odds)
        )
        self._decoder = CompiledBP(perturbed, settings)

    def infer(self, syndromes: Bits) -> Inference:
        return self._decoder.infer(syndromes.take(self._shuffle, axis=1))


@kernel
def merge(model: Model, best: Bits, other: Bits) -> None:
    """In each row of `best`, adopt every connected group of differences from `other` that is lighter."""
    (starts, detectors), weights, num_detectors = model.columns, model.weights, len(model.labels)
    differing, parents = np.empty(len(weights), np.int64), np.empty(len(weights), np.int64)
    changes, first_at = np.empty(len(weights), np.int64), np.empty(num_detectors, np.int64)
    for shot in range(len(best)):
        mine, theirs = best[shot], other[shot]
        count = 0
        for fault in range(len(mine)):
            if mine[fault] != theirs[fault]:
                differing[count], parents[count], changes[count] = fault, count, 0
                count += 1
        first_at[:] = -1
        for node, fault in enumerate(differing[:count]):
            for detector in detectors[starts[fault] : starts[fault + 1]]:
                if first_at[detector] < 0:
                    first_at[detector] = node
                parents[root(parents, node)] = root(parents, first_at[detector])
        for node, fault in enumerate(differing[:count]):
            changes[root(parents, node)] += weights[fault] if theirs[fault] else -weights[fault]
        for node, fault in enumerate(differing[:count]):
            if changes[root(parents, node)] < 0:
                mine[fault] = theirs[fault]
