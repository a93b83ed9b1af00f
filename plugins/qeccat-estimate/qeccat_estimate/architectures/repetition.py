"""The repetition-cat architecture."""

import math
from typing import Any, ClassVar

import attrs
import numpy as np

import qeccat_core as qc
from qeccat_estimate.architectures.cats import (
    MAX_DISTANCE,
    REPETITION_LAW,
    REPETITION_STEPS,
    Cats,
    cat_cycles,
)
from qeccat_estimate.laws import FitRequest
from qeccat_estimate.protocols import Context, Simulation
from qeccat_estimate.values import Array, Designs, Host, Notes, Processors

_CHECKED_PHOTONS = 11  # the fewest at which the published law has been compared with our simulation


@attrs.frozen(kw_only=True)
class RepetitionCat:
    """Cat qubits in repetition codes, joined by lattice surgery (Gouzien et al., arXiv:2302.06639).

    Its layout takes the code `repetition`. The search covers the odd distances and, unless [noise] gives
    mean_photons, whole photon numbers.
    """

    default_factory: ClassVar[str | None] = "cat-toffoli"
    codes: ClassVar[tuple[str, ...]] = ("repetition",)

    max_distance: int = qc.setting(MAX_DISTANCE, "the largest distance searched", minimum=3, maximum=2001)
    factory: Any = qc.setting(None, "its factory, instead of the file's [factory]", kind="factory")

    def request(self, context: Context) -> FitRequest:
        return Cats.of(context).request({"name": "repetition"}, "family")

    def simulation(self, context: Context, distance: int, mean_photons: float) -> Simulation:
        return Cats.of(context).simulation({"name": "repetition", "distance": distance}, mean_photons)

    def host(self, context: Context) -> Host:
        return Cats.of(context).host(context.law or REPETITION_LAW, self.max_distance)

    def processors(self, context: Context) -> Processors:
        cats, law, workload = Cats.of(context), context.law or REPETITION_LAW, context.workload
        grid = np.meshgrid(np.arange(3.0, self.max_distance + 1, 2), cats.photons(law), indexing="ij")
        distance, photons = (axis.ravel() for axis in grid)
        logical = workload.logical_qubits
        phase_flips, bit_flips = cats.repetition(law, distance, photons)
        cycles, toffoli_cycles = cat_cycles(workload, distance, REPETITION_STEPS)

        def explain(option: int) -> Notes:
            d, n = float(distance[option]), float(photons[option])
            warnings = []
            if d + 2 > self.max_distance and cats.kappa_ratio < law.threshold(mean_photons=n):
                warnings.append("the distance is the largest searched; raise architecture.max_distance")
            layout = Notes(
                assumptions=("one routing line serves two logical qubits",), warnings=tuple(warnings)
            ).citing("Gouzien et al., arXiv:2302.06639")
            fit = law.notes(cats.kappa_ratio, distance=d, mean_photons=n)
            if context.law is None and n < _CHECKED_PHOTONS:
                unchecked = f"the published fit is not checked below {_CHECKED_PHOTONS} photons"
                fit += Notes(warnings=(unchecked,)).about_fit()
            return fit + cats.notes(workload, REPETITION_STEPS, n) + layout

        return Processors(
            family="repetition-cat",
            logical_qubits=logical,
            cycle_time=cats.cycle_time,
            distance=distance,
            mean_photons=photons,
            data_qubits=logical * distance,
            syndrome_qubits=logical * (distance - 1),
            routing_qubits=_region(logical, 2, distance) - logical * (2 * distance - 1),
            cycles=cycles,
            toffoli_cycles=toffoli_cycles,
            code_errors=phase_flips,
            exponent=law.exponent(distance),
            bit_flips=bit_flips,
            cnot_guess=cats.cnot_guess(distance, photons),
            strength=("noise.kappa_ratio", cats.kappa_ratio),
            threshold=law.threshold(mean_photons=photons),
            explain=explain,
            footprint=_footprint,
            pinned=cats.pinned(law),
            advice=cats.advice(law) | {"phase flips": "raise architecture.max_distance"},
        )


def _region(logical: int, group: int, distance: Array) -> Array:
    """The qubits of `logical` lines with a routing line around each `group`, and of the two side columns."""
    lines = logical + math.ceil(logical / group) + 1
    return (2 * distance - 1) * lines + 2 * (3 * lines - 1)


def _footprint(designs: Designs, distance: Array) -> tuple[Array, Array]:
    """Factories of four logical qubits form one region, which shares a routing line with the processor."""
    own = designs.repetition_distance
    each = _region(4, 4, own) - _region(0, 4, own)
    once = _region(0, 4, own) - (2 * np.minimum(distance, own) + 3)
    return np.where(own > 0, each, designs.qubits), np.where(own > 0, once, 0.0)
