"""Lower bounds from integer programming, with HiGHS.

Is there an error of at most this weight with an even overlap with every check, and an odd one with some
logical operator? HiGHS answers in floating point, so this method runs only on request.
"""

import math
from collections.abc import Generator

import highspy
import numpy as np

from qeccat_distance.sector import Array, Sector, unpack

MAX_FAULTS = 3000
POLL = 0.02  # seconds


class IntegerProgram:
    method = "integer programming"

    def __init__(self, sector: Sector) -> None:
        self.sector = sector

    def cost(self) -> float:
        """More than any other method that has a hope."""
        return 1e13 if self.sector.checks.shape[1] <= MAX_FAULTS else math.inf

    def advance(self) -> Generator[float, None, None]:
        sector = self.sector
        model = self._model()
        model.HandleUserInterrupt = True
        model.startSolve()
        try:
            while not model.wait(POLL)[0]:
                yield 1e9 * POLL
        finally:
            model.cancelSolve()
            model.wait()
        status = model.getModelStatus()
        if status == highspy.HighsModelStatus.kInfeasible:
            sector.prove(sector.lower + 1, self.method)
        elif status == highspy.HighsModelStatus.kOptimal:
            chosen = np.array(model.getSolution().col_value[: sector.checks.shape[1]])
            sector.offer(np.flatnonzero(chosen > 0.5), self.method)
            if sector.upper > sector.lower:
                raise RuntimeError("HiGHS returned an error that is not a logical operator")
        else:
            raise RuntimeError(f"HiGHS stopped with {model.modelStatusToString(status)}")

    def _model(self) -> highspy.Highs:
        sector, model = self.sector, highspy.Highs()
        model.silent()
        model.setOptionValue("threads", 1)

        def variable(most: int) -> int:
            return int(model.addIntegral(lb=0, ub=most).index)

        def between(least: float, most: float, ones: Array, *others: tuple[int, int]) -> None:
            columns = np.array([*ones, *(column for column, _ in others)], np.int32)
            values = np.array([1] * len(ones) + [value for _, value in others], float)
            model.addRow(least, most, len(columns), columns, values)

        faults = np.array([variable(1) for _ in range(sector.checks.shape[1])])
        for check in np.split(sector.checks.indices, sector.checks.indptr[1:])[:-1]:
            between(0, 0, check, (variable(len(check) // 2), -2))
        flips = []
        for logical in unpack(sector.signatures).T:
            if logical.any():
                flips.append(variable(1))
                between(
                    0, 0, np.flatnonzero(logical), (variable(int(logical.sum()) // 2), -2), (flips[-1], -1)
                )
        between(1, math.inf, np.array(flips))
        between(0, sector.lower, faults)
        # A lightest error holds at most half of any stabilizer.
        for stabilizer in np.split(sector.stabilizers.indices, sector.stabilizers.indptr[1:])[:-1]:
            between(0, len(stabilizer) // 2, stabilizer)
        between(1, math.inf, np.unique(sector.orbits))  # some symmetric image of it starts an orbit
        return model
