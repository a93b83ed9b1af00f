"""The noise of dissipative cat qubits."""

import math
from typing import ClassVar

import attrs

import qeccat_core as qc

_KAPPA_1 = 1e3  # per second


@attrs.frozen(kw_only=True)
class Cat:
    """Cat qubits: phase flips grow with the photon number, and bit flips fall exponentially with it.

    The circuit level is that of Ruiz et al. (arXiv:2401.09541): each step lasts 1/kappa_2, so only
    kappa_ratio matters. The two coarse levels have phase flips of kappa_1 x mean_photons x cycle_time.
    """

    strengths: ClassVar[tuple[str, ...]] = ("kappa_ratio",)
    covariates: ClassVar[tuple[str, ...]] = ("mean_photons",)
    derived: ClassVar[tuple[str, ...]] = ("kappa_1",)

    mean_photons: float = qc.setting(19.0, "the mean photon number", above=0)
    kappa_1: float = qc.setting(None, "one-photon loss, per second; by default 1e3", minimum=0)
    kappa_2: float = qc.setting(1e8, "two-photon dissipation, per second", above=0)
    kappa_ratio: float = qc.setting(None, "kappa_1 / kappa_2, instead of kappa_1", minimum=0)
    cycle_time: float = qc.setting(500e-9, "seconds in a cycle of five steps", above=0)
    gamma: float = qc.setting(
        2.0, "bit flips fall as exp(-gamma mean_photons); 4.3 for squeezed cats", minimum=0
    )
    bit_flip_time: float | None = qc.setting(
        None, "a measured decay time of <Z> in seconds, in place of that law", above=0, maximum=math.inf
    )

    def __attrs_post_init__(self) -> None:
        if self.kappa_ratio is None:
            kappa_1 = _KAPPA_1 if self.kappa_1 is None else self.kappa_1
            object.__setattr__(self, "kappa_ratio", _rounded(kappa_1 / self.kappa_2))
        implied = _rounded(self.kappa_ratio * self.kappa_2)
        if self.kappa_1 is None:
            object.__setattr__(self, "kappa_1", implied)
        elif not math.isclose(self.kappa_1, implied):
            reason = f"kappa_ratio and kappa_2 make it {implied:g}; give kappa_1 or kappa_ratio, not both"
            raise qc.SettingError("kappa_1", self.kappa_1, reason)

    @property
    def log_bias(self) -> float:
        """ln(p_Z / p_X) at the coarse levels, by the exponential law; finite even where p_X underflows."""
        return self.gamma * self.mean_photons

    def bit_flips(self, seconds: float) -> float | None:
        """The chance of a bit flip in this time, if `bit_flip_time` is given."""
        return None if self.bit_flip_time is None else -math.expm1(-seconds / self.bit_flip_time) / 2

    def channels(self, level: str) -> qc.Channels:
        return self._circuit() if level == "circuit" else self._coarse()

    def _coarse(self) -> qc.Channels:
        p_z = self.kappa_1 * self.mean_photons * self.cycle_time
        _require_probability(p_z, "kappa_1 x mean_photons x cycle_time")
        measured = self.bit_flips(self.cycle_time)
        p_x = p_z * math.exp(-self.log_bias) if measured is None else measured / 2
        return qc.Channels(data=qc.PauliChannel(p_x, p_x, p_z), measure=qc.Flips(p_z + p_x, 2 * p_x))

    def _circuit(self) -> qc.Channels:
        loss = self.mean_photons * self.kappa_ratio
        non_adiabatic = math.pi**2 / (64 * self.mean_photons)
        _require_probability(
            2 * loss + non_adiabatic, "2 mean_photons x kappa_ratio + pi^2 / (64 mean_photons)"
        )
        measured = self.bit_flips(1 / self.kappa_2)
        on_gate = 0.5 * math.exp(-self.log_bias) if measured is None else 2 * measured
        phase = {"ZI": loss + non_adiabatic, "IZ": loss / 2, "ZZ": loss / 2}
        step = qc.PauliChannel((measured or 0) / 2, (measured or 0) / 2, loss)
        flips = qc.Flips(loss, measured or 0.0)
        return qc.Channels(
            idle=step,
            one_qubit=step,
            two_qubit=tuple(phase.get(paulis, on_gate / 12) for paulis in qc.TWO_QUBIT_PAULIS),
            prepare=flips,
            measure=flips,
            idle_between_layers=True,
            preserves_bias=True,
        )


def _rounded(value: float) -> float:
    """So that kappa_1 and the equal kappa_ratio are one experiment, whatever the last bit of the quotient."""
    return float(f"{value:.14g}")


def _require_probability(p: float, formula: str) -> None:
    if not p <= 1:
        raise qc.InputError(f"the phase-flip probability, {formula}, comes to {p:.4g}, which is above 1")


@qc.hookimpl
def qeccat_noise_models() -> dict[str, type]:
    return {"cat": Cat}
