"""Gates and factories from the plugins that can simulate them. Estimates work without any of those."""

import math
from collections.abc import Mapping
from typing import Protocol, runtime_checkable

import attrs

import qeccat_core as qc
from qeccat_estimate import meter
from qeccat_estimate.estimate import Question
from qeccat_estimate.gate_inquiry import GateReading
from qeccat_estimate.gates import compile_for
from qeccat_estimate.protocols import Bench, SimulatesDesigns, Simulation
from qeccat_estimate.values import Designs, Host, Infeasible, Notes

_CNOT = "surgery-cnot"
_MOST_SHOTS, _WORK = 1_500_000, 2_000_000_000  # the work is shots times qubits times rounds
_BLOCKS = 3  # the two codes and the routing between them
_COARSER = 2.5  # than estimate.precision, since a CNOT costs several times as much to simulate as a memory

NO_OPERATIONS = "the gates are NOT measured, and are taken to add no error: install qeccat-operations"


class _Rate(Protocol):
    """The chance that an operation fails; `row` is as in `operations` of the results."""

    rate: float | None
    interval: tuple[float, float] | None
    cycles: int
    bit_flips: float | None
    row: Mapping[str, object]


@runtime_checkable
class MeasuresOperations(Protocol):
    """A job that can measure one logical operation through a run, from tables and the job's own settings."""

    def measure_operation(self, run: qc.Run, operation: str, **tables: object) -> _Rate: ...


def operations() -> MeasuresOperations | None:
    """The job that simulates gates, if one is installed."""
    jobs: list[object] = list(qc.registry().components("job").values())
    return next((job for job in jobs if isinstance(job, MeasuresOperations)), None)


@attrs.frozen(kw_only=True)
class CnotMeter:
    """`max_shots` and `precision` are the estimate's."""

    job: MeasuresOperations
    run: qc.Run
    decoder: qc.Configured | None
    max_shots: int | None
    precision: float

    def read(self, code: qc.Configured, simulation: Simulation) -> GateReading:
        size = _BLOCKS * code.built.qubits * simulation.cnot_rounds
        try:
            found = self.job.measure_operation(
                self.run,
                _CNOT,
                code=code,
                noise=simulation.noise,
                decoder=self.decoder,
                basis=simulation.basis,
                rounds=simulation.cnot_rounds,
                method=meter.SPLITTING,
                max_shots=self.max_shots or min(_MOST_SHOTS, max(_WORK // size, 1)),
                max_failures=meter.failures_for(min(_COARSER * self.precision, 1)),
            )
        except qc.InputError as error:
            return GateReading(None, None, 0, 0.0, str(error))
        row = qc.Results(found.row)
        rate = found.interval and (found.rate or found.interval[1])
        complaint = row.warnings[-1] if row.warnings else row.status
        return GateReading(
            rate, found.interval, row.logical_qubits * found.cycles, found.bit_flips or 0.0, complaint
        )


@attrs.frozen
class _Simulated:
    """A factory whose designs are known."""

    known: Designs

    def designs(self, host: Host) -> Designs:
        return self.known


def with_simulated_factory(question: Question, bench: Bench) -> tuple[Question, Notes]:
    """The question with its factory's designs as simulated, or with a warning that they are not."""
    factory, context = question.factory, question.context
    if factory is None:
        return question, Notes()
    if not isinstance(factory, SimulatesDesigns):
        return question, Notes(warnings=("the factory is NOT measured: it has no circuit to simulate",))
    # No kind of factory needs fewer states than one of Toffoli states.
    states = compile_for("toffoli", context.workload, context.error_budget).toffoli_states
    bench = attrs.evolve(bench, most_error=-math.log1p(-context.error_budget) / states)
    try:
        designs = factory.simulated_designs(question.architecture.host(context), bench)
    except Infeasible:
        return question, Notes()
    except qc.InputError as error:
        return question, Notes(warnings=(f"the factory is NOT measured: {error}",))
    return attrs.evolve(question, factory=_Simulated(designs)), Notes()
