"""Metropolis chains over failing fault sets, carried down the ladder together."""

import math

import numpy as np

from qeccat_core.arrays import Floats, Numbers
from qeccat_splitting import kernels
from qeccat_splitting.kernels import Sets
from qeccat_splitting.space import Space

_ACCEPTANCE = 0.3  # that the size of each kind of move is steered to
_GAIN = 0.5
_LEAST_EVEN = 0.7  # resample when the weights leave less than this share of the chains effective


class Population:
    """Weighted chains: sequential Monte Carlo (Del Moral, Doucet and Jasra, J. R. Stat. Soc. B 68, 411).

    Every proposal is reversible for the priors, so it is accepted exactly when it still fails.
    `log_ratio` estimates ln of the failure probability at `power` over that at the start.
    """

    moves: tuple[str, ...] = ("redraw", "shift", "region")

    def __init__(self, space: Space, rng: np.random.Generator, sets: Sets, filled: int, power: float) -> None:
        """The first `filled` of the sets are independent failures at `power`."""
        self._space, self._rng, self.sets, self.power = space, rng, sets, power
        chains = len(sets.sizes)
        self._spare = Sets.empty(chains, space.count)
        self._shares: Floats = (np.arange(chains) < filled) / max(filled, 1)
        self._log_partition = space.log_partition(power)
        self._reach = dict.fromkeys(self.moves, 0.1)
        self._steps = self.decodes = self.accepted = 0
        self.log_ratio = 0.0
        if 0 < filled < chains:
            self._resample()

    def go_down(self, steps: int, rungs: int) -> list[float]:
        """To the target, in so many steps. Returns `log_ratio` at each rung below the top."""
        falls = [0.0] * rungs
        for step, power in enumerate(self._space.ladder(self.power, steps)[0][1:].tolist(), 1):
            self.step()
            self._descend(power)
            falls[(step * rungs - 1) // steps] = self.log_ratio
        return falls

    def _descend(self, power: float) -> None:
        """Reweight the chains to a weaker noise."""
        log_partition = self._space.log_partition(power)
        gains = self._space.gains(self.sets, self.power, power)
        shares = self._shares * np.exp(gains - gains.max())
        self.log_ratio += math.log(shares.sum()) + gains.max() + self._log_partition - log_partition
        self.power, self._log_partition = power, log_partition
        self._reweight(shares)

    def _reweight(self, shares: Floats) -> None:
        self._shares = shares / shares.sum()
        if 1 / np.sum(self._shares**2) < _LEAST_EVEN * len(shares) or not shares.all():
            self._resample()

    def _resample(self) -> None:
        places = np.arange(len(self._shares))
        teeth = (places + self._rng.random()) / len(places)
        parents = np.searchsorted(np.cumsum(self._shares)[:-1], teeth, side="right")
        kernels.copy_sets(self.sets, parents, self._spare, places)
        self.sets, self._spare = self._spare, self.sets
        self._shares = np.full(len(places), 1 / len(places))

    def step(self) -> None:
        """One Metropolis step of every chain."""
        move = self.moves[self._steps % len(self.moves)]
        self._steps += 1
        changed = self._propose(move, self._reach[move])
        kept = changed[self._space.fails(self._spare, changed)]
        kernels.copy_sets(self._spare, kept, self.sets, kept)
        self.decodes += len(changed)
        self.accepted += len(kept)
        unharmed = 1 - (len(changed) - len(kept)) / len(self._shares)
        self._reach[move] = min(self._reach[move] * math.exp(_GAIN * (unharmed - _ACCEPTANCE)), 1.0)

    def _propose(self, move: str, reach: float) -> Numbers:
        """Fill the spare sets, and return the chains whose proposal differs from their state."""
        space, rng = self._space, self._rng
        if move == "shift":
            odds = space.odds(self.power)
            changed = kernels.shift(rng, self.sets, reach, odds, space.columns, space.rows, self._spare)
        else:
            priors = space.priors(self.power)
            size = math.ceil(reach * space.count)
            rates = kernels.region(rng, size, space.columns, space.rows) if move == "region" else reach
            changed = kernels.redraw(rng, self.sets, rates * priors, rates * (1 - priors), self._spare)
        return np.flatnonzero(changed)
