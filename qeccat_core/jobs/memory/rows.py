"""From a point's outcome to its row of the results."""

from qeccat_core.jobs.analysis.rates import per_cycle_per_logical
from qeccat_core.jobs.decoded import Task
from qeccat_core.jobs.memory.bit_flips import unseen_bit_flips
from qeccat_core.model.memory import Memory
from qeccat_core.model.noise import Channels
from qeccat_core.runner.tasks import Json, Outcome


def memory_row(
    about: Json, memory: Memory | None, channels: Channels | None, task: Task, outcome: Outcome
) -> Json:
    """`about` with what was measured. `memory` is None for a simulator's own circuit."""
    unchecked = task.problem.num_observables - len(
        task.postselection.observables if task.postselection else ()
    )
    k, rounds = memory.code.k if memory else unchecked, about["rounds"]
    status, rate, interval = outcome.status, None, None
    if rounds and outcome.failure_rate is not None and outcome.interval is not None:
        rate, low, high = (
            per_cycle_per_logical(p, k=k, rounds=rounds) for p in (outcome.failure_rate, *outcome.interval)
        )
        interval = [0.5 if end is None else end for end in (low, high)]
        status = "saturated" if rate is None else status
    if task.problem.simulator:
        about = about | {"simulator": about["simulator"] | {"ran_as": task.problem.simulator}}
    warnings = [*(channels.notes if channels else ()), *_warnings(memory, rounds, task.can_discard)]
    return about | {
        "k": k,
        "shots": outcome.shots,
        "discards": outcome.discards,
        "failures": outcome.failures,
        "failure_rate": outcome.failure_rate,
        "interval": outcome.interval,
        "acceptance": outcome.acceptance,
        "acceptance_interval": outcome.acceptance_interval,
        "per_cycle_per_logical": rate,
        "per_cycle_interval": interval,
        "bit_flips_per_cycle_per_logical": unseen_bit_flips(memory)
        if memory and memory.code.is_phase_flip
        else None,
        "unencoded_error": _unencoded_error(memory) if memory and channels else None,
        "status": status,
        "counted": outcome.counted,
        "seconds": outcome.seconds,
        "warnings": [*warnings, *task.problem.notes, *outcome.warnings],
        "details": dict(outcome.details),
        "id": task.key,
    }


def _unencoded_error(memory: Memory) -> float:
    """What a bare qubit suffers in this basis: in a round at the coarse levels, else in one step."""
    x, y, z = memory.channels.idle if memory.level == "circuit" else memory.channels.data
    return {"x": y + z, "z": x + y, "both": x + y + z}[memory.basis]


def _warnings(memory: Memory | None, rounds: int | None, discards: bool) -> list[str]:
    if memory is None:
        return [] if rounds or discards else ["give memory.rounds to get a rate per cycle"]
    warnings = []
    if memory.basis != "both" and not memory.code.is_css:
        warnings.append(
            f"basis {memory.basis} watches logical {memory.basis.upper()} alone, but on a code that is "
            'not CSS phase flips and bit flips each threaten both; use basis "both" to see all'
        )
    if memory.level == "circuit" and not memory.code.has_own_schedule:
        warnings.append(
            "the gate order is generic, so hook errors may put the circuit's distance below the code's"
        )
    return warnings
