"""Distillation of the Y eigenstate, from a colour code into a repetition code."""

from typing import TYPE_CHECKING

import attrs

import qeccat_core as qc
import qeccat_stim
from qeccat_estimate import Designs, Host
from qeccat_factory_y.circuit import Layout, layout
from qeccat_magic import Conditions, Distillation, Published, Trial, rotation_noise

if TYPE_CHECKING:
    import stim

__all__ = ["YState"]

_SOURCE = "arXiv:2610.37840"
_REVISION = 1

# By the two distances, the rounds and the uniform phase flips: the authors' error and acceptance.
_PUBLISHED = {
    (3, 9, 1, 1e-2): (8.9e-4, 0.6117),
    (3, 9, 1, 5e-3): (1.11e-4, 0.783),
    (3, 9, 1, 2.5e-3): (1.38e-5, 0.885),
    (3, 9, 1, 1e-3): (8.4e-7, 0.952),
    (3, 9, 1, 5e-4): (1.13e-7, 0.976),
    (3, 9, 2, 1e-3): (6.3e-7, 0.952),
    (5, 13, 1, 1e-2): (2.7e-5, 0.2695),
    (5, 13, 1, 1e-3): (2.1e-9, 0.877),
}


@attrs.frozen(kw_only=True)
class YState:
    """Distils the Y eigenstate from a colour code into a repetition code (arXiv:2610.37840).

    The state gives biased qubits their S and Hadamard gates. It is for the job [magic]; it cannot make the
    Toffolis of an estimate.
    """

    color_distance: int = qc.setting(3, "of the colour code, odd", minimum=3, maximum=15)
    distance: int = qc.setting(9, "of the repetition code that holds the state", minimum=3, maximum=99)
    rounds: int = qc.setting(1, "of the repetition code, before the two are joined", minimum=1, maximum=99)
    rotation_error: float | None = qc.setting(
        None,
        "the depolarizing noise of a rotation about X; by default a one-qubit gate's, or on cats a CNOT's",
        minimum=0,
        maximum=0.75,
    )

    def __attrs_post_init__(self) -> None:
        if self.color_distance % 2 == 0:
            raise qc.SettingError("color_distance", self.color_distance, "it must be odd")
        if self.distance < self.color_distance:
            reason = f"it must be at least color_distance, which is {self.color_distance}"
            raise qc.SettingError("distance", self.distance, reason)

    def circuit(self, noise: qc.NoiseModel) -> "stim.Circuit":
        """The noisy circuit. Its first detectors are flags, and its last observable is the state's sign."""
        import stim

        return qeccat_stim.add_noise(stim.Circuit(self._layout(noise).timeline.text()), noise)

    def trial(self, conditions: Conditions) -> Trial:
        note = rotation_noise(conditions.channels(), self.rotation_error)[1]
        plan, circuit = self._layout(conditions.noise.component), self.circuit(conditions.noise.component)
        size = self.color_distance, self.distance, self.rounds
        figures = _PUBLISHED.get((*size, conditions.uniform_phase_flips() or 0))
        return Distillation(
            problem=qeccat_stim.circuit_problem(circuit),
            postselection=qc.Postselection(detectors=plan.flags, observables=plan.faces),
            source={"name": "y-state", "revision": _REVISION, **attrs.asdict(self)},
            state="y",
            design="colour d = {}, d = {}, {} round".format(*size) + "s" * (self.rounds > 1),
            steps=circuit.num_ticks,
            qubits=plan.qubits,
            published=Published(_SOURCE, *figures) if figures and self.rotation_error is None else None,
            notes=("y-state needs no stand-in: every gate of its circuit is a Clifford gate", note),
        ).trial(conditions)

    def designs(self, host: Host) -> Designs:
        raise qc.InputError(
            'the factory "y-state" makes a Clifford state, which cannot make Toffolis; it is for [magic]'
        )

    def _layout(self, noise: qc.NoiseModel) -> Layout:
        error = rotation_noise(noise.channels("circuit"), self.rotation_error)[0]
        return layout(self.color_distance, self.distance, self.rounds, error)


@qc.hookimpl
def qeccat_factories() -> dict[str, type]:
    return {"y-state": YState}
