"""One operation on one code under one noise: from its tables to a task, and from its outcome to a row."""

from collections.abc import Mapping
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

import attrs

import qeccat_core as qc
from qeccat_operations.circuits import LogicalCircuit, LogicalOperation, logical_circuit
from qeccat_operations.distance import CircuitDistance
from qeccat_operations.problem import OperationProblem, expected_bit_flips

if TYPE_CHECKING:
    import stim

JOB = "operations"

Row = dict[str, Any]


@attrs.frozen
class _Asked:
    """Equal where the circuits are, even if the operation's settings cannot be hashed."""

    key: str
    operation: LogicalOperation = attrs.field(eq=False)
    code: qc.StabilizerCode
    rounds: int


@lru_cache(maxsize=16)  # a sweep over the noise asks again and again
def _circuit(asked: _Asked) -> LogicalCircuit:
    return logical_circuit(asked.operation, asked.code, asked.rounds)


class Prepared(NamedTuple):
    """A point's `task`, which is None if its basis has no observable, and what is known `about` it."""

    task: qc.Task | None
    about: Row


class OperationPoint:
    """One combination from `Experiment.expand("operations")`. Making it checks the circuit without noise."""

    def __init__(self, parts: Mapping[str, qc.Configured], seed: int = 0) -> None:
        self.parts, self.seed, self.settings = dict(parts), seed, parts[JOB].component
        for kind in ("operation", "code"):
            self._require(kind)
        self.code: qc.StabilizerCode = parts["code"].built
        self.basis: str = self.settings.basis or ("x" if self.code.is_phase_flip else "both")
        rounds = self.settings.rounds or self.code.distance
        self.rounds: int = rounds or qc.registry().hook.qeccat_find_distance(code=self.code)
        name = parts["code"].name
        if not self.rounds:
            raise qc.InputError(f"{JOB}.rounds is missing, and the distance of this {name} code is not known")
        with qc.located(f"on the {name} code"), parts["operation"].blamed():
            operation = parts["operation"]
            key = qc.fingerprint(operation.identity)
            self.logical = _circuit(_Asked(key, operation.component, self.code, self.rounds))

    @classmethod
    def of(cls, seed: int = 0, **tables: Mapping[str, object] | qc.Configured | None) -> "OperationPoint":
        """The point with these tables of an experiment: `operation`, `code`, `operations` and so on."""
        parts = {}
        for name, table in {JOB: {}, **{k: v for k, v in tables.items() if v is not None}}.items():
            if isinstance(table, qc.Configured):
                parts[name] = table
            elif name == JOB:
                parts[name] = qc.configure("job", {"name": name, **table}, place=name)
            else:
                parts[name] = qc.configure(name, table)
        return cls(parts, seed)

    def _require(self, kind: str) -> qc.Configured:
        if kind not in self.parts:
            installed = qc.listing(qc.registry().components(kind)) or "none"
            raise qc.InputError(f"[{kind}] is missing, and [{JOB}] needs it; installed: {installed}")
        return self.parts[kind]

    @property
    def budget(self) -> qc.Budget:
        return qc.Budget(max_shots=self.settings.max_shots, max_failures=self.settings.max_failures)

    @cached_property
    def source(self) -> Row:
        """All that decides the shots."""
        noise = self.parts["noise"].identity if "noise" in self.parts else None
        return {"seed": self.seed, "operation": self.logical.digest, "noise": noise, "basis": self.basis}

    def circuit(self) -> "stim.Circuit":
        """The experiment, with the point's noise if it has any."""
        if "noise" not in self.parts:
            return self.logical.circuit(self.basis)
        with self.parts["noise"].blamed():
            return self.logical.circuit(self.basis, self.parts["noise"].component)

    def prepare(self) -> Prepared:
        """Raises InputError for a decoder, a method or a post-selection that does not fit."""
        noise, noisy = self._require("noise"), self.circuit()
        observables = self.logical.observables(self.basis)
        task = self._task(OperationProblem(self.logical, self.basis, noisy)) if observables else None
        tables = {kind: self.parts[kind].table if kind in self.parts else {} for kind in _KINDS}
        if task and "decoder" not in self.parts:
            tables["decoder"] = _as_table(task.decoder)
        warnings = [*noise.component.channels("circuit").notes, *(task.problem.notes if task else ())]
        if not self.code.has_own_schedule:
            warnings.append("the gate order is generic, so hook errors may lower the circuit's distance")
        if task and isinstance(task.decoder, qc.DecodesGraph) and task.decoder.decodes_graph:
            if any(sector.faults.pieces for sector in task.problem.sectors):
                warnings.append(
                    "a graph decoder splits faults in two here, and fails more often than need be"
                )
        about = tables | {
            "method": self.parts[JOB].table["method"],
            "basis": self.basis,
            "rounds": self.rounds,
            "n": self.code.n,
            "k": self.code.k,
            "distance": self.code.distance,
            "logical_qubits": self.logical.logical_qubits,
            "qubits": self.logical.qubits,
            "cycles": self.logical.cycles,
            "steps": sum(each.name == "TICK" and not each.tag for each in noisy),
            "claim": self.logical.claim.gates,
            "flows_checked": len(self.logical.flows),
            "observables": [str(flow) for flow in observables],
            "bit_flips": expected_bit_flips(noisy) if self.code.is_phase_flip else None,
            "warnings": warnings,
        }
        return Prepared(task, about)

    def _task(self, problem: OperationProblem) -> qc.Task:
        decoder, rules = self.parts.get("decoder"), self.parts.get("postselect")
        task = qc.decoding_task(
            problem,
            self.source,
            decoder=decoder.component if decoder else None,
            method=self.settings.method,
            postselection=rules.component if rules else None,
        )
        with (decoder or self.parts[JOB]).blamed():
            compiled = problem.compile(task.decoder)
        if rules and task.postselection:
            with rules.blamed():
                task.postselection.check(problem, compiled)
        with self.parts[JOB].blamed():
            task.plan(self.budget)
        return task

    def distance(self, task: qc.Task, known: dict[str, CircuitDistance | None]) -> CircuitDistance | None:
        """The circuit distance under the point's noise. `known` keeps it for the rest of a sweep."""
        problem, seconds = task.problem, self.settings.distance_seconds
        assert isinstance(problem, OperationProblem)
        models = [[each.faults.checks.digest(), each.faults.observables.digest()] for each in problem.sectors]
        if (key := qc.fingerprint([seconds, models])) not in known:
            known[key] = problem.distance(seconds)
        return known[key]


_KINDS = ("operation", "code", "noise", "decoder", "postselect")


def _as_table(decoder: qc.Decoder) -> Row:
    name = next(name for name, cls in qc.registry().components("decoder").items() if type(decoder) is cls)
    return qc.Configured("decoder", name, decoder).table
