"""The exact confidence on a small model, from the probability of every syndrome and class."""

import numpy as np

import qeccat_core as qc
from qeccat_core.arrays import Bits, Floats

_MOST_BITS, _MOST_WORK = 20, 2**27
_LEAST_PRIOR = 1e-14  # `_MOST_BITS` such faults together stay within float64


def is_small(faults: qc.FaultModel) -> bool:
    """Whether `Exact` takes this model, in about a second or less."""
    bits, priors = faults.num_detectors + faults.num_observables, faults.priors
    fits = bits <= _MOST_BITS and faults.num_faults << bits <= _MOST_WORK
    return fits and not ((priors > 0) & (priors < _LEAST_PRIOR)).any()


class Exact:
    """Holds 2**(detectors + observables) probabilities."""

    def __init__(self, faults: qc.FaultModel) -> None:
        effects = qc.BinaryMatrix.vstack([faults.checks, faults.observables]).T
        table = np.zeros((2,) * effects.shape[1])
        table.flat[0] = 1
        for bits, prior in zip(effects.supports(), faults.priors, strict=True):
            table = (1 - prior) * table + prior * np.flip(table, tuple(bits))
        self._table = np.reshape(table, (2**faults.num_detectors, -1))
        self._likeliest = self._table.argmax(axis=1)
        self._top_two = np.sort(np.pad(self._table, [(0, 0), (1, 0)]), axis=1)[:, -2:]

    def log_odds(self, detections: Bits, flips: Bits) -> Floats:
        """Of each shot's `flips` against the likeliest other class."""
        row, column = (bits @ (1 << np.arange(bits.shape[1]))[::-1] for bits in (detections, flips))
        other = self._top_two[row, (column != self._likeliest[row]).astype(int)]
        with np.errstate(divide="ignore"):
            return np.log(self._table[row, column]) - np.log(other)
