"""The two kinds of batch: the survey that lays the ladder, and one group's descent of it."""

import math
from typing import Any

import numpy as np

import qeccat_core as qc
from qeccat_splitting.guarded import GuardedPopulation, GuardedSpace
from qeccat_splitting.kernels import Sets
from qeccat_splitting.plan import LETHAL_SHOTS, PROBE_SHOTS, PROBES, RUNGS
from qeccat_splitting.population import Population
from qeccat_splitting.space import LEAST_POWER, Space

_PROBE_FAILURES = 16  # in at most PROBE_SHOTS, so the ladder starts where about 3% of the shots fail
_PATIENT_SHOTS = 1 << 14  # in a last probe, where post-selection lets no strength fail often
_KEPT, _MOST_KEPT_SHOTS = 200, 1 << 16  # of a group's count of the acceptance


def _space(task: qc.Task, has_lethal: bool) -> Space:
    if "space" not in task.scratch:
        space = GuardedSpace(task) if task.can_discard else Space(task)
        if has_lethal:
            space.find_lethal()
        task.scratch["space"] = space
    return task.scratch["space"]


class _Probes:
    """Counts of failures at several powers."""

    def __init__(self, space: Space, rng: np.random.Generator) -> None:
        self._space, self._rng = space, rng
        self.counts: dict[float, tuple[int, int]] = {}

    def fails_often(self, power: float, most: int = PROBE_SHOTS) -> bool:
        failures = shots = 0
        while failures < _PROBE_FAILURES and shots < most:
            more = max(shots, 32)
            failures += self._space.failures(self._rng, power, more, Sets.empty(0, 0))
            shots += more
        self.counts[power] = failures, shots
        return failures >= _PROBE_FAILURES

    def bisect(self) -> float:
        start = high = 1.0
        if not self.fails_often(1.0) and self.fails_often(LEAST_POWER):
            start = LEAST_POWER
            for _ in range(PROBES - 2):
                middle = math.sqrt(start * high)
                start, high = (middle, high) if self.fails_often(middle) else (start, middle)
        return start

    def scan(self) -> float:
        """Under post-selection, stronger noise fails more often only until it is discarded instead."""
        for power in np.geomspace(1, LEAST_POWER, 2 * PROBES).tolist():
            if self.fails_often(power):
                return power
        best = max(self.counts, key=lambda power: self.counts[power][0])
        return next((power for power in (0.0, best) if self.fails_often(power, _PATIENT_SHOTS)), 1.0)


def survey(task: qc.Task, seed: int) -> dict[str, Any]:
    """Find the weakest noise that fails often. Where none does, the ladder is the target alone."""
    space, rng = _space(task, has_lethal=True), np.random.default_rng(seed)
    probes = _Probes(space, rng)
    start, kept_shots, kept = probes.scan() if task.can_discard else probes.bisect(), 0, 0
    while task.can_discard and kept < _KEPT and kept_shots < _MOST_KEPT_SHOTS:
        kept += _kept(task, rng, max(kept_shots, 256))
        kept_shots += max(kept_shots, 256)
    powers, length = space.ladder(start, RUNGS)
    mean_faults = np.array([space.priors(power).sum() for power in powers])
    return {
        "start": start,
        "start_rate": max(probes.counts[start][0], _PROBE_FAILURES) / probes.counts[start][1],
        "length": round(length, 3),
        "mean_faults": [float(f"{mean:.4g}") for mean in mean_faults],
        "lethal_chance": space.lethal_chance(),
        "failures": sum(failures for failures, _ in probes.counts.values()),
        "decodes": sum(shots for _, shots in probes.counts.values()) + kept_shots,
    } | ({"kept_shots": kept_shots} if task.can_discard else {})


def _kept(task: qc.Task, rng: np.random.Generator, shots: int) -> int:
    """How many of the simulator's own shots are kept."""
    step = task.largest_batch
    sizes = [min(step, shots - start) for start in range(0, shots, step)]
    return shots - sum(task.count(size, int(rng.integers(1 << 63))).discards for size in sizes)


def descent(
    task: qc.Task,
    seed: int,
    *,
    chains: int,
    start: float,
    shots: int,
    steps: int,
    has_lethal: bool,
    kept_shots: int = 0,
) -> dict[str, Any]:
    """Count the failures among `shots` at the start, and carry them to the target in `steps`."""
    space, rng = _space(task, has_lethal), np.random.default_rng(seed)
    sets = Sets.empty(chains, space.count)
    found = space.failures(rng, start, shots, sets)
    lethal_failures = space.lethal_failures(rng, LETHAL_SHOTS) if has_lethal else 0
    log_ratios = [space.log_share(start)] * (RUNGS + 1)
    population = (GuardedPopulation if task.can_discard else Population)(
        space, rng, sets, min(found, chains), start
    )
    if found and steps:
        for step, power in enumerate(space.ladder(start, steps)[0][1:].tolist(), 1):
            population.step()
            population.descend(power)
            log_ratios[-(-step * RUNGS // steps)] = round(log_ratios[0] + population.log_ratio, 3)
    return {
        "found": found,
        "log_ratios": log_ratios,
        "lethal_failures": lethal_failures,
        "failures": found + lethal_failures + population.accepted,
        "decodes": shots + LETHAL_SHOTS * has_lethal + population.decodes + kept_shots,
    } | ({"kept": _kept(task, rng, kept_shots)} if kept_shots else {})
