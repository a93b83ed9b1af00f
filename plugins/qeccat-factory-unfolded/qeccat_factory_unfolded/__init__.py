"""Unfolded distillation: magic states from a few dozen biased qubits."""

import math
from typing import TYPE_CHECKING

import attrs

import qeccat_core as qc
from qeccat_core.terminal import number
from qeccat_estimate import Bench, Designs, Host, Notes
from qeccat_factory_unfolded.circuit import ROUND_STEPS
from qeccat_factory_unfolded.trial import SOURCE, Design, noisy_circuit, unfolded_trial
from qeccat_magic import Conditions, Trial, bench_conditions, grounds_of, simulate

if TYPE_CHECKING:
    import stim

__all__ = ["Unfolded"]

_PHASE_FLIPS, _BIAS = 1e-3, 5e6  # at which the published figures hold
_CONDITIONS = f"phase flips of {number(_PHASE_FLIPS)} and a bias above {number(_BIAS)}"
_ADVICE = 'put a level on top, with [factory] name = "15-to-1" and source = "unfolded"'


@attrs.frozen(kw_only=True)
class Unfolded:
    """Unfolded distillation (Ruiz et al., arXiv:2507.12511): T-type states, four to a Toffoli.

    `error`, `qubits` and `rounds` are by default the published figures, for phase flips of 0.1% and a bias
    above 5e6. The other settings describe its circuit, which the job [magic] simulates at your noise, as does
    an estimate with measured rates. Alone it serves about 3e5 Toffolis; for more, make it the `source` of
    "15-to-1".
    """

    error: float = qc.setting(3e-7, "the error of one state", minimum=0, below=1)
    qubits: int = qc.setting(53, "physical qubits in one factory", minimum=1, maximum=10**9)
    rounds: float = qc.setting(5.5, "cycles for each accepted state", minimum=1e-3, maximum=10**9)
    distance: int = qc.setting(9, "of the repetition code that holds the state", minimum=3, maximum=99)
    check_rounds: int = qc.setting(5, "rounds of checks before the rotations", minimum=1, maximum=50)
    quiet_rounds: int = qc.setting(
        1, "discard the attempt if a check changes in this many last rounds", minimum=0
    )
    rotation_error: float | None = qc.setting(
        None,
        "the depolarizing noise of a rotation about X; by default a one-qubit gate's, or on cats a CNOT's",
        minimum=0,
        maximum=0.75,
    )

    def __attrs_post_init__(self) -> None:
        if self.quiet_rounds >= self.check_rounds:
            reason = f"it must be below check_rounds, {self.check_rounds}, as the first round is random"
            raise qc.SettingError("quiet_rounds", self.quiet_rounds, reason)

    @property
    def _design(self) -> Design:
        return Design(self.distance, self.check_rounds, self.quiet_rounds, self.rotation_error)

    @property
    def _stated(self) -> list[str]:
        """The figures that the user gave in place of the published ones."""
        fields = attrs.fields_dict(Unfolded)
        figures = {"error": self.error, "qubits": self.qubits, "rounds": self.rounds}
        return [key for key, value in figures.items() if value != fields[key].default]

    def circuit(self, noise: qc.NoiseModel) -> "stim.Circuit":
        """The noisy stand-in. Four observables check the rotations, and the last is the state's sign."""
        return noisy_circuit(self._design, noise)[1]

    def trial(self, conditions: Conditions) -> Trial:
        for key in self._stated:
            reason = "a simulation finds that by itself; its circuit has distance and check_rounds"
            raise qc.SettingError(key, attrs.asdict(self)[key], reason)
        return unfolded_trial(self._design, conditions)

    def designs(self, host: Host) -> Designs:
        if host.bias <= 1:
            raise qc.InputError(
                'the factory "unfolded" needs biased qubits; give this architecture factory = "15-to-1"'
            )
        warnings = []
        if host.error_rate > _PHASE_FLIPS:
            warnings.append(
                f"unfolded distillation is published for phase flips of {number(_PHASE_FLIPS)}, but this "
                f"hardware's worst operation has {number(host.error_rate, 2)}, so its error may be far higher"
            )
        elif not math.isclose(host.error_rate, _PHASE_FLIPS) and not self._stated:
            warnings.append(
                f"unfolded distillation is published for phase flips of {number(_PHASE_FLIPS)}, and was NOT "
                f"simulated at this hardware's {number(host.error_rate, 2)}, so its error is too cautious"
            )
        if host.bias < _BIAS:
            warnings.append(
                f"unfolded distillation is published for a bias above {number(_BIAS)}, but this hardware has "
                f"{number(host.bias, 2)}, so its error may be far higher"
            )
        caveat = _CONDITIONS if warnings and not self._stated else ""
        if self._design != Unfolded()._design:
            warnings.append("unfolded's circuit was not simulated, so its settings had no effect")
        whose = "stated" if self._stated else f"published ({SOURCE})"
        figures = f"{self.qubits} qubits, {self.rounds:g} rounds, error {number(self.error)}"
        return Designs(
            state="t",
            error=self.error,
            seconds=self.rounds * host.cycle_time,
            qubits=self.qubits,
            describe=lambda _: "unfolded",
            notes=Notes(
                assumptions=(f"unfolded distillation is as {whose}: {figures}",), warnings=tuple(warnings)
            ),
            caveat=caveat,
            advice=_ADVICE,
        )

    def simulated_designs(self, host: Host, bench: Bench) -> Designs:
        if self._stated:
            raise qc.InputError(f"the file states its {qc.listing(self._stated)}")
        conditions = bench_conditions(bench)
        if conditions.seconds(1) is None:
            conditions = attrs.evolve(conditions, step_time=host.cycle_time / ROUND_STEPS)
        (found,) = simulate(bench.run, [self.trial(conditions)])
        if found.interval is None or not found.seconds or not found.acceptance:
            raise qc.InputError(found.warnings[-1] if found.warnings else f"its shots were {found.status}")
        # The published rounds are for each kept state.
        published = self.error, None, self.rounds * host.cycle_time
        grounds = grounds_of(found, published, f"d = 9, p = {number(_PHASE_FLIPS)}")
        error = found.error or found.interval[1]
        return Designs(
            state="t",
            error=error,
            caution=found.interval[1] / error if error else 1,
            seconds=found.seconds,
            acceptance=found.acceptance,
            qubits=found.qubits,
            describe=lambda _: f"unfolded, simulated ({found.design})",
            explain=lambda _: grounds,
            rate_source="measured",
            advice=_ADVICE,
        )


@qc.hookimpl
def qeccat_factories() -> dict[str, type]:
    return {"unfolded": Unfolded}
