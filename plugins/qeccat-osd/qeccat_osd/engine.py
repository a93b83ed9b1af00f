"""First answers, reviews and confidence, for one fault model or one stretch of it."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

import qeccat_core as qc
from qeccat_core.arrays import Bits, Floats, Numbers
from qeccat_osd.first import Answers, first_answers
from qeccat_osd.patches import SMALL
from qeccat_osd.review import Effort, review
from qeccat_osd.runs import Style
from qeccat_osd.shorts import LANES
from qeccat_osd.solve import DESCENT, new_search
from qeccat_osd.spots import new_timeline, no_timeline
from qeccat_osd.state import Search
from qeccat_osd.tables import Rooms, merged, new_tables

_FREE, _FORCED = Style(scaling=0.9, iterations=7), Style(scaling=1.0, iterations=20, forced=True)
_PATIENT = Style(scaling=1.0, iterations=30)  # finds classes that every short run misses
_THOROUGH = 128  # runs; a longer review can afford patient ones, and walks
_CONVERGING = 0.25
_WEIGHING_VOTES = 12
_SWEEP_EACH = 8  # runs for each observable, half of them forced
_SHORTEST_SWEEP, _LONGEST_SWEEP = 64, 128  # and in all
_WARY_SHARE = 0.15  # of the shots, the most doubtful: where a near class can hide from the first runs

FirstPass = Callable[[Bits], Answers]


class Recipe(NamedTuple):
    """The settings of a preset."""

    style: Style
    osd_method: str
    osd_order: int
    runs: int
    share: float
    other_pass: Callable[[qc.FaultModel], FirstPass] | None  # for settings that 16-bit runs cannot follow


class Window(NamedTuple):
    """What makes a model a window of a long run; see `Timeline`."""

    rounds: Numbers
    margin: int
    settled: int


class Engine:
    """Works on a model with no prior above 1/2. Threads may share it."""

    def __init__(self, faults: qc.FaultModel, recipe: Recipe, rooms: Rooms, window: Window | None) -> None:
        self._faults, self._kept, self._places = merged(faults)
        self._recipe, self._tables = recipe, new_tables(self._faults)
        self._other_pass = recipe.other_pass(self._faults) if recipe.other_pass else None
        self._rooms, self._is_thorough = rooms, recipe.runs > _THOROUGH
        # A basis must hold far more faults than a shot has, or it leaves the search no choice.
        model = self._tables.model
        wanted = max(model.rank, min(int(20 * self._faults.priors.sum()), 2 * model.rank), 256)
        self._descent = Search(DESCENT, 1, wanted, narrow=self._faults.num_detectors <= SMALL)
        asked = new_search(model, recipe.osd_method, recipe.osd_order)
        self._search = self._descent if asked.kind == DESCENT else asked
        self._timeline = new_timeline(self._faults, *window) if window else no_timeline()

    def first(self, syndromes: Bits) -> Answers:
        """A quick answer to each shot."""
        answers = self._first(syndromes)
        return answers._replace(faults=self._kept[answers.faults])

    @cached_property
    def bar(self) -> float:
        """The doubt that the recipe's share of this model's shots exceed."""
        return 0.0 if self._recipe.share == 1 else self._doubt_above(self._recipe.share)

    def _doubt_above(self, share: float) -> float:
        return float(self._usual_doubts[int((1 - share) * (len(self._usual_doubts) - 1))])

    @property
    def has_spots(self) -> bool:
        """Whether belief propagation converges so often that its failures lie apart, for `solve_spots`."""
        if self._other_pass or self._search.kind != DESCENT:
            return False
        return bool(np.mean(self._usual_doubts <= self._recipe.style.iterations) >= _CONVERGING)

    @cached_property
    def _usual_doubts(self) -> Floats:
        shots = min(max(2**22 // (self._faults.num_faults + 1), 128), 2048)
        return np.sort(self._doubts(fixed_sample(self._faults, shots)))

    def _doubts(self, syndromes: Bits) -> Floats:
        answers = self._first(syndromes)
        return np.bincount(answers.shots, answers.doubts, len(syndromes)).astype(float)

    def review(self, answers: Bits) -> Bits:
        """For each set of faults, one of the likeliest class found that fires the same detectors."""
        runs = self._recipe.runs
        votes = max(round(runs**0.6 / 2), 1)  # 3 of 16 runs, 8 of 96, 21 of 512
        styles = _FREE, _PATIENT if self._is_thorough else _FREE
        own, syndromes = self._merged(answers)
        self._look(own, syndromes, Effort(styles, self._descent, runs, votes, False, self._is_thorough))
        better = np.zeros(answers.shape, np.uint8)
        better[:, self._kept] = own
        return better

    def weigh(self, answers: Bits) -> Floats:
        """For each set of faults, the log odds of its class against the likeliest other that is found."""
        observables = self._faults.num_observables
        sweep = min(max(_SWEEP_EACH * observables, _SHORTEST_SWEEP), _LONGEST_SWEEP)
        effort = Effort(
            styles=(_FREE, _FORCED),
            search=self._descent,
            runs=max(self._recipe.runs, sweep),
            votes=_WEIGHING_VOTES,
            weigh=True,
            walk=self._is_thorough,
            sweep=sweep,
            glances=-(-min(observables, _LONGEST_SWEEP // 2) // LANES),  # a lane forces one observable
        )
        (own, syndromes), odds = self._merged(answers), np.empty(len(answers))
        is_doubtful = self._doubts(syndromes) > self._doubt_above(_WARY_SHARE)
        for wary in (False, True):
            these = is_doubtful == wary
            odds[these] = self._look(own[these], syndromes[these], effort._replace(wary=wary))
        return odds

    def _first(self, syndromes: Bits) -> Answers:
        if self._other_pass:
            return self._other_pass(syndromes)
        style, search = self._recipe.style, self._search
        with self._rooms.lend(self._tables) as room:
            return first_answers(self._tables, self._timeline, style, search, syndromes, room)

    def _merged(self, answers: Bits) -> tuple[Bits, Bits]:
        """The same sets among the merged faults, and their syndromes."""
        shot, fault = np.divmod(np.flatnonzero(answers.view(bool)), max(answers.shape[1], 1))
        place, own = self._places[fault], np.zeros((len(answers), self._faults.num_faults), np.uint8)
        np.bitwise_xor.at(own, (shot[place >= 0], place[place >= 0]), 1)
        return own, np.ascontiguousarray(self._faults.checks.apply(own))

    def _look(self, own: Bits, syndromes: Bits, effort: Effort) -> Floats:
        with self._rooms.lend(self._tables) as room:
            return review(self._tables, effort, syndromes, own, room)


def fixed_sample(faults: qc.FaultModel, shots: int) -> Bits:
    """Syndromes of the model that are the same in every version of numpy."""
    stream, limits = np.random.PCG64(0), faults.priors * 2.0**64
    return faults.checks.apply(np.array([stream.random_raw(len(limits)) < limits for _ in range(shots)]))
