"""Splitting for large models, in which a failure takes up a small part and the rest is background.

The decoder's answer shows where that part is. A chain can then renew the whole background in one step.
"""

import math

import numpy as np

import qeccat_core as qc
from qeccat_core.arrays import Bools, Numbers
from qeccat_splitting import cores, kernels
from qeccat_splitting.kernels import Sets
from qeccat_splitting.population import Population
from qeccat_splitting.space import Space

_CENTRES = 2
_LEAST_SPARED = 0.01  # share of the model
_DENSE = 100  # at so many faults in a shot, renewing the background pays as often as shifting faults


def can_focus(task: qc.Task) -> bool:
    """Whether one decoder sees all faults and says which it chooses, and every shot is kept."""
    decoder, *others = task.compiled.compiled
    if task.can_discard or others or decoder is None or decoder.faults is not task.problem.faults:
        return False
    try:
        decoder.correct(decoder.faults.sample(1, 0)[0])
    except NotImplementedError:
        return False
    return True


class Locator:
    """Decodes sets, and finds their cores."""

    def __init__(self, task: qc.Task, space: Space) -> None:
        [decoder] = task.compiled.compiled
        assert decoder is not None
        self._decoder, self._space = decoder, space
        faults, flipped = space.observables.T.entries()
        hashes = np.random.PCG64(0).random_raw(space.observables.shape[0])
        self._labels = np.zeros(space.count, np.uint64)
        np.bitwise_xor.at(self._labels, faults, hashes[flipped])

    def fails(self, sets: Sets, rows: Numbers, found: Sets) -> Bools:
        """Whether each of these sets is decoded wrongly. Its core goes to the same row of `found`."""
        space = self._space
        detections, flips = space.shots(sets, rows)
        chosen = self._decoder.correct(detections)
        answers = chosen ^ space.likely
        if space.count < len(space.likely):
            answers = answers.take(space.possible, axis=1)
        cores.find(sets, rows, answers, (space.columns, space.rows), self._labels, found)
        return np.any(self._decoder.faults.observables.apply(chosen) != flips, axis=1)


class FocusedPopulation(Population):
    """Chains that know their cores.

    "outside" picks centres in the core and redraws all that is far from them. It is accepted with the chance
    that the new core would give the same centres, over the old one's, which makes it reversible.
    "sweep" redraws a share of the faults, taken in turn, so that none waits long.
    """

    moves = ("outside", "sweep", "shift")

    def __init__(
        self, locator: Locator, space: Space, rng: np.random.Generator, sets: Sets, filled: int, power: float
    ) -> None:
        self._locator = locator
        self._cores, self._new_cores = (Sets.empty(len(sets.sizes), space.count) for _ in range(2))
        locator.fails(sets, np.arange(filled), self._cores)
        super().__init__(space, rng, sets, filled, power)
        self._phases, self._centres = rng.random(space.count), np.empty((0, _CENTRES), np.int32)
        # A rarer fault adds more to a set's weight, so its turn comes sooner.
        slopes = space.slopes(power)
        self._paces = np.sqrt(slopes / max(slopes.min(), 1.0)).clip(1, 2)
        self.decodes = self.accepted = filled

    def _select(self, parents: Numbers) -> None:
        super()._select(parents)
        kernels.copy_sets(self._cores, parents, self._new_cores, np.arange(len(parents)))
        self._cores, self._new_cores = self._new_cores, self._cores

    def _next_move(self) -> str:
        if self._steps % 2:
            return "sweep"
        faults = self._space.priors(self.power).sum()
        return "outside" if self._rng.random() * (faults + _DENSE) < faults else "shift"

    def _propose(self, move: str, reach: float) -> Numbers:
        if move == "shift":
            return super()._propose(move, reach)
        space, rng, priors = self._space, self._rng, self._space.priors(self.power)
        if move == "sweep":
            self._phases += reach * self._paces
            due = self._phases >= 1
            self._phases %= 1
            return np.flatnonzero(
                kernels.redraw(rng, self.sets, due * priors, due * (1 - priors), self._spare)
            )
        sizes = self._cores.sizes[:, None]
        picks = (rng.random((len(sizes), _CENTRES)) * sizes).astype(int)
        self._centres = np.where(sizes > 0, np.take_along_axis(self._cores.members, picks, axis=1), 0)
        share = _LEAST_SPARED / reach * np.exp(rng.uniform(-1, 1, len(sizes)) * math.log(2))
        spared = np.ceil(np.minimum(share, 1) * space.count).astype(np.int64)
        cores.redraw_outside(
            rng, self.sets, self._centres, spared, priors, (space.columns, space.rows), self._spare
        )
        return np.flatnonzero((self._cores.sizes > 0) & (spared < space.count))

    def _accept(self, move: str, changed: Numbers) -> Numbers:
        old, new = self._cores, self._new_cores
        kept = changed[self._locator.fails(self._spare, changed, new)]
        if move == "outside":
            held = [np.isin(self._centres[row], new.members[row, : new.sizes[row]]).all() for row in kept]
            draws = self._rng.random(len(kept)) * new.sizes[kept] ** _CENTRES
            kept = kept[np.array(held, bool) & (draws < old.sizes[kept] ** _CENTRES)]
        kernels.copy_sets(new, kept, old, kept)
        return kept
