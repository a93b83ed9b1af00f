"""The trial of a factory whose shots are decoded, and then kept or discarded."""

from collections.abc import Mapping, Sequence

import attrs

import qeccat_core as qc
from qeccat_magic.annealing import Annealing
from qeccat_magic.trials import Conditions, Performance, Published, Trial

_DEFAULT_DECODER = "bp-osd"


@attrs.frozen(kw_only=True)
class Distillation:
    """A factory's noisy circuit. The observable that `postselection` does not watch is its output.

    source: JSON with all that decides the circuit besides the noise. The other fields go to `Performance`.
    """

    problem: qc.Problem
    postselection: qc.Postselection
    source: Mapping[str, object]
    state: str
    design: str
    steps: int
    qubits: int
    published: Published | None = None
    notes: tuple[str, ...] = ()

    def trial(self, conditions: Conditions) -> Trial:
        """By default the method is annealing, and the decoder is BP+OSD."""
        source = {"factory": self.source, "noise": conditions.noise.identity, "seed": conditions.seed}
        task = qc.decoding_task(
            self.problem,
            source,
            decoder=conditions.decoder or qc.create("decoder", _DEFAULT_DECODER),
            method=conditions.method or Annealing(),
            postselection=self.postselection,
        )
        self.postselection.check(self.problem, task.compiled)
        task.plan(conditions.budget)  # which refuses now what the method cannot measure
        decoder, method = _configured("decoder", task.decoder), _configured("method", task.method)

        def finish(outcomes: Sequence[qc.Outcome]) -> Performance:
            (outcome,) = outcomes
            return Performance(
                state=self.state,
                design=self.design,
                error=outcome.failure_rate,
                interval=outcome.interval,
                status=outcome.status,
                acceptance=outcome.acceptance if outcome.acceptance_interval else None,
                acceptance_interval=outcome.acceptance_interval,
                steps=self.steps,
                seconds=conditions.seconds(self.steps),
                qubits=self.qubits,
                method=method.name,
                published=self.published,
                notes=(*self.notes, *conditions.channels().notes),
                warnings=(*self.problem.notes, *outcome.warnings),
                details={"decoder": decoder.table},
            )

        request = qc.Request(task, conditions.budget, self.design, source)
        return Trial([request], finish, [decoder, method])


def _configured(kind: str, component: object) -> qc.Configured:
    names = [name for name, cls in qc.registry().components(kind).items() if type(component) is cls]
    return qc.Configured(kind, names[0] if names else type(component).__name__.lower(), component)
