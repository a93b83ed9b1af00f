"""What a few measurements say about the options that were not measured."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from qeccat_estimate.laws import Z95
from qeccat_estimate.meter import Reading
from qeccat_estimate.values import Array, Processors

# How far ln(true rate / law) is expected to stray, as standard deviations. With t = d / 2: by a constant, in
# proportion to t, by a random walk in t, and in proportion to t ln(photons). They steer what is measured
# next, and enter no measured rate.
_CONSTANT, _SLOPE, _WALK, _PHOTONS = 2.0, 0.3, 0.3, 0.2
_LEAST = 1e-300


class Beliefs(NamedTuple):
    """For each option, the error per cycle per logical qubit and the ends of its 95% interval."""

    value: Array
    low: Array
    high: Array


def beliefs(p: Processors, readings: Mapping[int, Reading]) -> Beliefs:
    """Measured options have their own rates. The rest follow the law, corrected by a Gaussian process."""
    rated = {option: reading for option, reading in readings.items() if reading.interval}
    anchors = [option for option, reading in rated.items() if reading.row["status"] == "measured"]
    law, t = np.log(np.maximum(p.code_errors, _LEAST)), p.distance / 2
    photons = np.log(np.maximum(p.mean_photons, 1))
    photons -= photons[anchors].mean() if anchors else photons
    smooth = np.stack([np.full(t.shape, _CONSTANT), _SLOPE * t, _PHOTONS * t * photons], axis=1)
    mean, variance = law, (smooth**2).sum(axis=1) + _WALK**2 * t
    if anchors:
        ends = np.log(np.maximum([rated[option].row["per_cycle_interval"] for option in anchors], _LEAST))
        noise = np.diag(((ends[:, 1] - ends[:, 0]) / (2 * Z95)) ** 2 + 1e-6)
        shared = smooth @ smooth[anchors].T + _WALK**2 * np.minimum.outer(t, t[anchors])
        weights = np.linalg.solve(shared[anchors] + noise, shared.T).T
        mean = law + weights @ (np.log([rated[option].value for option in anchors]) - law[anchors])
        variance = np.maximum(variance - (weights * shared).sum(axis=1), 0)
    value, low, high = (np.exp(np.minimum(mean + z * np.sqrt(variance), 300)) for z in (0, -Z95, Z95))
    for option, reading in rated.items():
        value[option], (low[option], high[option]) = reading.value, reading.row["per_cycle_interval"]
    return Beliefs(value, low, high)
