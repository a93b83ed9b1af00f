"""Shots that one fault explains. Belief propagation gets some of them wrong where checks are dense."""

import math
from typing import NamedTuple

import numpy as np

import qeccat_core as qc
from qeccat_bp.state import Sparse, fingerprints, row_labels, sparse
from qeccat_core.arrays import Bits, Bools, Floats, Numbers, Words
from qeccat_core.jit import kernel

# Merging alike faults makes some pairs likelier than a single fault, at high p; for faults merged in twos,
# by a factor of at most 1.3. This margin keeps the single fault there.
_MARGIN = math.log(2)


class _Index(NamedTuple):
    labels: Words  # a random word for each detector
    keys: Words  # ascending: the XOR of the labels of each distinct column
    columns: Sparse  # the detectors behind each key


class SingleFaults:
    """For each syndrome of one fault, the likeliest fault of the likeliest class that has it."""

    def __init__(self, faults: qc.FaultModel, weights: Floats) -> None:
        self._checks, self._weights = faults.checks, weights
        both = qc.BinaryMatrix.vstack([faults.checks, faults.observables])
        usable = np.flatnonzero(np.isfinite(weights) & (faults.checks.column_weights > 0))
        keys, effects = fingerprints(faults.checks)[usable], fingerprints(both)[usable]
        distinct, effect_of = np.unique(effects, return_inverse=True)
        log_odds = np.full(len(distinct), -np.inf)
        np.logaddexp.at(log_odds, effect_of, -weights[usable])
        ranked = np.lexsort((weights[usable], -log_odds[effect_of], keys))
        best = ranked[np.unique(keys[ranked], return_index=True)[1]]

        self.faults: Numbers = usable[best]
        self._bars = -log_odds[effect_of[best]] - _MARGIN
        self.unbeatable: Bools = self._bars <= 2 * weights[usable].min(initial=np.inf)
        """For each entry of `faults`: no two faults are light enough to replace it."""
        columns = sparse(faults.checks.T.take_rows(self.faults))
        self._index = _Index(row_labels(faults.num_detectors), keys[best], columns)

    def find(self, syndromes: Bits, shots: Numbers) -> Numbers:
        """For each of the rows `shots`, its entry of `faults`, or -1."""
        return _find(self._index, syndromes, shots)

    def beaten(self, entries: Numbers, syndromes: Bits, corrections: Bits) -> Bools:
        """Whether each correction explains its syndrome, and is likely enough to replace that entry."""
        shot, fault = np.nonzero(corrections)
        weights = np.bincount(shot, self._weights[fault], len(entries))
        return (weights < self._bars[entries]) & (self._checks.apply(corrections) == syndromes).all(axis=1)


@kernel
def _find(index: _Index, syndromes: Bits, shots: Numbers) -> Numbers:
    labels, keys, (starts, detectors) = index
    entries = np.empty(len(shots), np.int64)
    for at, shot in enumerate(shots):
        key, fired = np.uint64(0), 0
        for row in range(len(labels)):
            key ^= labels[row] & -np.uint64(syndromes[shot, row])
            fired += syndromes[shot, row]
        low, size = 0, len(keys)
        while size > 1:
            low += size // 2 * (keys[low + size // 2] <= key)
            size -= size // 2
        found = size == 1 and keys[low] == key and fired == starts[low + 1] - starts[low]
        if found:
            for entry in range(starts[low], starts[low + 1]):
                found &= syndromes[shot, detectors[entry]] == 1
        entries[at] = low if found else -1
    return entries
