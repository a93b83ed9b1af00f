import itertools

import attrs
import numpy as np
import pytest

import qeccat_core as qc
from qeccat_splitting import Splitting


def every_set(faults):
    """The probability, the detections and the flips of each set of faults."""
    sets = np.array(list(itertools.product([0, 1], repeat=faults.num_faults)))
    chances = np.where(sets, faults.priors, 1 - faults.priors).prod(axis=1)
    return chances, sets @ faults.checks.toarray().T % 2, sets @ faults.observables.toarray().T % 2


class Table(qc.CompiledDecoder):
    """Answers with the likeliest set of faults that has the syndrome."""

    def __init__(self, faults):
        super().__init__(faults)
        chances, detections, flips = every_set(faults)
        self.places = 1 << np.arange(faults.num_detectors)
        self.table = np.zeros((1 << faults.num_detectors, faults.num_observables), np.uint8)
        order = np.argsort(chances, kind="stable")
        self.likeliest = np.zeros(1 << faults.num_detectors, int)
        self.likeliest[detections[order] @ self.places] = order
        self.table[detections[order] @ self.places] = flips[order]
        self.exact = chances[(self.decode(detections) != flips).any(axis=1)].sum()

    def decode_batch(self, detections):
        return self.table[detections @ self.places]

    def correct_batch(self, detections):
        numbers = self.likeliest[detections @ self.places]
        return (numbers[:, None] >> np.arange(self.faults.num_faults)[::-1] & 1).astype(np.uint8)


@attrs.frozen
class Lookup:
    def compile(self, faults):
        return Table(faults)


class Point:
    """A task small enough to sum over all of its fault sets. `log` keeps each batch, as a run's log does."""

    def __init__(self, faults, seed=0, rules=None, **settings):
        self.task = qc.Task(
            key="point",
            stream=str(seed),
            problem=qc.Problem(faults),
            decoder=Lookup(),
            method=Splitting(**settings),
            postselection=rules and qc.Postselection(**rules),
        )
        self.exact = self.task.compiled.compiled[0].exact
        if rules:
            chances, detections, flips = every_set(faults)
            wrong = self.task.compiled.decode(detections) != flips
            guards = slice(None) if rules.get("detectors") == "all" else list(rules.get("detectors", ()))
            kept = ~(
                detections[:, guards].any(axis=1) | wrong[:, list(rules.get("observables", ()))].any(axis=1)
            )
            self.acceptance = chances[kept].sum()
            self.exact = chances[kept & wrong.any(axis=1)].sum() / self.acceptance
        self.log = {}

    def measure(self, under_way=1, **budget):
        """With several batches under way, they finish in a random order."""
        plan, waiting = self.task.method.plan(self.task, qc.Budget(**budget)), []
        rng = np.random.default_rng(under_way)
        while not plan.done:
            while len(waiting) < under_way and (batch := plan.next_batch()):
                waiting.append(batch)
            batch = waiting.pop(rng.integers(len(waiting)))
            if batch.key not in self.log:
                self.log[batch.key] = batch.arguments, self.task.run(batch)
            assert self.log[batch.key][0] == batch.arguments
            plan.record(batch, self.log[batch.key][1])
            assert 0 <= plan.progress <= 1
        return plan.outcome()


@pytest.fixture
def point():
    return Point


@pytest.fixture
def line():
    """Makes the repetition code with these priors."""

    def make(priors):
        count = len(priors)
        checks = np.eye(count - 1, count, dtype=int) + np.eye(count - 1, count, 1, dtype=int)
        return qc.FaultModel(checks, np.eye(1, count, dtype=int), priors)

    return make
