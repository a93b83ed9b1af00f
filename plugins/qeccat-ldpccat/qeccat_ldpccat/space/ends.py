"""Shorter ends for the rows, by annealing the sites there: which have a qubit, and each one's rule.

The work is done on a short strip. Its middle column is then repeated until it has the logical qubits wanted.
"""

import math

import numpy as np

from qeccat_core.jit import kernel
from qeccat_ldpccat.space import grids
from qeccat_ldpccat.space.grids import EMPTY, FREE
from qeccat_ldpccat.space.trellis import Floats, Ints

WIDTH = 14  # free qubits in a row of the strip
_PRICES = 0.15, 0.02  # of a data qubit, in log risk; it falls through the run
_TEMPERATURE = 0.2  # in units of that price


def first_strip(stack: Ints, rules: Ints, seeds: int, logical_qubits: int) -> Ints:
    """All that the codewords touch, with the free rows so aligned that this is least."""
    width = min(WIDTH, -(-logical_qubits // seeds))
    strips = [grids.grow(stack, rules, seeds, width, shift) for shift in (0, -1, 1, -2, 2)]
    strip = min(strips, key=lambda each: np.count_nonzero(each != EMPTY))
    used = np.flatnonzero((strip != EMPTY).any(axis=0))
    return np.ascontiguousarray(
        np.pad(strip[:, used[0] : used[-1] + 1], ((0, 0), (1, 1)), constant_values=EMPTY)
    )


def middle(strip: Ints) -> int | None:
    """The column to repeat: the second of four full ones, which keep the two ends off each other's qubits."""
    full = (strip != EMPTY).all(axis=0)
    inner = np.flatnonzero(full[:-3] & full[1:-2] & full[2:-1] & full[3:]) + 1
    return int(inner[len(inner) // 2]) if len(inner) else None


def widened(strip: Ints, column: int, logical_qubits: int) -> Ints:
    missing = max(logical_qubits - int(np.count_nonzero(strip == FREE)), 0)
    return grids.stretched(strip, column, int(-(-missing // np.count_nonzero(strip[:, column] == FREE))))


def shortened(
    strip: Ints,
    column: int,
    rules: Ints,
    odds: Floats,
    logical_qubits: int,
    least: int,
    moves: int,
    rng: np.random.Generator,
) -> list[Ints]:
    """Strips of distance `least` or more, each with more qubits and less risk than the one before."""
    each = grids.risk(grids.stretched(strip, column, 1), rules, odds) - grids.risk(strip, rules, odds)
    if not math.isfinite(each):
        return []
    strips, risks = _anneal(
        strip.copy(), column, rules, odds, max(each, 0.0), logical_qubits, least, moves, rng
    )
    lowest = np.minimum.accumulate(np.r_[np.inf, risks[:-1]])
    return list(strips[risks < lowest])


@kernel
def _move(strip: Ints, column: int, rules: int, rng: np.random.Generator) -> None:
    """Change one site, most often near the end of its row, and never in the four middle columns."""
    row, side = rng.integers(0, len(strip)), 2 * rng.integers(0, 2) - 1
    end = 0 if side < 0 else strip.shape[1] - 1
    while strip[row, end] == EMPTY:
        end -= side
    kind = rng.random()
    site = end + side if kind < 0.15 else end if kind < 0.3 else end - side * int(5 * rng.random() ** 1.5)
    if 0 <= site < strip.shape[1] and (site < column - 1 if side < 0 else site > column + 2):
        if 0.15 <= kind < 0.33:
            strip[row, site] = EMPTY
        else:
            strip[row, site] = FREE if rng.random() < 0.03 else rng.integers(0, rules)


@kernel
def _anneal(
    strip: Ints,
    column: int,
    rules: Ints,
    odds: Floats,
    column_risk: float,
    logical_qubits: int,
    least: int,
    moves: int,
    rng: np.random.Generator,
) -> tuple[Ints, Floats]:
    """The best strip for each number of qubits once it is widened, and its risk."""
    height, seeds = len(strip), (strip[:, column] == FREE).sum()
    start = (strip == FREE).sum()
    strips, risks = np.zeros((4 * strip.size, *strip.shape), np.int64), np.full(4 * strip.size, np.inf)
    log_risk, size, trial, done = np.inf, 0.0, strip.copy(), 0
    for attempt in range(50 * moves):
        trial[:] = strip
        for _ in range((1 + (rng.random() < 0.4)) * (attempt > 0)):
            _move(trial, column, len(rules), rng)
        n, k = (trial != EMPTY).sum(), (trial == FREE).sum()
        extra = -((k - logical_qubits) // seeds)
        if extra < 0 or abs(k - start) > 2 * seeds or (attempt and (trial == strip).all()):
            continue
        risk = grids.risk(trial, rules, odds)
        if risk == np.inf:
            continue
        done += 1
        price = _PRICES[0] * (_PRICES[1] / _PRICES[0]) ** (done / moves)
        risk += column_risk * (logical_qubits - k) / seeds
        spent = n + extra * height - (k + extra * seeds) / 2
        gain = log_risk - math.log(risk) + price * (size - spent)
        if gain > _TEMPERATURE * price * math.log(1 - rng.random()) and grids.distance(trial, rules) >= least:
            strip[:], log_risk, size = trial, math.log(risk), spent
            slot = int(2 * spent) - (2 * height - seeds) * ((logical_qubits - start) // seeds) + 4 * height
            if 0 <= slot < len(risks) and risk < risks[slot]:
                strips[slot], risks[slot] = trial, risk
        if done == moves:
            break
    return strips, risks
