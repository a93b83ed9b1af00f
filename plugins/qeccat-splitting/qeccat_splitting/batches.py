"""The two kinds of batch: the survey that lays the ladder, and one group's descent of it."""

import math
from typing import Any

import numpy as np

import qeccat_core as qc
from qeccat_splitting.bent import BentSpace
from qeccat_splitting.focused import FocusedPopulation
from qeccat_splitting.guarded import GuardedPopulation, GuardedSpace
from qeccat_splitting.kernels import Sets
from qeccat_splitting.plan import BEND_SHOTS, LETHAL_SHOTS, RUNGS
from qeccat_splitting.population import Population
from qeccat_splitting.probes import PROBE_FAILURES, Probes
from qeccat_splitting.space import Space

_KEPT, _MOST_KEPT_SHOTS = 200, 1 << 16  # of a group's count of the acceptance


def _space(task: qc.Task, has_lethal: bool) -> Space:
    if "space" not in task.scratch:
        space = GuardedSpace(task) if task.can_discard else Space(task)
        if has_lethal:
            space.find_lethal()
        task.scratch["space"] = space
    return task.scratch["space"]


def survey(task: qc.Task, seed: int, focus: bool = False) -> dict[str, Any]:
    """Find the weakest noise that fails often. Where none does, the ladder is the target alone.

    For focused chains, "lowered" has a second top, where failures are rarer, and the ladder may be "bent".
    """
    space, rng = _space(task, has_lethal=True), np.random.default_rng(seed)
    probes = Probes(space, rng)
    start, kept_shots, kept = probes.scan() if task.can_discard else probes.bisect(), 0, 0
    while task.can_discard and kept < _KEPT and kept_shots < _MOST_KEPT_SHOTS:
        kept += _kept(task, rng, max(kept_shots, 256))
        kept_shots += max(kept_shots, 256)
    result = _top(space, start, max(probes.counts[start][0], PROBE_FAILURES) / probes.counts[start][1])
    tried, aside = [probes], kept_shots
    if focus and start < 1 and not task.can_discard:
        bent, aside = BentSpace(task, space), BEND_SHOTS
        if bent.suits(rng, start, result["start_rate"]):
            tried.append(Probes(bent, rng))
            if (top := tried[-1].bisect()) < 1:
                space, probes, start = bent, tried[-1], top
                result = _top(space, start, probes.rate(start)) | {"bent": True}
        result["lowered"] = _top(space, *probes.lowered(start))
    if task.can_discard:
        result["kept_shots"] = kept_shots
    return result | {
        "lethal_chance": space.lethal_chance(),
        "failures": sum(failures for each in tried for failures, _ in each.counts.values()),
        "decodes": sum(each.decodes for each in tried) + aside,
    }


def _top(space: Space, start: float, rate: float) -> dict[str, Any]:
    powers, length = space.ladder(start, RUNGS)
    return {
        "start": start,
        "start_rate": rate,
        "length": round(length, 3),
        "mean_faults": [float(f"{space.priors(power).sum():.4g}") for power in powers],
    }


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
    focused: bool = False,
    bent: bool = False,
) -> dict[str, Any]:
    """Count the failures among `shots` at the start, and carry them to the target in `steps`."""
    space, rng = _space(task, has_lethal), np.random.default_rng(seed)
    space = BentSpace(task, space) if bent else space
    sets = Sets.empty(chains * (1 + focused), space.count)
    found = space.failures(rng, start, shots, sets)
    lethal_failures = space.lethal_failures(rng, LETHAL_SHOTS) if has_lethal else 0
    size = min(max(found, chains), len(sets.sizes))  # a failure at a low top is too dear to leave unused
    kind = FocusedPopulation if focused else GuardedPopulation if task.can_discard else Population
    population = kind(space, rng, Sets(sets.members[:size], sets.sizes[:size]), min(found, size), start)
    falls = population.go_down(steps * chains // size, RUNGS) if found and steps else [0.0] * RUNGS
    logs = (space.log_share(start) + fall for fall in (0.0, *falls))
    return {
        "found": found,
        "log_ratios": [round(log, 3) if log > -math.inf else None for log in logs],
        "lethal_failures": lethal_failures,
        "failures": found + lethal_failures + population.accepted,
        "decodes": shots + LETHAL_SHOTS * has_lethal + population.decodes + kept_shots,
    } | ({"kept": _kept(task, rng, kept_shots)} if kept_shots else {})
