"""The quick model."""

import math
from typing import ClassVar

import attrs

import qeccat_core as qc
from qeccat_core.terminal import number
from qeccat_estimate.architectures.cats import MAX_DISTANCE, REPETITION_LAW, Cats, cat_noise
from qeccat_estimate.protocols import Context
from qeccat_estimate.values import T_STATES_PER_TOFFOLI, Designs, Host, Infeasible, Notes, Processors

_THRESHOLDS = {"repetition": 0.024, "ldpc": 0.04, "surface": 0.01}
_AMPLITUDE = 0.1
_BEST_KNOWN_LDPC = 22  # the distance of the LDPC-cat code, at 4 data qubits per logical qubit

# Unfolded distillation: Ruiz et al., arXiv:2507.12511.
_FACTORY_QUBITS, _FACTORY_ROUNDS, _FACTORY_ERROR = 53, 5.5, 3e-7


@attrs.frozen(kw_only=True)
class ScalingLaw:
    """A back-of-envelope model: one scaling law, a fixed overhead, and 53-qubit factories. Not for planning.

    It takes the least odd distance with 0.1 (p_Z / threshold)^((d+1)/2) < budget / (qubits x depth), where
    p_Z = kappa_1 x mean_photons x cycle_time. It searches nothing else, and leaves the factories' error
    and bit flips out of the budget.
    """

    default_factory: ClassVar[str | None] = None

    family: str = qc.setting("repetition", "sets the threshold and the overhead", choices=tuple(_THRESHOLDS))

    def request(self, context: Context) -> None:
        return None

    def host(self, context: Context) -> Host:
        return Cats.of(context).host(REPETITION_LAW, MAX_DISTANCE)

    def processors(self, context: Context) -> Processors:
        noise, workload = cat_noise(context), context.workload
        logical, cycle_time = workload.logical_qubits, noise["cycle_time"]
        p_z = noise["kappa_1"] * noise["mean_photons"] * cycle_time
        depth = workload.depth or (
            workload.toffolis + workload.assumed_cnots + workload.single_qubit_gates + workload.measurements
        )
        distance, per_layer = self._distance(p_z, math.log(context.error_budget) - math.log(logical * depth))
        data, syndrome, routing = {
            "repetition": (distance, distance - 1, 1),
            "ldpc": (4, 3, 1),
            "surface": (distance**2, distance**2, 2),
        }[self.family]
        factory = Designs(
            state="t",
            error=_FACTORY_ERROR,
            seconds=_FACTORY_ROUNDS * cycle_time,
            qubits=_FACTORY_QUBITS,
            describe=lambda _: f"{_FACTORY_QUBITS} qubits, {_FACTORY_ROUNDS} rounds",
        )
        toffolis = workload.toffolis + workload.t_gates / T_STATES_PER_TOFFOLI
        notes = self._notes(p_z, distance, depth, workload.depth is None)
        return Processors(
            family=self.family,
            logical_qubits=logical,
            cycle_time=cycle_time,
            distance=distance,
            mean_photons=noise["mean_photons"],
            data_qubits=float(logical * data),
            syndrome_qubits=float(logical * syndrome),
            routing_qubits=float(logical * routing),
            cycles=float(depth * distance),
            toffoli_cycles=distance,
            code_errors=per_layer / distance,
            strength=("noise.kappa_ratio", noise["kappa_ratio"]),
            explain=lambda _: notes,
            own_factories=(factory, math.ceil(_FACTORY_ROUNDS * toffolis / depth)),
        )

    def _distance(self, p_z: float, log_target: float) -> tuple[int, float]:
        """The least odd distance that meets the target, and its error in one layer of gates."""
        threshold = _THRESHOLDS[self.family]
        if p_z >= threshold * (1 - 1e-9):
            raise Infeasible(
                "phase flips",
                f"p_Z = {number(p_z)} per cycle is not below the threshold of {threshold:g}",
                f"lower kappa_1 x mean_photons x cycle_time by a factor above {number(p_z / threshold)}",
            )
        steps = (log_target - math.log(_AMPLITUDE)) / math.log(p_z / threshold) if p_z else 0.0
        half = max(math.floor(steps) + 1, 1)
        return 2 * half - 1, _AMPLITUDE * (p_z / threshold) ** half

    def _notes(self, p_z: float, distance: int, depth: int, serial: bool) -> Notes:
        formula = f"{_AMPLITUDE} (p_Z / {_THRESHOLDS[self.family]:g})^((d+1)/2)"
        assumptions = [
            f"a layer of gates takes d cycles and fails with {formula} per logical qubit",
            f"p_Z is {number(p_z)} per cycle",
            f"the depth is {number(depth)}"
            + ", one layer per operation, as the algorithm states none" * serial,
            f"there are {_FACTORY_ROUNDS} x Toffolis / depth factories",
        ]
        warnings = [
            "the quick model's thresholds were chosen, not derived",
            "the quick model ignores bit flips",
        ]
        if self.family == "ldpc" and distance > _BEST_KNOWN_LDPC:
            warnings.append(f"no known code has distance {distance} at 4 data qubits per logical qubit")
        fit = {"source": "quick model", "label": self.family, "formula": formula, "decades": None}
        return Notes(assumptions=tuple(assumptions), warnings=tuple(warnings), fit=fit).citing(
            "the quick model"
        )
