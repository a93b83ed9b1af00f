"""Decoding rounds as they arrive, with no end in view."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

import qeccat_core as qc
from qeccat_window.decoder import Window, split_graph
from qeccat_window.stages import Bits, Stage, Stages


class Correction(NamedTuple):
    """An error on the data, known up to the checks by what it flips."""

    checks: Bits  # (shots, checks)
    observables: Bits  # (shots, observables)


class Stream:
    """Several shots of a memory, decoded round by round in constant time and space.

    `model(rounds)` gives the faults of that many alike noisy rounds and a perfect one, with the detectors
    numbered as in `Memory`. It is asked for a few short lengths only.
    """

    def __init__(self, window: Window, model: Callable[[int], qc.FaultModel], shots: int = 1) -> None:
        self._window, self._model = window, model
        self._stages: dict[int, list[Stage]] = {}
        self._size, self._moved = window.commit + window.buffer, False
        opening, *_ = self._windows(window.commit + self._size)
        self._width = opening.settled // window.commit
        self._pending = np.zeros((shots, self._size + 1, self._width), np.uint8)
        self._count = 0

    def push(self, detections: ArrayLike) -> Correction | None:
        """Take a round, (shots, checks). If that fills a window, return what its faults leave behind."""
        self._pending[:, self._count] ^= self._checked(detections)
        self._count += 1
        if self._count < self._size:
            return None
        commit = self._window.commit
        correction = _settle(self._windows(commit + self._size)[self._moved], self._pending)
        self._pending = np.roll(self._pending, -commit, axis=1)
        self._count, self._moved = self._count - commit, True
        return correction

    def close(self, detections: ArrayLike) -> Correction:
        """What would be left to correct if a perfect round with these detections came next.

        The stream itself is unchanged, and can go on.
        """
        if not self._count:
            raise qc.InputError("push a noisy round before the perfect one")
        pending = self._pending.copy()
        pending[:, self._count] ^= self._checked(detections)
        last = self._windows(self._count + self._window.commit * self._moved)[-1]
        return _settle(last, pending)

    def _windows(self, rounds: int) -> list[Stage]:
        if rounds not in self._stages:
            faults, window = self._model(rounds), self._window
            times = np.repeat(np.arange(rounds + 1), faults.num_detectors // (rounds + 1))
            if faults.times is None or not len(times) or not np.array_equal(faults.times, times):
                raise qc.InputError(
                    f"model({rounds}) must have the times 0 to {rounds} in order, each equally often"
                )
            graph = split_graph(faults, window.decoder)
            model = graph.edges if graph else faults
            self._stages[rounds] = Stages(model, window.decoder, window.commit, window.buffer).windows
        return self._stages[rounds]

    def _checked(self, detections: ArrayLike) -> Bits:
        given, shape = np.asarray(detections), (len(self._pending), self._width)
        if given.shape != shape or ((given != 0) & (given != 1)).any():
            raise qc.InputError(
                f"a round must be 0s and 1s of the shape {shape}, but has the shape {given.shape}"
            )
        return given.astype(np.uint8)


def _settle(stage: Stage, pending: Bits) -> Correction:
    """A fault's lasting effect on a check is the sum of that check's detectors over all rounds."""
    before = np.bitwise_xor.reduce(pending, axis=1)
    flips = stage.settle(pending.reshape(len(pending), -1))
    return Correction(before ^ np.bitwise_xor.reduce(pending, axis=1), flips)
