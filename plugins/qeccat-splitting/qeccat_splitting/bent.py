"""A ladder that strengthens rare faults, and leaves the commonest nearly as they are.

Where common faults only help rare ones to fail, as a cat code's wrong measurements do, failures at the top
of such a ladder are much more like those at the target.
"""

import numpy as np

import qeccat_core as qc
from qeccat_core.arrays import Floats
from qeccat_splitting import kernels
from qeccat_splitting.kernels import Sets
from qeccat_splitting.plan import BEND_SHOTS
from qeccat_splitting.space import Space

_BEND = 0.25
_MOST_COMMON = 1 / 8  # share of the failures that may come without the extra strength of rare faults


class BentSpace(Space):
    """Up to the weight of a shot's median fault, weights are scaled by power**_BEND; the rest by power."""

    def __init__(self, task: qc.Task, straight: Space) -> None:
        super().__init__(task)
        self.lethal = straight.lethal
        order = np.argsort(self.weights)
        expected = np.cumsum(straight.priors(1.0)[order])
        self._common = np.minimum(
            self.weights, self.weights[order[np.searchsorted(expected, expected[-1] / 2)]]
        )
        self._rare = self.weights - self._common

    def weights_at(self, power: float) -> Floats:
        return power**_BEND * self._common + power * self._rare

    def slopes(self, power: float) -> Floats:
        return _BEND * power ** (_BEND - 1) * self._common + self._rare

    def gains(self, sets: Sets, old: float, new: float) -> Floats:
        return kernels.total_weights(sets, self.weights_at(old) - self.weights_at(new))

    def suits(self, rng: np.random.Generator, power: float, rate: float) -> bool:
        """Whether the straight ladder owes its `rate` of failures at `power` to the rare faults.

        If not, common faults may have ways to fail of their own, which this ladder would miss.
        """
        odds = np.where(self.lethal, 0.0, np.exp(-power * self._common - self._rare))
        chunks = self.draw(rng, odds / (1 + odds), BEND_SHOTS)
        failures = sum(int(self.fails(sets, np.arange(len(sets.sizes))).sum()) for sets in chunks)
        return failures <= _MOST_COMMON * rate * BEND_SHOTS
