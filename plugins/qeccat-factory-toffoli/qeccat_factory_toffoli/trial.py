"""From a size and a noise to the factory's figures."""

from collections.abc import Sequence

import attrs

import qeccat_core as qc
from qeccat_core.terminal import number
from qeccat_factory_toffoli.attempt import Shape
from qeccat_factory_toffoli.faults import hardware
from qeccat_factory_toffoli.published import published
from qeccat_factory_toffoli.summing import sum_task
from qeccat_magic import Conditions, Performance, Trial

_LARGEST = 1200  # distance times cycles: a sum then takes about a minute
_MOSTLY = 0.5  # past this share of bit flips, the error is only a bound

_FULL = (
    "the full circuit has no stand-in: its Toffolis are followed as they are, which matches the state vector "
    "at distance 3"
)
_STAND_IN = (
    "this is the Clifford stand-in of Ruiz et al. (arXiv:2507.12511), with two CNOTs for each Toffoli and no "
    "preparation of |0>. It was checked against the state vector (a density matrix) at distance 3, and "
    "differs, mainly by accepting too often. The full circuit beside it matches the state vector, and also "
    "checks its blocks later in the cycle"
)


def toffoli_trial(shape: Shape, conditions: Conditions) -> Trial:
    """A stand-in is measured together with the full circuit, so that the report can say how they differ."""
    qc.limits.require("distance x cycles", shape.distance * shape.cycles, _LARGEST)
    if not shape.stand_in:
        return _trial(shape, conditions)
    own, full = _trial(shape, conditions), _trial(shape._replace(stand_in=False), conditions)

    def finish(outcomes: Sequence[qc.Outcome]) -> Performance:
        return attrs.evolve(own.finish(outcomes[:1]), full_circuit=full.finish(outcomes[1:]))

    return Trial([*own.requests, *full.requests], finish)


def _trial(shape: Shape, conditions: Conditions) -> Trial:
    chip = hardware(conditions)
    design = f"d = {shape.distance}, {shape.cycles} cycles" + ", stand-in" * shape.stand_in
    task = sum_task(shape, chip.phase_flips, conditions.seed)
    about = {"factory": shape._asdict(), "phase_flips": chip.phase_flips._asdict(), "seed": conditions.seed}
    # Each is taken to spoil the state, though some are harmless, and some come with a phase flip that shows.
    bit_flips = shape.cnots * chip.bit_flips_on_cnot + shape.qubits * shape.steps * chip.bit_flips_on_idle

    def finish(outcomes: Sequence[qc.Outcome]) -> Performance:
        (outcome,) = outcomes
        error, interval, status, warnings = outcome.failure_rate, outcome.interval, outcome.status, []
        if error is not None and interval is not None:
            error, interval = min(error + bit_flips, 1.0), (interval[0], min(interval[1] + bit_flips, 1.0))
            if bit_flips > _MOSTLY * error:
                status = "upper limit"
                warnings.append(f"bit flips, which are bounded and not simulated, add {number(bit_flips, 2)}")
        if conditions.method is not None or conditions.decoder is not None:
            warnings.append("cat-toffoli is summed, so it has no use for a method or a decoder")
        return Performance(
            state="toffoli",
            design=design,
            error=error,
            interval=interval,
            status=status,
            acceptance=outcome.acceptance if outcome.acceptance_interval else None,
            acceptance_interval=outcome.acceptance_interval,
            steps=shape.steps,
            seconds=conditions.seconds(shape.steps * chip.stretch),
            qubits=shape.qubits,
            method="exact sum" if outcome.status == "exact" else "sampled sum",
            published=published(shape, conditions),
            notes=(_STAND_IN if shape.stand_in else _FULL, chip.note, *conditions.channels().notes),
            warnings=(*outcome.warnings, *warnings),
            details={"phase_flip_error": outcome.failure_rate, "bit_flip_error": min(bit_flips, 1.0)},
        )

    return Trial([qc.Request(task, conditions.budget, f"cat-toffoli {design}", about)], finish)
