"""Decoding the parts of a shot apart, such as its X checks and its Z checks."""

from typing import Protocol

import attrs
import numpy as np

from qeccat_core.arrays import Bits, Floats, Numbers
from qeccat_core.model.decoder import CompiledDecoder, Decoder
from qeccat_core.model.faults import FaultModel


@attrs.frozen(eq=False)
class Sector:
    """Detectors and observables that are decoded together, and the faults as they alone see them."""

    detectors: Numbers
    observables: Numbers
    faults: FaultModel


class Sectored(Protocol):
    """What decoding needs of a problem."""

    sectors: tuple[Sector, ...]
    num_detectors: int
    num_observables: int


class ProblemDecoder:
    """A decoder compiled for each sector of a problem."""

    def __init__(self, problem: Sectored, decoder: Decoder) -> None:
        self._problem = problem
        self._blocks = [_blocks(sector.detectors, problem.num_detectors) for sector in problem.sectors]
        self.compiled: list[CompiledDecoder | None] = [
            decoder.compile(sector.faults) if sector.faults.checks.nnz else None for sector in problem.sectors
        ]

    def decode(self, detections: Bits) -> Bits:
        """The predicted flips: (shots, detectors) to (shots, observables)."""
        flips = np.empty((len(detections), self._problem.num_observables), np.uint8)
        for at, (sector, compiled) in enumerate(zip(self._problem.sectors, self.compiled, strict=True)):
            flips[:, sector.observables] = (
                _blind_guess(sector.faults)
                if compiled is None
                else compiled.decode(self._own(at, detections))
            )
        return flips

    def assess(self, detections: Bits) -> tuple[Bits, Floats]:
        """The flips, and each shot's confidence: that of its least sure sector."""
        flips = np.empty((len(detections), self._problem.num_observables), np.uint8)
        least = np.full(len(detections), np.inf)
        for at, (sector, compiled) in enumerate(zip(self._problem.sectors, self.compiled, strict=True)):
            flips[:, sector.observables], odds = (
                (_blind_guess(sector.faults), _blind_odds(sector.faults))
                if compiled is None
                else compiled.assess(self._own(at, detections))
            )
            least = np.minimum(least, odds)
        return flips, least

    def _own(self, sector: int, detections: Bits) -> Bits:
        return detections if len(self.compiled) == 1 else _take(detections, *self._blocks[sector])


def _blind_guess(faults: FaultModel) -> Bits:
    """With nothing to detect, the best guess is that the likely faults happened."""
    return faults.observables.apply([faults.priors > 0.5])


def _blind_odds(faults: FaultModel) -> float:
    """The log odds of that guess against its likeliest change by one fault."""
    priors = faults.merged().priors
    with np.errstate(divide="ignore"):
        return float(np.abs(np.log1p(-priors) - np.log(priors)).min(initial=np.inf))


def _blocks(detectors: Numbers, total: int) -> tuple[Numbers, int]:
    """The detectors as aligned runs of one length: the runs' numbers, and that length."""
    starts = np.flatnonzero(np.diff(detectors, prepend=-2) != 1)
    length = int(np.gcd.reduce(np.concatenate([starts, detectors[starts], [len(detectors), total]]))) or 1
    return detectors[::length] // length, length


def _take(detections: Bits, runs: Numbers, length: int) -> Bits:
    """Copying run by run, not byte by byte, saves a run with matching about 5% of its time."""
    shots, total = np.shape(detections)
    taken = np.reshape(detections, (shots, total // length, length)).take(runs, axis=1)
    return taken.reshape(shots, len(runs) * length)
