"""The `operations` job, and the same measurement for other plugins."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar, NamedTuple

import attrs

import qeccat_core as qc
from qeccat_operations import report
from qeccat_operations.distance import CircuitDistance
from qeccat_operations.point import JOB, OperationPoint, Prepared, Row

Table = Mapping[str, object] | qc.Configured

_AT_ONCE = 32  # points whose models are in memory together


@attrs.frozen(kw_only=True)
class OperationsJob:
    """Checks each [operation] without noise, finds its circuit distance, and measures how often it fails."""

    uses: ClassVar[tuple[str, ...]] = ("operation", "code", "noise", "decoder", "postselect")
    after: ClassVar[tuple[str, ...]] = ("memory",)

    basis: str | None = qc.setting(
        None,
        "x sees phase flips, z sees bit flips, both sees either; by default x on phase-flip codes, else both",
        choices=("x", "z", "both"),
    )
    rounds: int | None = qc.setting(
        None, "rounds in each stage; by default the code's distance", minimum=1, maximum=qc.limits.ROUNDS
    )
    max_shots: int | None = qc.setting(
        None, "shots for each point, with the default of [memory]", minimum=1, maximum=10**15
    )
    max_failures: int | None = qc.setting(
        None, "stop after the batch that reaches this many failures", minimum=1
    )
    method: qc.Method = qc.setting("direct", "how to measure the rate", kind="method")
    distance_seconds: float = qc.setting(
        10.0, "the most time to search for a circuit distance, in each basis that is no graph", minimum=0
    )

    @classmethod
    def prepare(cls, experiment: qc.Experiment) -> Callable[[qc.Run], None]:
        points = [OperationPoint(parts, experiment.seed) for parts in experiment.expand(JOB)]
        ready: dict[int, Prepared] = {}
        for at, point in enumerate(points):
            prepared = point.prepare()
            if at < _AT_ONCE:
                ready[at] = prepared

        def work(run: qc.Run) -> None:
            run.results[JOB] = _measure(run, points, ready)
            report.write(run)

        return work

    @staticmethod
    def measure_operation(run: qc.Run, operation: str, **tables: Any) -> "OperationRate":
        """The function of this name, for a plugin that does not depend on this one."""
        return measure_operation(run, operation, **tables)


def measure_operations(run: qc.Run, points: Sequence[OperationPoint]) -> list[Row]:
    """Each point's row, as in `operations` of the results, from the run's log and its workers."""
    return _measure(run, points, {})


class OperationRate(NamedTuple):
    """The chance that an operation leaves any logical qubit or outcome wrong, with its 95% interval.

    `rate` is None if the method did not converge. `bit_flips` bounds what basis x leaves out on a phase-flip
    code. `row` has the rest, as in `operations` of the results.
    """

    rate: float | None
    interval: tuple[float, float] | None
    cycles: int
    qubits: int
    bit_flips: float | None
    row: Row


def measure_operation(
    run: qc.Run,
    operation: Table | str,
    *,
    code: Table,
    noise: Table,
    decoder: Table | None = None,
    **job: Any,
) -> OperationRate:
    """Measure one operation through a run, with its seed. `job` takes the settings of [operations]."""
    point = OperationPoint.of(
        run.experiment.seed,
        operation={"name": operation} if isinstance(operation, str) else operation,
        code=code,
        noise=noise,
        decoder=decoder,
        operations={"distance_seconds": 0} | job,
    )
    (row,) = measure_operations(run, [point])
    return OperationRate(
        row["failure_rate"], row["interval"], row["cycles"], row["qubits"], row["bit_flips"], row
    )


# With no observable in the basis, no error of that kind can harm the operation.
_CANNOT_FAIL = qc.Outcome(
    shots=0, failures=0, failure_rate=0.0, interval=(0.0, 0.0), seconds=0.0, status="exact", counted=False
)


def _measure(run: qc.Run, points: Sequence[OperationPoint], ready: dict[int, Prepared]) -> list[Row]:
    labels, rows = report.labels([point.parts for point in points]), []
    distances: dict[str, CircuitDistance | None] = {}
    for start in range(0, len(points), _AT_ONCE):
        numbers = range(start, min(start + _AT_ONCE, len(points)))
        group = {at: ready.pop(at) if at in ready else points[at].prepare() for at in numbers}
        requests = {
            task.key + repr(points[at].budget): qc.Request(
                task, points[at].budget, labels[at], _logged(about, points[at].seed)
            )
            for at, (task, about) in group.items()
            if task
        }
        uses = [part for at in group for part in points[at].parts.values()]
        outcomes = dict(zip(requests, run.measure(list(requests.values()), uses), strict=True))
        for at, (task, about) in group.items():
            outcome = outcomes[task.key + repr(points[at].budget)] if task else _CANNOT_FAIL
            distance = points[at].distance(task, distances) if task else None
            rows.append({"label": labels[at], **_row(about, outcome, distance), "id": task and task.key})
    return rows


def _logged(about: Row, seed: int) -> Row:
    return {key: value for key, value in about.items() if key not in ("observables", "claim")} | {
        "seed": seed
    }


def _row(about: Row, outcome: qc.Outcome, distance: CircuitDistance | None) -> Row:
    warnings = [*about["warnings"], *outcome.warnings]
    is_protected = about["bit_flips"] is None or about["basis"] == "x"
    if distance and is_protected and distance.upper < (about["distance"] or 0):
        warnings.append("the circuit distance is below the code's")
    return about | {
        "circuit_distance": distance and {**distance._asdict(), "exact": distance.exact},
        "shots": outcome.shots,
        "discards": outcome.discards,
        "failures": outcome.failures,
        "failure_rate": outcome.failure_rate,
        "interval": outcome.interval,
        "acceptance": outcome.acceptance,
        "acceptance_interval": outcome.acceptance_interval,
        "status": outcome.status,
        "counted": outcome.counted,
        "seconds": outcome.seconds,
        "warnings": warnings,
        "details": dict(outcome.details),
    }
