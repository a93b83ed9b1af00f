"""A Stim error model whose errors are grouped by what shots can show of them, and written with new priors."""

import re
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import erfcx

import qeccat_core as qc
import qeccat_stim
from qeccat_core.arrays import Floats, Numbers
from qeccat_priors.inversion import Detectors, Estimates
from qeccat_priors.results import FaultEstimate, Status

if TYPE_CHECKING:
    import stim

_LEFT_IN_PIECES = 1e-3  # not 0, so that the model keeps every edge that it had
_PROBABILITY = re.compile(r"^(error(?:\[[^\]\n]*\])?)\([^)]*\)", re.MULTILINE)


class Template:
    """Errors with the same detectors and observables are one effect; effects with the same detectors are one
    pattern. An error above 1/2 is taken to happen always, and its absence is what is estimated.
    """

    def __init__(self, model: "stim.DetectorErrorModel") -> None:
        self._model, self.faults = model, qeccat_stim.fault_model(model)
        if not self.faults.checks.nnz:
            raise qc.InputError("no error fires a detector, so there is nothing to learn; give a noisy model")
        checks, priors = self.faults.checks, self.faults.priors
        numbers: dict[Detectors, int] = {(): -1}
        found = [numbers.setdefault(tuple(fired), len(numbers) - 1) for fired in checks.T.supports()]
        self.patterns, self._pattern = list(numbers)[1:], np.array(found)  # -1 is undetectable
        self._is_likely = priors > 0.5
        self._effect = self.faults.effects() + 1  # 0 flips nothing at all
        self._attenuations = self._on_whole_edges(_attenuation(np.minimum(priors, 1 - priors)))
        self.baseline = (checks.take_columns(self._is_likely).row_weights % 2).astype(np.uint8)

    def _on_whole_edges(self, attenuations: Floats) -> Floats:
        """Stim may list an edge both whole and in pieces, as D0 D6 and D0 ^ D6. No shot tells them apart, and
        matching is exact only for the whole one, so that takes nearly all of their weight.
        """
        if self.faults.pieces is None:
            return attenuations
        effect, is_split = self._effect, np.isin(np.arange(len(attenuations)), self.faults.pieces.owners)
        edges = np.flatnonzero(~is_split & (self.faults.checks.column_weights <= 2))
        effects, first = np.unique(effect[edges], return_index=True)
        moved = attenuations * (is_split & np.isin(effect, effects)) * (1 - _LEFT_IN_PIECES)
        attenuations = attenuations - moved
        attenuations[edges[first]] += np.bincount(effect, moved)[effects]
        return attenuations

    def learned(self, found: Estimates) -> tuple["stim.DetectorErrorModel", list[FaultEstimate]]:
        import stim

        is_known = np.append(~found.is_saturated, False)[self._pattern]
        pattern, old = self._pattern[is_known], self._attenuations[is_known]
        sums, members = (np.bincount(pattern, weights, len(self.patterns)) for weights in (old, None))
        shares = np.zeros(len(is_known))
        shares[is_known] = np.divide(old, sums[pattern], out=1 / members[pattern], where=sums[pattern] > 0)
        # The template's value stands only between the estimate and its mean under a flat prior on p >= 0.
        # These two meet for a fault that is well measured, and keep any other above 0.
        mean = found.value + found.error * np.sqrt(2 / np.pi) / erfcx(-found.value / found.error / np.sqrt(2))
        chosen = np.clip(_probability(sums.astype(np.float64)), found.value, np.maximum(mean, 0))
        rare = _probability(shares * _attenuation(chosen)[self._pattern])
        priors = np.where(is_known, np.where(self._is_likely, 1 - rare, rare), self.faults.priors)
        values = iter(priors.tolist())
        text = _PROBABILITY.sub(lambda match: f"{match[1]}({next(values)!r})", str(self._model.flattened()))
        return stim.DetectorErrorModel(text), self._rows(found, shares, priors)

    def _rows(self, found: Estimates, shares: Floats, priors: Floats) -> list[FaultEstimate]:
        effects = self._effect
        numbers, first = np.unique(effects, return_index=True)
        numbers, first = numbers[numbers > 0], first[numbers > 0]
        patterns = self._pattern[first]
        sharers = np.bincount(patterns + 1)[patterns + 1]
        share, likely = (np.bincount(effects, weights)[numbers] for weights in (shares, self._is_likely))
        new, old = (_odd_chance(effects, each)[numbers].tolist() for each in (priors, self.faults.priors))
        values = _probability(share * _attenuation(found.value)[patterns]).tolist()
        flips, rows = self.faults.observables.T.take_rows(first).supports(), []
        for row, pattern in enumerate(patterns.tolist()):
            fired = self.patterns[pattern] if pattern >= 0 else ()
            name = " ".join([*(f"D{d}" for d in fired), *(f"L{o}" for o in flips[row])])
            status: Status = "saturated" if fired else "undetectable"
            value, interval = None, None
            if fired and not found.is_saturated[pattern]:
                low, high = 0.0 if sharers[row] > 1 else float(found.low[pattern]), float(found.high[pattern])
                status = "shared" if sharers[row] > 1 else "measured" if low else "upper limit"
                value, interval = (
                    (1 - values[row], (1 - high, 1 - low)) if likely[row] % 2 else (values[row], (low, high))
                )
            rows.append(FaultEstimate(name, status, value, interval, new[row], old[row]))
        return rows


def _attenuation(probabilities: Floats) -> Floats:
    return -np.log1p(-2 * np.minimum(probabilities, np.nextafter(0.5, 0)))


def _probability(attenuations: Floats) -> Floats:
    return -np.expm1(-attenuations) / 2


def _odd_chance(groups: Numbers, priors: Floats) -> Floats:
    sums = np.bincount(groups, _attenuation(np.minimum(priors, 1 - priors)))
    rare = _probability(sums.astype(np.float64))
    return np.where(np.bincount(groups, priors > 0.5) % 2, 1 - rare, rare)
