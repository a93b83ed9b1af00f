"""Shots whose faults are known, and the sums over the failing ones that a budget is made from.

A *group* is all the sites of one kind, or of one part. Two numbers describe a group in a shot. Its *score* is
the derivative of the shot's log probability by the log of the group's rates. Its *weight* is how many times
likelier the shot would be with those rates halved.
"""

from functools import cached_property
from typing import Any, NamedTuple

import attrs
import numpy as np

import qeccat_core as qc
from qeccat_core.arrays import Bits, Bools, Floats, Numbers

GROUPS = 5_000
SUMS = "sums"

_ENTRIES = 1 << 21  # shots times groups, or times faults in a shot, held at once
_NEARLY_CERTAIN = 0.999


class Group(NamedTuple):
    """`by` is "kind" or "part"."""

    by: str
    name: str


class Sums(NamedTuple):
    """Over the failing shots, for each group. The *total* is the sum of the scores of the kinds."""

    score: Floats
    score_squared: Floats
    score_by_total: Floats
    weight: Floats
    weight_squared: Floats


class Groups:
    """The groups of a problem, the kinds first; and for each run of exclusive faults, its two groups."""

    def __init__(self, problem: qc.SiteProblem) -> None:
        sites = [site for site in problem.round.sites if any(site.outcomes.values())]
        listed = [
            *(Group("kind", site.kind) for site in sites),
            *(Group("part", site.part) for site in sites),
        ]
        self.each = list(dict.fromkeys(listed))
        self.kinds = sum(group.by == "kind" for group in self.each)
        qc.limits.require("qubits and couplers in a budget", len(self.each) - self.kinds, GROUPS)
        numbers = {group: at for at, group in enumerate(self.each)}
        self.of_site = np.array(
            [
                [numbers.get(Group("kind", s.kind), 0), numbers.get(Group("part", s.part), 0)]
                for s in problem.round.sites
            ],
            np.int64,
        ).reshape(-1, 2)
        self.of_run = self.of_site[problem.sites[problem.starts[:-1]]]
        self.chances = np.add.reduceat(np.append(problem.outcomes.priors, 0), problem.starts)[:-1]
        if self.chances.max(initial=0) > _NEARLY_CERTAIN:
            raise qc.InputError("a fault is all but certain, so no shot tells what halving it would do")

    def total(self, of_run: Floats) -> Floats:
        """Each group's sum of a number that every run has."""
        return np.bincount(self.of_run.ravel(), np.repeat(of_run, 2), len(self.each)).astype(float)

    @property
    def log_spread(self) -> Floats:
        """ln of the mean squared weight. A sample is worth that factor fewer shots with the group halved."""
        p = self.chances
        return self.total(np.log(p / 4 + (1 - p / 2) ** 2 / (1 - p)))


@attrs.frozen(kw_only=True, eq=False, slots=False)
class Blaming(qc.SampledTask):
    """The shots of `decoded`, whose problem is `problem`. Those of the group `halved` are half as likely."""

    decoded: qc.Task
    problem: qc.SiteProblem
    groups: Groups
    halved: int = -1

    @property
    def largest_batch(self) -> int:
        width = max(len(self.groups.each), int(self.groups.chances.sum()), 1)
        return min(self.decoded.largest_batch, max(_ENTRIES // width, 256))

    @cached_property
    def _cumulative(self) -> Floats:
        """Run r spans r to r + 1, and its faults share that in proportion."""
        starts, priors = self.problem.starts, self.problem.outcomes.priors
        return np.cumsum(priors / np.repeat(self.groups.chances, np.diff(starts)))

    def _draw(self, shots: int, seed: int) -> tuple[Numbers, Numbers, Bools]:
        """The shot and the run of every fault that happens, and which shots fail."""
        rng, model, starts = np.random.default_rng(seed), self.problem.outcomes, self.problem.starts
        chances = self.groups.chances / (1 + (self.groups.of_run == self.halved).any(axis=1))
        # A shot that a Poisson process reaches at least once has the fault.
        runs = np.repeat(np.arange(len(chances)), rng.poisson(-shots * np.log1p(-chances)))
        runs, shot = np.divmod(np.unique(runs * shots + rng.integers(shots, size=len(runs))), shots)
        faults = np.searchsorted(self._cumulative, runs + rng.random(len(runs))).clip(
            starts[runs], starts[runs + 1] - 1
        )

        def effects(matrix: qc.BinaryMatrix) -> Bits:
            hit, row = matrix.T.take_rows(faults).entries()
            bits = np.zeros((shots, matrix.shape[0]), np.uint8)
            np.add.at(bits.reshape(-1), shot[hit] * matrix.shape[0] + row, np.uint8(1))
            return bits & np.uint8(1)

        return shot, runs, self.decoded.judge(effects(model.checks), effects(model.observables))[1]

    def count(self, shots: int, seed: int) -> qc.Counts:
        return qc.Counts(shots, 0, int(self._draw(shots, seed)[2].sum()))

    def tally(self, shots: int, seed: int) -> tuple[int, Sums]:
        """The number of failures, and their sums."""
        shot, runs, failed = self._draw(shots, seed)
        groups, p, count = self.groups, self.groups.chances, int(failed.sum())
        rows, runs = (np.cumsum(failed) - 1)[shot[failed[shot]]], runs[failed[shot]]
        cells, shape = (
            (rows[:, None] * len(groups.each) + groups.of_run[runs]).ravel(),
            (count, len(groups.each)),
        )

        def summed(if_hit: Floats, if_spared: Floats) -> Floats:
            hits = np.bincount(cells, np.repeat((if_hit - if_spared)[runs], 2), shape[0] * shape[1])
            return hits.reshape(shape) + groups.total(if_spared)

        scores = summed(np.ones(len(p)), -p / (1 - p))
        weights = np.exp(summed(np.full(len(p), np.log(0.5)), np.log1p(-p / 2) - np.log1p(-p)).clip(max=300))
        by_total = scores * scores[:, : groups.kinds].sum(axis=1, keepdims=True)
        return count, Sums(*(each.sum(axis=0) for each in (scores, scores**2, by_total, weights, weights**2)))


class Tallying:
    """Direct sampling, whose outcome has the `Sums` in its details."""

    def plan(self, task: Blaming, budget: qc.Budget) -> qc.Plan:
        return _Plan(qc.create("method", "direct").plan(task, budget))

    def run_batch(self, task: Blaming, arguments: dict[str, Any], seed: int) -> dict[str, Any]:
        failures, sums = task.tally(arguments["shots"], seed)
        listed = [[float(f"{value:.10g}") for value in each] for each in sums] if failures else None
        return {"shots": arguments["shots"], "failures": failures, SUMS: listed}


class _Plan:
    def __init__(self, counting: qc.Plan) -> None:
        self._counting, self._results = counting, dict[int, dict[str, Any]]()

    @property
    def done(self) -> bool:
        return self._counting.done

    @property
    def progress(self) -> float:
        return self._counting.progress

    def next_batch(self) -> qc.Batch | None:
        return self._counting.next_batch()

    def record(self, batch: qc.Batch, result: dict[str, Any]) -> None:
        self._results[batch.arguments["number"]] = result
        self._counting.record(batch, result)

    def outcome(self) -> qc.Outcome:
        """A batch that came after the one that ended the count is left out."""
        outcome, shots, sums = self._counting.outcome(), 0, []
        for _, result in sorted(self._results.items()):
            shots += result["shots"]
            sums += [result[SUMS]] if result[SUMS] and shots <= outcome.shots else []
        return attrs.evolve(outcome, details={SUMS: Sums(*np.sum(sums, axis=0)) if sums else None})
