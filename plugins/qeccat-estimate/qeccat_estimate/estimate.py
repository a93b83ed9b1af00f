"""One estimate: from an architecture and a factory to a row of the results."""

import math
import re
from typing import NamedTuple

import attrs
import numpy as np

import qeccat_core as qc
from qeccat_core.terminal import number
from qeccat_estimate import rows
from qeccat_estimate.diagnosis import diagnose
from qeccat_estimate.gates import SYNTHESIS_SHARE, Compiled, compile_for
from qeccat_estimate.laws import Z95
from qeccat_estimate.protocols import Architecture, Context, Factory
from qeccat_estimate.rows import FEASIBLE, INFEASIBLE, OVER_BUDGET, Row, refusal
from qeccat_estimate.search import NO_FACTORY, Caps, Machines, Search
from qeccat_estimate.values import Infeasible, Notes, Workload

__all__ = ["FEASIBLE", "INFEASIBLE", "OVER_BUDGET", "ROLES", "Question", "Rate", "refusal"]

ROLES = ("data", "syndrome", "routing", "factory")

_TRADEOFF_POINTS = 40
_PADDED = (
    "the distance is larger than the errors need, so that fewer factories keep pace; "
    "estimate.max_factories saves more"
)
_CAT_CLIFFORDS = (
    "on cats, Hadamard and S gates need magic states of their own, which are not counted; with T gates or "
    "rotations the cost is therefore too hopeful"
)


class Rate(NamedTuple):
    """Where the code's errors per cycle come from, and their 95% interval, if not from the option's law."""

    source: str
    interval: list[float] | None


@attrs.frozen(kw_only=True)
class Question:
    """All that decides one estimate. `factory` is None if the architecture has its own, or needs none.

    distances: the only ones to search, if any are given.
    detailed:  the row is to hold what a report draws.
    """

    architecture: Architecture
    factory: Factory | None
    context: Context
    objective: str = "volume"
    caps: Caps = Caps()
    frontier: bool = False
    parallel: bool = False
    distances: tuple[int, ...] = ()
    detailed: bool = False

    def search(self, context: Context) -> Search:
        return self.posed(context)[0]

    def posed(self, context: Context) -> tuple[Search, Compiled]:
        """The search, whose budget is what the rotations leave, and the algorithm as it is costed."""
        designs = self.factory.designs(self.architecture.host(context)) if self.factory else NO_FACTORY
        state = designs.state if self.factory else "t"
        compiled = compile_for(state, context.workload, context.error_budget, self.parallel)
        budget = -math.expm1(math.log1p(-context.error_budget) + compiled.synthesis)
        budget = budget if compiled.synthesis else context.error_budget
        p = self.architecture.processors(
            attrs.evolve(context, workload=compiled.workload, error_budget=budget)
        )
        if p.own_factories:
            designs = p.own_factories[0]
            if compiled.t_states and designs.state != "t":
                raise qc.InputError(
                    "its own factories make no T states, so t_gates and rotations cannot be costed"
                )
        if self.distances:
            if absent := [d for d in self.distances if d not in p.distance]:
                known = [f"{d:g}" for d in np.unique(p.distance)]
                known = known if len(known) < 8 else [*known[:3], f"so on to {known[-1]}"]
                raise qc.SettingError("code.distance", absent[0], f"it has the distances {qc.listing(known)}")
            p = p.only(np.flatnonzero(np.isin(p.distance, self.distances)))
        p = compiled.timed(p, self.parallel and not p.own_factories)
        return Search(p, designs, compiled.toffoli_states, budget), compiled

    def answer(self, notes: Notes) -> Row:
        """The row, with these notes first. Every row has the same keys; what is not known is None."""
        try:
            search, compiled = self.posed(self.context)
        except Infeasible as cause:
            return refusal(cause, notes + _workload_notes(self.context.workload))
        return self.row(search, compiled, search.best(self.objective, self.caps), notes)

    def row(
        self,
        search: Search,
        compiled: Compiled,
        machine: Machines | None,
        notes: Notes,
        rate: Rate | None = None,
    ) -> Row:
        """The row of this machine, or of the reason why there is none."""
        p = search.processors
        notes += _workload_notes(self.context.workload) + compiled.notes
        about: Row = {"code_family": p.family, "physical_error_rate": None}
        if not p.mean_photons.any():
            about["physical_error_rate"] = p.strength[1]
        elif compiled.t_states:
            notes += Notes(warnings=(_CAT_CLIFFORDS,))
        if machine is None:
            why, option = diagnose(search, self.caps, 1 - SYNTHESIS_SHARE * bool(compiled.synthesis))
            return self._trimmed(refusal(why, notes + p.explain(option)) | about)
        notes += p.explain(machine.option).citing(f"the architecture {p.family}")
        notes += _cited(search.designs.grounds(int(machine.design)).notes) + _machine_notes(search, machine)
        if self.objective == "qubits" and search.shorter_would_do(machine):
            notes += Notes(warnings=(_PADDED,))
        if rate is None and (carried := (notes.fit or {}).get("measurement")):
            rate, about["decoder"] = Rate(rows.MEASURED, carried["interval"]), carried["decoder"]
        if rate is None:
            rate = Rate(rows.source_of(notes), (notes.fit or {}).get("operating_point", {}).get("interval"))
            if rate.interval:
                about["total_qubits_interval"] = interval = self._interval(int(machine.qubits))
                notes += _interval_notes(interval)
        row = rows.blank(notes) | about | rows.costs(search, machine, compiled)
        row |= rows.certainty(search, machine, compiled.synthesis, *rate)
        if self.frontier or self.detailed:
            # Far larger codes are slow to search, and serve only machines that mostly wait.
            reach = np.inf if self.frontier else 1.25 * p.distance[machine.option] + 6
            near = search.revised(threshold=np.where(p.distance <= reach, p.threshold, -np.inf))
            front = near.frontier(self.caps)
            size = len(front.option)
            thinned = np.unique(np.linspace(0, size - 1, min(size, _TRADEOFF_POINTS)).round().astype(int))
            for key, picks in [("tradeoff", thinned)] + [("frontier", np.arange(size))] * self.frontier:
                row[key] = [rows.summary(search, front.take(at), compiled.synthesis) for at in picks]
        return self._trimmed(row)

    def _trimmed(self, row: Row) -> Row:
        if row["fit"] and not self.detailed:
            row["fit"].pop("curve", None)
        return row

    def _interval(self, total: int) -> list[int | None]:
        """The qubits found at the two ends of the fit's 95% band; None where nothing is."""
        ends = []
        for shift in (-Z95, Z95):
            try:
                machine = self.search(self.context.shifted(shift)).best(self.objective, self.caps)
            except Infeasible:
                machine = None
            ends.append(None if machine is None else int(machine.qubits))
        found = [total, *(end for end in ends if end is not None)]
        return [min(found), None if ends[1] is None else max(found)]


