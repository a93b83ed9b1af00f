"""A long run in stretches of rounds, so that the cost of a round does not grow with their number.

First answers come from sliding windows, each of which settles all but its last rounds (Dennis et al.,
quant-ph/0110143). Reviews work on tiles around the peaks of doubt, and confidence on tiles that cover the
run. A tile changes only the faults that lie wholly inside it, so its logical classes are the whole run's. A
short run is one window and one tile.

Where belief propagation settles most rounds by itself, the rest are spots. Then OSD keeps to those, and
windows and tiles are shorter.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

import qeccat_core as qc
from qeccat_core.arrays import Bits, Floats, Numbers
from qeccat_osd.engine import Engine, Recipe, Window, fixed_sample
from qeccat_osd.first import Answers
from qeccat_osd.peaks import centres, peaks
from qeccat_osd.tables import Rooms


class _Stretch(NamedTuple):
    start: int  # a round
    stop: int
    detectors: Numbers
    faults: Numbers
    engine: Engine


class Stretches:
    """Decodes a model with no prior above 1/2. A `buffer` of 0 keeps it whole, and None picks one."""

    def __init__(self, faults: qc.FaultModel, recipe: Recipe, buffer: int | None) -> None:
        self._faults, self._recipe = faults, recipe
        self._engines: dict[tuple[object, ...], Engine] = {}  # stretches in the bulk are alike
        self._rooms = Rooms()
        times = np.zeros(faults.num_detectors, int) if faults.times is None else faults.times
        self._round_of = np.unique(times, return_inverse=True)[1]
        self._rounds = int(self._round_of.max(initial=0)) + 1
        detector, fault = faults.checks.entries()
        self._last = np.zeros(faults.num_faults, np.int64)
        np.maximum.at(self._last, fault, self._round_of[detector])
        self._first = self._last.copy()
        np.minimum.at(self._first, fault, self._round_of[detector])
        if buffer is None:  # the distance of a surface code with as many checks in a round
            buffer = max(12, round((2 * faults.num_detectors / self._rounds) ** 0.5))
        is_local = 2 * (self._last - self._first).max(initial=0) <= buffer
        self._buffer = buffer if buffer and is_local else self._rounds
        self._is_short = self._rounds <= 3 * self._buffer

    def correct(self, syndromes: Bits, numbers: Numbers) -> Bits:
        """The chosen faults. `numbers` names the shots in an error message."""
        chosen, answers = (
            np.zeros((len(syndromes), self._faults.num_faults), np.uint8),
            self._answers(syndromes),
        )
        if answers.unexplained.any():
            raise no_explanation(numbers[answers.unexplained.argmax()])
        chosen[answers.shots, answers.faults] = 1
        if not self._recipe.runs or not self._recipe.share:
            return chosen
        if self._is_short:
            engine = self._whole.engine
            if len(doubtful := np.flatnonzero(self._doubts(answers).sum(axis=1) > engine.bar)):
                chosen[doubtful] = engine.review(chosen[doubtful])
            return chosen
        self._review_tiles(chosen, *np.nonzero(peaks(self._doubts(answers), self._length, self._bar)))
        return chosen

    def _review_tiles(self, chosen: Bits, shots: Numbers, places: Numbers) -> None:
        """Each shot's tiles in their order. Those of different shots share a call if they share an engine."""
        calls: dict[tuple[int, Engine], list[tuple[int, Numbers]]] = {}
        turns = np.arange(len(shots)) - np.searchsorted(shots, shots)
        for turn, shot, place in sorted(zip(turns.tolist(), shots.tolist(), places.tolist(), strict=True)):
            tile = self._centred[place]
            calls.setdefault((turn, tile.engine), []).append((shot, tile.faults))
        for (_, engine), tiles in calls.items():
            given = np.array([chosen[shot].take(faults) for shot, faults in tiles])
            for (shot, faults), changed in zip(tiles, given != engine.review(given), strict=True):
                chosen[shot, faults[changed]] ^= 1

    def weigh(self, chosen: Bits) -> Floats:
        """The log odds of the class of each set of faults against the next."""
        odds = np.min([tile.engine.weigh(chosen.take(tile.faults, axis=1)) for tile in self._tiles], axis=0)
        if len(self._tiles) > 1 and np.isinf(odds).any():  # a logical error may span every round
            odds[np.isinf(odds)] = self._whole.engine.weigh(chosen[np.isinf(odds)])
        return odds

    def _doubts(self, answers: Answers) -> Floats:
        """By shot and round."""
        shots, places = len(answers.unexplained), answers.shots * self._rounds + self._first[answers.faults]
        return np.bincount(places, answers.doubts, shots * self._rounds).astype(float).reshape(shots, -1)

    @cached_property
    def _has_spots(self) -> bool:
        start = (self._rounds - self._buffer) // 2
        return not self._is_short and self._cut(start, start + self._buffer + 1).engine.has_spots

    @property
    def _length(self) -> int:
        """Of a tile around a peak. Where doubt is everywhere, a wrong answer stays wrong for longer."""
        return self._buffer + 1 if self._has_spots else 2 * self._buffer

    @cached_property
    def _bar(self) -> float:
        """The height of a peak at which the tiles add up to the recipe's share of the rounds, in a sample."""
        shots = min(2**23 // (self._faults.num_faults + 1) + 1, 2048)
        doubts = self._doubts(self._answers(fixed_sample(self._faults, shots)))
        heights = np.sort(peaks(doubts, self._length, 0.0), axis=None)
        return float(heights[-1 - int(self._recipe.share * shots * self._rounds / self._length)])

    def _answers(self, syndromes: Bits) -> Answers:
        shots, faults, doubts, unexplained = self._first_answers(syndromes, self._windows)
        if unexplained.any() and len(self._windows) > 1:  # a window may have left the next no way out
            again, kept = np.flatnonzero(unexplained), unexplained[shots] == 0
            whole = self._first_answers(syndromes[again], [self._whole])
            shots, faults = np.r_[shots[kept], again[whole.shots]], np.r_[faults[kept], whole.faults]
            doubts, unexplained[again] = np.r_[doubts[kept], whole.doubts], whole.unexplained
        return Answers(shots, faults, doubts, unexplained)

    def _first_answers(self, syndromes: Bits, windows: list[_Stretch]) -> Answers:
        if len(windows) == 1:
            return windows[0].engine.first(syndromes)
        left, parts, unexplained = syndromes.copy(), [], np.zeros(len(syndromes), np.uint8)
        for window, settled in zip(
            windows, [each.start for each in windows[1:]] + [self._rounds], strict=True
        ):
            answers = window.engine.first(left.take(window.detectors, axis=1))
            faults = window.faults[answers.faults]
            final = self._first[faults] < settled
            parts.append((answers.shots[final], faults[final], answers.doubts[final]))
            handed_on = final & (self._last[faults] >= settled)
            entry, detector = self._faults.checks.T.take_rows(faults[handed_on]).entries()
            np.bitwise_xor.at(left, (answers.shots[handed_on][entry], detector), 1)
            unexplained |= answers.unexplained
        shots, faults, doubts = map(np.concatenate, zip(*parts, strict=True))
        return Answers(shots, faults, doubts, unexplained)

    @cached_property
    def _whole(self) -> _Stretch:
        return self._cut(0, self._rounds)

    @cached_property
    def _windows(self) -> list[_Stretch]:
        buffer = self._buffer
        length, overlap = (3 * buffer, -(-buffer // 2)) if self._has_spots else (5 * buffer, buffer)
        *early, last = self._spans(length, overlap)
        windows = [self._cut(start, stop, settled=stop - overlap) for start, stop in early]
        return [*windows, self._cut(*last, settled=self._rounds)]

    @cached_property
    def _tiles(self) -> list[_Stretch]:
        return [self._cut(*span) for span in self._spans(2 * self._buffer, -(-2 * self._buffer // 3))]

    @cached_property
    def _centred(self) -> list[_Stretch]:
        length = self._length
        starts = np.clip(np.array(centres(self._rounds, length)) - length // 2, 0, self._rounds - length)
        return [self._cut(start, start + length) for start in starts.tolist()]

    def _spans(self, length: int, overlap: int) -> list[tuple[int, int]]:
        """Stretches that cover the run; the last takes up to a buffer more, rather than leave a stub."""
        starts = range(0, max(self._rounds - overlap - self._buffer, 1), length - overlap)
        return [(start, start + length) for start in starts[:-1]] + [(starts[-1], self._rounds)]

    def _cut(self, start: int, stop: int, settled: int | None = None) -> _Stretch:
        """A window, which has `settled`, holds the faults that start in it; a tile's end in it too."""
        faults, detectors = (
            np.sort(order[slice(*np.searchsorted(keys, [start, stop]))]) for order, keys in self._by_round
        )
        if settled is None:
            faults = faults[self._last[faults] < stop]
        fault, detector = self._faults.checks.T.take_rows(faults).entries()
        inside, shape = self._round_of[detector] < stop, (len(detectors), len(faults))
        checks = qc.BinaryMatrix.from_entries(
            np.searchsorted(detectors, detector[inside]), fault[inside], shape
        )
        observables, priors = self._faults.observables.T.take_rows(faults).T, self._faults.priors[faults]
        window = None
        if settled is not None and self._has_spots:
            window = Window(self._round_of[detectors] - start, -(-self._buffer // 12), settled - start)
        timing = (window.rounds.tobytes(), window.settled) if window else None
        key = checks.digest(), observables.digest(), priors.tobytes(), timing
        if key not in self._engines:
            self._engines[key] = Engine(
                qc.FaultModel(checks, observables, priors), self._recipe, self._rooms, window
            )
        return _Stretch(start, stop, detectors, faults, self._engines[key])

    @cached_property
    def _by_round(self) -> list[tuple[Numbers, Numbers]]:
        """For the faults, then the detectors: their order in time, and their rounds in that order."""
        return [
            (np.argsort(rounds, kind="stable"), np.sort(rounds)) for rounds in (self._first, self._round_of)
        ]


def no_explanation(shot: int) -> qc.DecodingError:
    """The error for a shot outside the span of the possible faults."""
    return qc.DecodingError(
        f"no possible faults explain the detections of shot {shot}; check that the shots and the "
        "fault model belong together"
    )
