"""What the cat architectures share: the hardware, its bit flips, and the cost of a logical operation."""

import math
from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

import qeccat_core as qc
from qeccat_core.terminal import number
from qeccat_estimate.architectures.timing import count_cycles, timing_notes
from qeccat_estimate.laws import FitRequest, Law
from qeccat_estimate.protocols import Context, Simulation
from qeccat_estimate.values import Array, Host, Notes, Patches, Workload

REPETITION_STEPS = 5  # the noise model's cycle_time is that of a repetition cycle
MAX_DISTANCE = 201

REPETITION_LAW = Law.published(
    "Gouzien et al., arXiv:2302.06639", "family", "kappa_ratio", [math.log(0.056), -math.log(0.013), 0.86]
)

_MEASURED_PHOTONS = 11  # the largest cat whose bit flips have been reported
_LOG_EXPOSURE = 75  # no algorithm has exp(75) CNOTs, so bit flips that far below the budget are rare enough
_MOST_PHOTONS = 300


@attrs.frozen(kw_only=True)
class Cats:
    """The settings of the `cat` noise model that an estimate reads."""

    kappa_ratio: float
    mean_photons: float
    fixed: bool
    cycle_time: float
    gamma: float
    bit_flip_time: float | None
    stated_kappa_2: float | None
    error_budget: float

    @classmethod
    def of(cls, context: Context) -> "Cats":
        noise = cat_noise(context)
        lifetime = noise.get("bit_flip_time")
        return cls(
            kappa_ratio=noise["kappa_ratio"],
            mean_photons=noise["mean_photons"],
            # A measured bit-flip time belongs to one photon number, so it leaves nothing to search.
            fixed="mean_photons" in context.given or lifetime is not None,
            cycle_time=noise["cycle_time"],
            gamma=noise["gamma"],
            bit_flip_time=None if lifetime is None else float(lifetime),
            stated_kappa_2=noise["kappa_2"] if context.given & {"kappa_1", "kappa_2"} else None,
            error_budget=context.error_budget,
        )

    @property
    def step_time(self) -> float:
        return self.cycle_time / REPETITION_STEPS

    def request(self, code: Mapping[str, Any], model: str) -> FitRequest:
        # At the circuit level these settings leave the phase flips as they are.
        free = ("kappa_1", "kappa_2", "cycle_time", "gamma", "bit_flip_time")
        return FitRequest(
            code=code,
            noise={"name": "cat", "mean_photons": self.mean_photons},
            bases=("x", "both"),
            model=model,
            variable="kappa_ratio",
            free_noise=free if self.fixed else (*free, "mean_photons"),
        )

    def simulation(self, code: Mapping[str, Any], photons: float, assumption: str = "") -> Simulation:
        """Its noise has only what the circuit level reads, so that other estimates can share the point."""
        noise = {"name": "cat", "kappa_ratio": self.kappa_ratio, "mean_photons": photons, "gamma": self.gamma}
        if self.bit_flip_time is not None:
            noise |= {"bit_flip_time": self.bit_flip_time, "kappa_2": 1 / self.step_time}
        rounds = int(_surgery_rounds(np.array(code["distance"])))
        return Simulation(code=code, noise=noise, basis="x", assumption=assumption, cnot_rounds=rounds)

    def cnot_guess(self, distance: Array, photons: Array) -> Array:
        """Half of the transversal gates flip their control, or a check is misread in half of the rounds."""
        on_control = np.minimum(2 * photons * self.kappa_ratio + math.pi**2 / (64 * photons), 0.5)
        misread = _majority(_surgery_rounds(distance), 2 * on_control)
        return np.minimum(3 * _majority(distance, on_control) + 4 * misread, 1.0)

    def photons(self, law: Law) -> Array:
        """The photon numbers to search."""
        if self.fixed or law.mean_photons is not None:
            return np.array([law.mean_photons or self.mean_photons], float)
        needed = _LOG_EXPOSURE - math.log(self.error_budget)
        return np.arange(1.0, math.ceil(needed / max(self.gamma, needed / _MOST_PHOTONS)) + 1)

    def bit_flips(self, photons: Array, *, cnots: Array | float, qubits: Array | float, steps: int) -> Array:
        """Per cycle, on this many qubits with this many CNOTs."""
        if self.bit_flip_time is None:
            return cnots * 0.5 * np.exp(-self.gamma * photons)
        return qubits * np.full(photons.shape, -math.expm1(-steps * self.step_time / self.bit_flip_time) / 2)

    def repetition(self, law: Law, distance: Array, photons: Array) -> tuple[Array, Array]:
        """The phase flips and the bit flips of a repetition code, per cycle."""
        return (
            law.rate(self.kappa_ratio, distance=distance, mean_photons=photons),
            self.bit_flips(
                photons, cnots=2 * (distance - 1), qubits=2 * distance - 1, steps=REPETITION_STEPS
            ),
        )

    def host(self, law: Law, max_distance: int) -> Host:
        """Factories are built from repetition codes, each at the photon number that suits it best."""

        def patches() -> Patches:
            distance = np.arange(3.0, max_distance + 1, 2)
            phase_flips, bit_flips = self.repetition(law, distance[:, None], self.photons(law))
            return Patches(distance, 2 * distance - 1, (phase_flips + bit_flips).min(axis=1))

        photons = self.mean_photons
        on_cnot = 2 * photons * self.kappa_ratio + math.pi**2 / (64 * photons)
        bit_flips = float(self.bit_flips(np.array(photons), cnots=1, qubits=2, steps=1))
        return Host(
            cycle_time=self.cycle_time,
            error_rate=min(on_cnot, 1.0),
            bias=on_cnot / bit_flips if bit_flips else math.inf,
            kappa_ratio=self.kappa_ratio,
            gamma=self.gamma if self.bit_flip_time is None else None,
            patches=patches,
        )

    def pinned(self, law: Law) -> bool:
        return law.mean_photons is not None and not self.fixed

    def advice(self, law: Law) -> dict[str, str]:
        if self.bit_flip_time is not None:
            return {"bit flips": "raise noise.bit_flip_time"}
        if self.fixed:
            return {"bit flips": "raise noise.mean_photons, or leave it out so that it is searched"}
        if law.mean_photons is not None:
            return {"bit flips": f"the fit holds at {law.mean_photons:g} photons only, so simulate with more"}
        return {"bit flips": "raise noise.gamma"}

    def notes(self, workload: Workload, steps: int, photons: float) -> Notes:
        kappa_2 = 1 / self.step_time
        assumptions = [
            f"a cycle is {steps} steps of {number(self.step_time * 1e9)} ns",
            f"a step of {number(self.step_time * 1e9)} ns implies kappa_2 = {number(kappa_2)} /s and "
            f"kappa_1 = {number(kappa_2 * self.kappa_ratio)} /s",
        ]
        warnings = []
        if self.stated_kappa_2 is not None and not math.isclose(self.stated_kappa_2, kappa_2):
            warnings.append(
                "only kappa_1 / kappa_2 is used, and times follow noise.cycle_time; "
                f"for steps of 1 / kappa_2, set it to {number(REPETITION_STEPS / self.stated_kappa_2)}"
            )
        if self.bit_flip_time is not None:
            assumptions.append(
                f"every cat has a bit-flip time of {number(self.bit_flip_time)} s at {photons:g} photons, "
                "also during gates, and every bit flip is a logical error"
            )
        else:
            assumptions.append(
                f"a CNOT flips a bit with 0.5 exp(-{self.gamma:g} photons), always a logical error"
            )
            if photons > _MEASURED_PHOTONS:
                warnings.append(
                    "the bit-flip law is extrapolated: measured cats fall short of it by orders of magnitude "
                    "(give noise.bit_flip_time to cost a measured device)"
                )
        own = Notes(assumptions=tuple(assumptions), warnings=tuple(warnings))
        return own.citing("the noise model cat, after Ruiz et al., arXiv:2401.09541") + timing_notes(workload)


