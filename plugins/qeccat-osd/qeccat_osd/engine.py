"""First answers, reviews and confidence, for one fault model or one stretch of it."""

import contextlib
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

import qeccat_core as qc
from qeccat_core.arrays import Bits, Floats
from qeccat_osd.first import Answers, first_answers
from qeccat_osd.patches import SMALL
from qeccat_osd.review import Effort, review
from qeccat_osd.runs import Style
from qeccat_osd.solve import DESCENT, new_search
from qeccat_osd.state import Search
from qeccat_osd.tables import Room, merged, new_room, new_tables

_FREE, _FORCED = Style(scaling=0.9, iterations=7), Style(scaling=1.0, iterations=20, forced=True)
_WEIGHING_RUNS, _WEIGHING_VOTES = 64, 12

FirstPass = Callable[[Bits], Answers]


class Recipe(NamedTuple):
    """The settings of a preset."""

    style: Style
    osd_method: str
    osd_order: int
    runs: int
    share: float
    other_pass: Callable[[qc.FaultModel], FirstPass] | None  # for settings that 16-bit runs cannot follow


class Engine:
    """Works on a model with no prior above 1/2. Threads may share it."""

    def __init__(self, faults: qc.FaultModel, recipe: Recipe) -> None:
        self._faults, self._kept, self._places = merged(faults)
        self._recipe, self._tables = recipe, new_tables(self._faults)
        self._other_pass = recipe.other_pass(self._faults) if recipe.other_pass else None
        self._spare_rooms: list[Room] = []
        # A basis must hold far more faults than a shot has, or it leaves the search no choice.
        model = self._tables.model
        wanted = max(model.rank, min(int(20 * self._faults.priors.sum()), 2 * model.rank), 256)
        self._descent = Search(DESCENT, 1, wanted, narrow=self._faults.num_detectors <= SMALL)
        asked = new_search(model, recipe.osd_method, recipe.osd_order)
        self._search = self._descent if asked.kind == DESCENT else asked

    def first(self, syndromes: Bits) -> Answers:
        """A quick answer to each shot."""
        answers = self._first(syndromes)
        return answers._replace(faults=self._kept[answers.faults])

    @cached_property
    def bar(self) -> float:
        """The doubt that the recipe's share of this model's shots exceed, from a fixed sample of them."""
        share, priors = self._recipe.share, self._faults.priors
        if share in (0, 1) or not self._recipe.runs:
            return 0.0 if share and self._recipe.runs else np.inf
        shots, stream = min(max(2**22 // (len(priors) + 1), 128), 2048), np.random.PCG64(0)
        errors = np.array([stream.random_raw(len(priors)) < priors * 2.0**64 for _ in range(shots)])
        answers = self._first(self._faults.checks.apply(errors))
        return float(
            np.sort(np.bincount(answers.shots, answers.doubts, shots))[int((1 - share) * (shots - 1))]
        )

    def review(self, answers: Bits) -> Bits:
        """For each set of faults, one of the likeliest class found that fires the same detectors."""
        runs = self._recipe.runs
        votes = max(round(runs**0.6 / 2), 1)  # 3 of 16 runs, 8 of 96, 21 of 512
        own, _ = self._look(answers, Effort((_FREE, _FREE), self._descent, runs, votes, False))
        better = np.zeros(answers.shape, np.uint8)
        better[:, self._kept] = own
        return better

    def weigh(self, answers: Bits) -> Floats:
        """For each set of faults, the log odds of its class against the likeliest other that is found."""
        runs = max(self._recipe.runs, _WEIGHING_RUNS)
        return self._look(answers, Effort((_FREE, _FORCED), self._descent, runs, _WEIGHING_VOTES, True))[1]

    def _first(self, syndromes: Bits) -> Answers:
        if self._other_pass:
            return self._other_pass(syndromes)
        size = len(syndromes) * self._faults.num_faults  # only the pages that get entries take memory
        out = Answers(
            np.empty(size, np.int64),
            np.empty(size, np.int64),
            np.empty(size),
            np.empty(len(syndromes), np.uint8),
        )
        with self._room() as room:
            count = first_answers(self._tables, self._recipe.style, self._search, syndromes, room, out)
        return Answers(out.shots[:count], out.faults[:count], out.doubts[:count], out.unexplained)

    def _look(self, answers: Bits, effort: Effort) -> tuple[Bits, Floats]:
        shot, fault = np.nonzero(answers.view(bool))
        place, own = self._places[fault], np.zeros((len(answers), self._faults.num_faults), np.uint8)
        np.bitwise_xor.at(own, (shot[place >= 0], place[place >= 0]), 1)
        syndromes = np.ascontiguousarray(self._faults.checks.apply(own))
        with self._room() as room:
            return own, review(self._tables, effort, syndromes, own, room)

    @contextlib.contextmanager
    def _room(self) -> Iterator[Room]:
        try:
            room = self._spare_rooms.pop()
        except IndexError:
            room = new_room(self._tables)
        yield room
        self._spare_rooms.append(room)

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_spare_rooms": []}
