"""From a design and a noise to the factory's figures."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import attrs
import numpy as np

import qeccat_core as qc
import qeccat_stim
from qeccat_factory_unfolded.circuit import Layout, layout
from qeccat_magic import Conditions, Distillation, Performance, Published, Trial, rotation_noise

if TYPE_CHECKING:
    import stim

SOURCE = "Ruiz et al., arXiv:2507.12511"
_REVISION = 1
_WAITING_SHOTS, _LONGEST_WAIT = 20_000, 60  # the wait is in rounds

_STAND_IN = (
    "unfolded's rotation, the fourth root of X, is replaced by the square root, as its authors do. This was "
    "checked against the state vector on one ideal round. Errors of the rotations agree exactly. A phase "
    "flip before one is caught half as often by the true gate, and three of them spoil its state an eighth "
    "as often"
)


class Design(NamedTuple):
    """The output's distance, the rounds of checks, how many of the last must be quiet, and the rotations'
    noise if it is stated.
    """

    distance: int
    rounds: int
    quiet_rounds: int
    rotation_error: float | None


_PUBLISHED = {(Design(9, 5, 1, None), 1e-3): 3e-7, (Design(11, 7, 2, None), 5e-3): 4e-5}  # by uniform p


def noisy_circuit(design: Design, noise: qc.NoiseModel) -> tuple[Layout, "stim.Circuit"]:
    """The layout, and its circuit under this noise."""
    import stim

    error = rotation_noise(noise.channels("circuit"), design.rotation_error)[0]
    plan = layout(design.distance, design.rounds, error)
    return plan, qeccat_stim.add_noise(stim.Circuit(plan.timeline.text()), noise)


def unfolded_trial(design: Design, conditions: Conditions) -> Trial:
    """An attempt is discarded unless its last rounds are quiet and the rotations pass their checks."""
    note = rotation_noise(conditions.channels(), design.rotation_error)[1]
    plan, circuit = noisy_circuit(design, conditions.noise.component)
    error = _PUBLISHED.get((design, conditions.uniform_phase_flips() or 0))
    quiet = plan.detectors[len(plan.detectors) - design.quiet_rounds :]
    trial = Distillation(
        problem=qeccat_stim.circuit_problem(circuit),
        postselection=qc.Postselection(detectors=tuple(sum(quiet, [])), observables=plan.checks),
        source={"name": "unfolded", "revision": _REVISION, **design._asdict()},
        state="t",
        design=f"d = {design.distance}, {design.rounds} rounds, {design.quiet_rounds} quiet",
        steps=circuit.num_ticks,
        qubits=plan.qubits,
        published=None if error is None else Published(SOURCE, error),
        notes=(_STAND_IN, note),
    ).trial(conditions)

    def finish(outcomes: Sequence[qc.Outcome]) -> Performance:
        found = trial.finish(outcomes)
        rounds = _rounds_if_waiting(design, conditions, found.acceptance)
        notes = (
            []
            if rounds is None
            else [
                f"unfolded at {found.design} starts again unless it is quiet. If it waited, as its "
                f"authors' does, a state would take {rounds:.1f} rounds on average, and err a little more"
            ]
        )
        details = {**found.details, "rounds_if_waiting": rounds}
        return attrs.evolve(found, details=details, notes=(*found.notes, *notes))

    return trial._replace(finish=finish)


def _rounds_if_waiting(design: Design, conditions: Conditions, acceptance: float | None) -> float | None:
    """The mean rounds for each kept state, if the checks go on until they are quiet; None if that is long."""
    if not design.quiet_rounds or not acceptance:
        return None
    longer = design._replace(rounds=design.rounds + _LONGEST_WAIT)
    plan, circuit = noisy_circuit(longer, conditions.noise.component)
    detections = circuit.compile_detector_sampler(seed=conditions.seed % 2**63).sample(_WAITING_SHOTS)
    fired = detections[:, plan.detectors[design.rounds - 1 - design.quiet_rounds :]].any(axis=2)
    quiet = np.lib.stride_tricks.sliding_window_view(fired, design.quiet_rounds, axis=1).sum(axis=2) == 0
    if not quiet.any(axis=1).all():
        return None
    passing = min(acceptance / quiet[:, 0].mean(), 1.0)  # the rotations' checks, once it is quiet
    return float((design.rounds + quiet.argmax(axis=1).mean()) / passing)