def cat_noise(context: Context) -> Mapping[str, Any]:
    """The [noise] table, which must be that of cats."""
    noise = context.noise
    if noise.get("name") != "cat":
        found = f"the file has {qc.show(noise['name'])}" if noise else "the file has none"
        raise qc.InputError(f'it needs a [noise] with name = "cat", but {found}')
    if not 1e-12 <= noise["cycle_time"] <= 1e3:
        raise qc.InputError(f"noise.cycle_time = {noise['cycle_time']}, but it must be 1e-12 to 1e3 seconds")
    return noise


def _surgery_rounds(distance: Array) -> Array:
    """A misread check is far likelier than a flipped qubit, so the codes are joined for more than d rounds.
    The routing line needs none to be prepared, which leaves the time for them.
    """
    return 3 * distance // 2


def _majority(distance: Array, chance: Array) -> Array:
    """About the chance that half of `distance` places fail."""
    sizes, which = np.unique(distance, return_inverse=True)
    ways = np.array(
        [math.lgamma(d + 1) - math.lgamma(d // 2 + 1) - math.lgamma(d - d // 2 + 1) for d in sizes]
    )
    return np.exp(np.minimum(ways[which] + (distance + 1) // 2 * np.log(chance), 0))


def cat_cycles(workload: Workload, distance: Array, steps: int) -> tuple[Array, Array]:
    """The cycles of the algorithm and of a Toffoli. A CNOT also waits for a routing qubit."""
    cnot = distance * (1 + REPETITION_STEPS / steps) + 1 / steps
    return count_cycles(workload, gate=distance, cnot=cnot, measurement=1 / steps)
