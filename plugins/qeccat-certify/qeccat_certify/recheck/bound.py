"""Prove a lower bound on the distance from the stored matrices alone."""

from typing import NamedTuple

from qeccat_certify.recheck import searches
from qeccat_certify.recheck.algebra import Clock, OutOfTime, echelon, remainder
from qeccat_certify.recheck.problems import Code, split
from qeccat_certify.recheck.searches import InformationSets, Problem
from qeccat_certify.recheck.vandermonde import bch_bound


class Proof(NamedTuple):
    """No logical error is lighter than `bound`; if `reached`, one weighs exactly that."""

    bound: int
    reached: bool
    method: str


def prove(code: Code, errors: str, target: int, clock: Clock) -> Proof:
    """Raise the bound towards `target`, until an error is found or time runs out."""
    bound, reached, methods = 1, False, set[str]()
    try:
        provers = [_Prover(problem, methods, clock) for problem in split(code, errors, clock)]
        # A search of cycles costs little more at a high weight, so a true claim takes one step.
        if all(prover.is_graph and not prover.finds(target - 1) for prover in provers):
            bound = target
        while bound < target and not reached:
            clock.say(f"proved d >= {bound}, of {target}")
            reached = any(prover.finds(bound) for prover in provers if bound % 2 == 0 or not prover.is_even)
            bound += not reached
    except OutOfTime:
        pass
    return Proof(bound, reached, ", ".join(sorted(methods)))


class _Prover:
    def __init__(self, problem: Problem, methods: set[str], clock: Clock) -> None:
        self.problem, self.methods, self.clock = problem, methods, clock
        faults = problem.checks.width
        span = echelon(problem.checks.integers(), clock)
        self.is_even = not remainder((1 << faults) - 1, span)  # the checks add up to a check on every fault
        self.is_graph = problem.checks.T.weights().max() <= 2
        self.dimension = faults - len(span) - problem.mixed * (faults // 3)
        self.sets: InformationSets | None = None
        self.floor = 1 if self.is_graph or problem.mixed else bch_bound(span, faults, clock)
        if problem.factor:
            methods.add("product theorem")

    def finds(self, limit: int) -> bool:
        """Whether a logical error has at most `limit` faults."""
        problem, clock = self.problem, self.clock
        if self.is_graph:
            self.methods.add("shortest cycles")
            return searches.by_cycles(problem, limit, clock)
        if self.floor > max(limit, 2):
            self.methods.add("BCH bound")
            return False
        # Clusters may take as long as information sets would: at best, and then as they turn out.
        found = None
        if self.sets is None:
            found = searches.by_clusters(problem, limit, self._least_steps(limit) // 3, clock)
        if found is None:
            self.sets = self.sets or InformationSets(problem, clock)
            found = searches.by_clusters(problem, limit, self.sets.plan(limit)[0] // 3, clock)
            if found is None:
                found = self.sets.search(limit)
                self.methods.add("information sets")
                return found
        self.methods.add("connected clusters")
        return found

    def _least_steps(self, limit: int) -> int:
        length, dimension = self.problem.checks.width, self.dimension
        sizes = [min(dimension, length - start) for start in range(0, length, dimension)][:64]
        setting_up = 1000 * length * dimension
        return setting_up + searches.plan(sizes, dimension, (1 + self.problem.mixed) * limit, length)[0]
