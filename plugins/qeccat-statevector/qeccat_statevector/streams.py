"""The sliding windows of all of a memory's sectors, as one decoder."""

from collections.abc import Callable
from functools import cache

import attrs
import numpy as np

import qeccat_core as qc
from qeccat_core.arrays import Bits
from qeccat_statevector.models import NearestPauli
from qeccat_window import Correction, Stream, Window

Models = Callable[[int], list[qc.Sector]]  # for a number of rounds


def sector_models(memory: qc.Memory) -> Models:
    return cache(lambda rounds: NearestPauli(attrs.evolve(memory, rounds=rounds)).sectors)


class Streams:
    """A stream for each sector that has checks."""

    def __init__(self, memory: qc.Memory, models: Models, window: Window, runs: int) -> None:
        self._observables = len(memory.observables)
        self._streams = [
            (detectors[: len(detectors) // 2], observables, Stream(window, self._of(models, part), runs))
            for part, (detectors, observables) in enumerate(memory.parts)
            if len(detectors)
        ]

    @staticmethod
    def _of(models: Models, part: int) -> Callable[[int], qc.FaultModel]:
        return lambda rounds: models(rounds)[part].faults

    def answer(self, method: Callable[[Stream, Bits], Correction | None], detections: Bits) -> Correction:
        whole = Correction(
            np.zeros_like(detections), np.zeros((len(detections), self._observables), np.uint8)
        )
        for checks, observables, stream in self._streams:
            if (own := method(stream, detections[:, checks])) is not None:
                whole.checks[:, checks], whole.observables[:, observables] = own
        return whole
