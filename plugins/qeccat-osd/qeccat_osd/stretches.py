"""A long run in stretches of rounds, so that the cost of a round does not grow with their number.

First answers come from sliding windows, each of which settles all but its last `buffer` rounds (Dennis et
al., quant-ph/0110143). Reviews and confidence work on overlapping tiles. A tile changes only the faults that
lie wholly inside it, so its logical classes are the whole run's. A short run is one window and one tile.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

import qeccat_core as qc
from qeccat_core.arrays import Bits, Floats, Numbers
from qeccat_osd.engine import Engine, Recipe
from qeccat_osd.first import Answers

_WINDOW = 5  # buffers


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
        self._engines: dict[tuple[str, str, bytes], Engine] = {}  # stretches in the bulk are alike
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

    def correct(self, syndromes: Bits, numbers: Numbers) -> Bits:
        """The chosen faults. `numbers` names the shots in an error message."""
        chosen = np.zeros((len(syndromes), self._faults.num_faults), np.uint8)
        shots, faults, doubts, unexplained = self._first_answers(syndromes, self._windows)
        if unexplained.any() and len(self._windows) > 1:  # a window may have left the next no way out
            again, kept = np.flatnonzero(unexplained), unexplained[shots] == 0
            whole = self._first_answers(syndromes[again], [self._whole])
            shots, faults = np.r_[shots[kept], again[whole.shots]], np.r_[faults[kept], whole.faults]
            doubts, unexplained[again] = np.r_[doubts[kept], whole.doubts], whole.unexplained
        if unexplained.any():
            raise no_explanation(numbers[unexplained.argmax()])
        chosen[shots, faults] = 1
        if not self._recipe.runs:
            return chosen

        size = len(chosen) * self._rounds
        by_round = np.bincount(shots * self._rounds + self._first[faults], doubts, size).reshape(
            len(chosen), -1
        )
        for tile in self._tiles:
            doubtful = np.flatnonzero(by_round[:, tile.start : tile.stop].sum(axis=1) > tile.engine.bar)
            if len(doubtful):
                block = np.ix_(doubtful, tile.faults)
                chosen[block] = tile.engine.review(chosen[block])
                by_round[doubtful, : tile.stop - self._buffer // 3] = 0
        return chosen

    def weigh(self, chosen: Bits) -> Floats:
        """The log odds of the class of each set of faults against the next."""
        odds = np.min([tile.engine.weigh(chosen.take(tile.faults, axis=1)) for tile in self._tiles], axis=0)
        if len(self._tiles) > 1 and np.isinf(odds).any():  # a logical error may span every round
            odds[np.isinf(odds)] = self._whole.engine.weigh(chosen[np.isinf(odds)])
        return odds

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
        return self._cut(0, self._rounds, closed=True)

    @cached_property
    def _windows(self) -> list[_Stretch]:
        spans = self._spans(_WINDOW * self._buffer, self._buffer)
        return [self._cut(start, stop, closed=False) for start, stop in spans]

    @cached_property
    def _tiles(self) -> list[_Stretch]:
        spans = self._spans(2 * self._buffer, -(-2 * self._buffer // 3))
        return [self._cut(start, stop, closed=True) for start, stop in spans]

    def _spans(self, length: int, overlap: int) -> list[tuple[int, int]]:
        """Stretches that cover the run; the last takes up to a buffer more, rather than leave a stub."""
        starts = range(0, max(self._rounds - overlap - self._buffer, 1), length - overlap)
        return [(start, start + length) for start in starts[:-1]] + [(starts[-1], self._rounds)]

    def _cut(self, start: int, stop: int, *, closed: bool) -> _Stretch:
        """The faults that start in these rounds; if `closed`, only those that end in them too."""
        inside = (self._first >= start) & ((self._last if closed else self._first) < stop)
        faults = np.flatnonzero(inside)
        detectors = np.flatnonzero((self._round_of >= start) & (self._round_of < stop))
        checks = self._faults.checks.T.take_rows(faults).T.take_rows(detectors)
        observables, priors = self._faults.observables.T.take_rows(faults).T, self._faults.priors[faults]
        key = checks.digest(), observables.digest(), priors.tobytes()
        if key not in self._engines:
            self._engines[key] = Engine(qc.FaultModel(checks, observables, priors), self._recipe)
        return _Stretch(start, stop, detectors, faults, self._engines[key])


def no_explanation(shot: int) -> qc.DecodingError:
    """The error for a shot outside the span of the possible faults."""
    return qc.DecodingError(
        f"no possible faults explain the detections of shot {shot}; check that the shots and the "
        "fault model belong together"
    )