def _workload_notes(workload: Workload) -> Notes:
    counts = [f"{workload.logical_qubits:,} logical qubits", f"{number(workload.toffolis)} Toffolis"]
    counts += [f"{number(workload.t_gates)} T gates"] * bool(workload.t_gates)
    counts += [f"{number(workload.rotations)} rotations"] * bool(workload.rotations)
    unsure = workload.confidence == "unconfirmed"
    sureness = "" if workload.confidence == "user" else f" ({workload.confidence})"
    return Notes(
        assumptions=(
            f"the algorithm has {qc.listing(counts)}; source: {workload.source}{sureness}",
            *workload.assumptions,
        ),
        warnings=(f"the algorithm's counts are unconfirmed: {workload.source}",) * unsure
        + tuple(workload.warnings),
    ).citing(workload.source)


def _cited(notes: Notes) -> Notes:
    """A factory's notes. One that names a paper in brackets has that as its source."""
    found = {text: re.search(r"\(([^()]*arXiv[^()]*)\)", text) for text in notes.assumptions}
    papers = {text: match[1] for text, match in found.items() if match}
    return attrs.evolve(notes, sources=papers | dict(notes.sources)).citing("the factory's model")


def _machine_notes(search: Search, machine: Machines) -> Notes:
    is_idle = not search.processors.gate_errors.any()
    assumptions = ["a logical gate adds no error beyond that of the cycles that it takes"] * is_idle
    warnings = []
    if machine.factories:
        states = "four T-type states make a Toffoli; " * (search.designs.state == "t")
        assumptions.append(f"{states}each factory is: {search.designs.describe(int(machine.design))}")
    if machine.slowdown > 1:
        warnings.append(
            f"under the caps it waits for magic states, and takes {machine.slowdown:.3g} times as long"
        )
    if machine.errors > search.allowance:
        times = float(machine.magic_errors) / search.error_budget
        size = (
            f"{times:,.0f} times the error budget" if times >= 10 else "more than the error budget has left"
        )
        warnings.append(
            f"the factories' error exceeds the budget: {number(machine.magic_errors)} bad magic states are "
            f"expected, {size}; this machine would not run the algorithm"
        )
    return Notes(assumptions=tuple(assumptions), warnings=tuple(warnings))


def _interval_notes(interval: list[int | None]) -> Notes:
    return Notes(
        assumptions=("the errors are those of the fit's own value; the range of qubits spans its 95% band",),
        warnings=("at the high end of the fit's 95% band nothing meets the budget",) * (interval[1] is None),
    )
