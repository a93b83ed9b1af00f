"""The surface-code architecture, for comparison with the cats."""

import math
from collections.abc import Mapping
from typing import Any, ClassVar

import attrs
import numpy as np

import qeccat_core as qc
from qeccat_core.terminal import number
from qeccat_estimate.architectures.timing import count_cycles, timing_notes
from qeccat_estimate.laws import FitRequest, Law
from qeccat_estimate.protocols import Context, Simulation
from qeccat_estimate.values import Array, Host, Notes, Patches, Processors

_LAW = Law.published("Litinski, arXiv:1808.02892", "family", "p", [math.log(0.1), -math.log(0.01)])
_DEFAULT_P = 1e-3


@attrs.frozen(kw_only=True)
class Surface:
    """Surface-code patches on unbiased qubits, joined by lattice surgery (Litinski, arXiv:1808.02892).

    Its layout takes the square code `surface`. It has a physical error rate of its own, and takes nothing
    from the noise of cats.
    """

    default_factory: ClassVar[str | None] = "15-to-1"
    codes: ClassVar[tuple[str, ...]] = ("surface",)

    p: float | None = qc.setting(
        None, "the physical error rate; by default the p of [noise], or else 1e-3", minimum=0, maximum=1
    )
    cycle_time: float = qc.setting(1e-6, "seconds in a round of checks", minimum=1e-12, maximum=1e3)
    routing_patches: float = qc.setting(0.5, "routing patches per logical qubit", minimum=0, maximum=1000)
    max_distance: int = qc.setting(201, "the largest distance searched", minimum=3, maximum=2001)
    factory: Any = qc.setting(None, "its factory, instead of the file's [factory]", kind="factory")

    def _noise(self, context: Context) -> Mapping[str, Any]:
        """The file's noise if it has a p, and otherwise depolarizing noise."""
        noise = context.noise if "p" in context.noise else {"name": "depolarizing", "p": _DEFAULT_P}
        return noise if self.p is None else {**noise, "p": self.p}

    def request(self, context: Context) -> FitRequest:
        return FitRequest(
            code={"name": "surface", "distance_x": None, "distance_z": None},
            noise=self._noise(context),
            bases=("both",),
            model="family",
            variable="p",
        )

    def simulation(self, context: Context, distance: int, mean_photons: float) -> Simulation:
        return Simulation(
            code={"name": "surface", "distance": distance},
            noise=self._noise(context),
            basis="both",
            cnot_rounds=distance,
        )

    def _patches(self, context: Context) -> Patches:
        distance = np.arange(3.0, self.max_distance + 1, 2)
        error = (context.law or _LAW).rate(self._noise(context)["p"], distance=distance)
        return Patches(distance, 2 * distance**2 - 1, error)

    def host(self, context: Context) -> Host:
        return Host(
            cycle_time=self.cycle_time,
            error_rate=self._noise(context)["p"],
            bias=0.5,
            patches=lambda: self._patches(context),
        )

    def processors(self, context: Context) -> Processors:
        law, workload, p = context.law or _LAW, context.workload, self._noise(context)["p"]
        distance, qubits, error = self._patches(context)
        logical = workload.logical_qubits
        cycles, toffoli_cycles = count_cycles(workload, gate=distance, cnot=2 * distance, measurement=1)
        return Processors(
            family="surface",
            logical_qubits=logical,
            cycle_time=self.cycle_time,
            distance=distance,
            data_qubits=logical * distance**2,
            syndrome_qubits=logical * (distance**2 - 1),
            routing_qubits=math.ceil(round(self.routing_patches * logical, 6)) * qubits,
            cycles=cycles,
            toffoli_cycles=toffoli_cycles,
            code_errors=error,
            phase_share=0.5,
            cnot_guess=2 * distance * error,  # the helper patch's idle errors
            exponent=law.exponent(distance),
            strength=("noise.p" if self.p is None and "p" in context.noise else "architecture.p", p),
            threshold=law.threshold(),
            explain=lambda option: self._explain(context, distance, option),
            advice={"phase flips": "raise architecture.max_distance"},
        )

    def _explain(self, context: Context, distances: Array, option: int) -> Notes:
        noise, distance = self._noise(context), float(distances[option])
        origin = "stated" if self.p is not None else "from [noise]" if "p" in context.noise else "the default"
        assumptions = (
            f"the surface code has a physical error rate of p = {number(noise['p'])} ({origin}) on unbiased "
            f"qubits, and a cycle of {number(self.cycle_time * 1e9, 4)} ns",
            "a one-qubit gate takes d cycles and a CNOT 2d",
            f"there are {self.routing_patches:g} routing patches per logical qubit",
            "the code's logical errors are counted as half phase flips and half bit flips",
        )
        fit, warnings = (context.law or _LAW).notes(noise["p"], distance=distance), []
        if context.law is None and (noise["name"] != "depolarizing" or set(noise) != {"name", "p"}):
            uniform = "the published law is for uniform depolarizing noise; only p is taken from [noise]"
            fit += Notes(warnings=(uniform,)).about_fit()
        if distance + 2 > self.max_distance and noise["p"] < (context.law or _LAW).threshold():
            warnings.append("the distance is the largest searched; raise architecture.max_distance")
        own = Notes(assumptions=assumptions, warnings=tuple(warnings))
        return fit + own + timing_notes(context.workload)
