"""What a factory must do to be simulated, and the simulation of several at once."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, Protocol, runtime_checkable

import attrs

import qeccat_core as qc

Interval = tuple[float, float]

_STEPS_IN_A_CYCLE = 5  # of a noise model's cycle_time
_FIGURES = "error interval status acceptance acceptance_interval steps seconds qubits method".split()


@attrs.frozen(kw_only=True)
class Conditions:
    """The noise to simulate a factory under, and how. None leaves the choice to the factory.

    step_time: the seconds of a step; by default a fifth of the noise's `cycle_time`, if it has one.
    """

    noise: qc.Configured
    seed: int = 0
    budget: qc.Budget = qc.Budget()
    method: qc.Method | None = None
    decoder: qc.Decoder | None = None
    step_time: float | None = None

    def seconds(self, steps: float) -> float | None:
        """The time of so many steps, if that of one is known."""
        if self.step_time is not None:
            return steps * self.step_time
        cycle_time = self.noise.table.get("cycle_time")
        return None if cycle_time is None else steps * cycle_time / _STEPS_IN_A_CYCLE

    def channels(self) -> qc.Channels:
        """The noise at the circuit level, which must be Pauli noise."""
        channels: qc.Channels = self.noise.component.channels("circuit")
        if not channels.is_pauli:
            raise qc.InputError("factories are simulated under Pauli noise only, and this noise is not")
        return channels

    def uniform_phase_flips(self) -> float | None:
        """p, if the only noise is phase flips of p on every operation, which most papers assume."""
        channels = self.channels()
        p = channels.idle.z
        on_pair = [p / 3 if set(pair) <= {"I", "Z"} else 0 for pair in qc.TWO_QUBIT_PAULIS]
        wanted = [0, 0, p, 0, 0, p, p, p, *on_pair]
        found = [*channels.idle, *channels.one_qubit, channels.prepare.x_basis, channels.measure.x_basis]
        pairs = zip([*found, *channels.two_qubit], wanted, strict=True)
        return p if all(abs(one - other) <= 1e-12 * p for one, other in pairs) else None


class Published(NamedTuple):
    """What a paper gives for the same design under the same noise."""

    source: str
    error: float | None = None
    acceptance: float | None = None


@attrs.frozen(kw_only=True)
class Performance:
    """One design of a factory under one noise. Intervals are 95%.

    error:    of a kept state; None if `status` is "unconverged" or "all discarded".
    status:   those, "exact", "measured", or "upper limit", where only the interval's upper end means much.
    steps:    the layers of operations in one attempt, which takes `seconds` and is kept with `acceptance`
              (None if nothing was run).
    full_circuit: for a stand-in, the circuit that it stands in for, if that can be simulated too.
    notes:    what the figures rest on, such as a stand-in and what its check found.
    details:  JSON that only this factory has.
    """

    state: str
    design: str
    error: float | None
    interval: Interval | None
    status: str
    acceptance: float | None
    acceptance_interval: Interval | None
    steps: int
    seconds: float | None
    qubits: int
    method: str
    published: Published | None = None
    full_circuit: "Performance | None" = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    details: Mapping[str, object] = attrs.field(factory=dict)

    def to_json(self) -> dict[str, object]:
        """As in `factories` of the results, where the details stand beside the rest."""
        row = attrs.asdict(self, recurse=False)
        row["published"] = self.published and self.published._asdict()
        row["full_circuit"] = self.full_circuit and {
            key: value for key, value in self.full_circuit.to_json().items() if key in _FIGURES
        }
        return {key: value for key, value in row.items() if key != "details"} | dict(self.details)


class Trial(NamedTuple):
    """What to measure, how to read the outcomes, and the components that a cluster's workers need."""

    requests: Sequence[qc.Request]
    finish: Callable[[Sequence[qc.Outcome]], Performance]
    uses: Sequence[qc.Configured] = ()


@runtime_checkable
class Simulable(Protocol):
    """A factory that has a circuit."""

    def trial(self, conditions: Conditions) -> Trial:
        """Raise InputError for noise that it cannot be simulated under."""
        ...


def simulate(run: qc.Run, trials: Sequence[Trial]) -> list[Performance]:
    """Each trial's result, from the run's log and its workers. What trials share is measured once."""
    distinct = {(request.task.key, request.budget): request for trial in trials for request in trial.requests}
    measured = run.measure(list(distinct.values()), [part for trial in trials for part in trial.uses])
    outcomes = dict(zip(distinct, measured, strict=True))
    return [trial.finish([outcomes[r.task.key, r.budget] for r in trial.requests]) for trial in trials]
