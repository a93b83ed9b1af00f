"""Share the time between proofs that raise the lower bound and searches that lower the upper one."""

import math
import time
from collections.abc import Callable, Collection, Generator, Iterator
from contextlib import closing
from itertools import chain
from typing import Protocol

import numpy as np

from qeccat_distance.clusters import Clusters
from qeccat_distance.cycles import Cycles
from qeccat_distance.cyclic import Cyclic
from qeccat_distance.determinants import offer_minors
from qeccat_distance.information_sets import MAX_COLUMNS, InformationSets
from qeccat_distance.random_sets import offer_random
from qeccat_distance.sector import Sector

HEAD_START = 3e7  # nanoseconds of proof before any random search, so that small codes never compile one
SMALL = 1000  # faults


class Prover(Protocol):
    """Work is counted in rough nanoseconds, not timed, so a search that finishes is repeatable."""

    def cost(self) -> float:
        """The work expected to raise the sector's lower bound."""

    def advance(self) -> Generator[float, None, None]:
        """Take the next step towards that, yielding the work as it is done."""


def _provers(sector: Sector, methods: Collection[str]) -> list[Prover]:
    kinds: dict[str, Callable[[Sector], Prover]] = {"cycles": Cycles, "clusters": Clusters, "bch": Cyclic}
    if len(sector.qubits) <= MAX_COLUMNS:
        kinds["information-sets"] = InformationSets
    if "integer-program" in methods:
        from qeccat_distance.integer_program import IntegerProgram

        kinds["integer-program"] = IntegerProgram
    return [kind(sector) for name, kind in kinds.items() if name in methods]


def _witnesses(sector: Sector, methods: Collection[str], seed: int) -> Iterator[float]:
    return chain(
        offer_minors(sector) if "minors" in methods else (),
        offer_random(sector, np.random.default_rng(seed)) if "random" in methods else (),
    )


def _proofs(
    sectors: list[Sector], methods: Collection[str], target: int
) -> Generator[tuple[float, float], None, None]:
    """Work on the weakest sector with its cheapest method; yield the work done and the work expected."""
    provers = {sector: _provers(sector, methods) for sector in sectors}
    while (sector := min(sectors, key=lambda sector: sector.lower)).lower < target:
        prover = min(provers[sector], key=lambda prover: prover.cost(), default=None)
        if prover is None or (cost := prover.cost()) == math.inf:
            return
        with closing(prover.advance()) as steps:
            for work in steps:
                yield work, cost
        yield 0, 0


def narrow(
    sectors: list[Sector], methods: Collection[str], seed: int, deadline: float, until: tuple[int, int]
) -> Generator[float, None, None]:
    """Yield the work done in each slice, until the bounds meet or reach `until`. The caller keeps time."""
    hunts = {sector: _witnesses(sector, methods, seed) for sector in sectors}
    hunted = dict.fromkeys(sectors, 0.0)
    owed, proving = -HEAD_START * all(len(sector.qubits) < SMALL for sector in sectors), True
    with closing(_proofs(sectors, methods, until[0])) as proofs:
        while proving or hunts:
            lower, upper = min(s.lower for s in sectors), min(s.upper for s in sectors)
            if lower >= upper or (lower >= until[0] and upper <= until[1]):
                return
            hunts = {
                sector: hunt for sector, hunt in hunts.items() if sector.lower < upper and upper > until[1]
            }
            if hunts and (owed > 0 or not proving):
                sector = min(hunts, key=hunted.__getitem__)
                if (work := next(hunts[sector], None)) is None:
                    del hunts[sector]
                else:
                    hunted[sector] += work
                    owed -= work
                    yield work
            elif (step := next(proofs, None)) is None:
                proving = False
            else:
                # Witnesses get a fifth of the time, and most of it once the next proof is out of reach.
                owed += step[0] * (8 if step[1] > max(1e9, 4e9 * (deadline - time.monotonic())) else 0.25)
                yield step[0]
