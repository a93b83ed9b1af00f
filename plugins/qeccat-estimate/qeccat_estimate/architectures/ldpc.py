"""The LDPC-cat architecture."""

from typing import Any, ClassVar

import attrs
import numpy as np

import qeccat_core as qc
from qeccat_estimate.architectures import ldpc_laws
from qeccat_estimate.architectures.cats import MAX_DISTANCE, REPETITION_LAW, Cats, cat_cycles
from qeccat_estimate.architectures.ldpc_found import Block, carried_blocks
from qeccat_estimate.architectures.ldpc_laws import POINT_RATE, PUBLISHED_DISTANCE, RUIZ, Member
from qeccat_estimate.laws import CARRIED, PUBLISHED, Z95, FitRequest
from qeccat_estimate.protocols import Context, Simulation
from qeccat_estimate.values import Array, Designs, Host, Notes, Processors

_STEPS, _CHECK_WEIGHT = 9, 4

# By distance: the planar code's rows, each with a qubit for two logical qubits, and the qubits at its edges.
_SHAPES = {5: (4, 4), 9: (5, 10), 12: (6, 17), 16: (7, 26), 22: (8, 29)}

_DOUBTED = "a distance below 22 is taken only if it meets the budget at the upper end of the fit's band"
_BLOCK = (
    "the rate is measured on one small block, by default the periodic one with 34 logical qubits, and each "
    "logical qubit of the large planar code is taken to have that rate"
)


@attrs.frozen(kw_only=True)
class LdpcCat:
    """Cat qubits in a planar LDPC code, under a routing layer (Ruiz et al., arXiv:2401.09541).

    Its layout takes the code `ldpc-cat`. The search covers the distances 5, 9, 12, 16 and 22 and, unless
    [noise] gives mean_photons, whole photon numbers. Where nothing is published, it has fits from qeccat's
    own simulation. It also takes the code `ldpc-cat-624`, at the one noise at which that was measured.
    """

    default_factory: ClassVar[str | None] = "cat-toffoli"
    codes: ClassVar[tuple[str, ...]] = ("ldpc-cat", "ldpc-cat-624")

    factory: Any = qc.setting(None, "its factory, instead of the file's [factory]", kind="factory")

    def request(self, context: Context) -> FitRequest | None:
        return None if context.code else Cats.of(context).request({"name": "ldpc-cat"}, "power-law")

    def simulation(self, context: Context, distance: int, mean_photons: float) -> Simulation:
        return Cats.of(context).simulation({"name": "ldpc-cat", "distance": distance}, mean_photons, _BLOCK)

    def host(self, context: Context) -> Host:
        return Cats.of(context).host(REPETITION_LAW, MAX_DISTANCE)

    def processors(self, context: Context) -> Processors:
        cats, workload = Cats.of(context), context.workload
        if context.code:
            return _in_blocks(carried_blocks()[context.code], context, cats)
        members = ldpc_laws.members(context, cats)
        owners = [member for member in members for _ in member.photons]
        distance = np.array([member.distance for member in owners], float)
        photons = np.concatenate([member.photons for member in members])
        pairs = (workload.logical_qubits + 1) // 2
        rows, edges = np.array([_SHAPES[member.distance] for member in owners], float).T
        data = rows * pairs + edges
        checks = data - 2 * pairs
        cycles, toffoli_cycles = cat_cycles(workload, distance, _STEPS)
        phase_flips, exponent, threshold, caution = np.concatenate(
            [_law(each, cats) for each in members], axis=1
        )

        def explain(option: int) -> Notes:
            (d, _, law), n = owners[option], float(photons[option])
            fit = (
                law.notes(cats.kappa_ratio, distance=d, mean_photons=n)
                if law
                else ldpc_laws.point_notes(cats)
            )
            fit += Notes(assumptions=(_DOUBTED,) * _is_doubted(owners[option])).about_fit()
            fit += ldpc_laws.floor_notes(owners[option], cats)
            return fit + cats.notes(workload, _STEPS, n) + _layout_notes(d)

        advice = cats.advice(members[-1].law or REPETITION_LAW)
        pinned = not cats.fixed and len(set(photons)) == 1
        if context.fit == "published" and not cats.fixed:
            advice["bit flips"] = "leave out estimate.fit, to use fits that qeccat simulated"
        return Processors(
            family="ldpc-cat",
            logical_qubits=2 * pairs,
            cycle_time=_STEPS * cats.step_time,
            distance=distance,
            mean_photons=photons,
            data_qubits=data,
            syndrome_qubits=checks,
            routing_qubits=data + checks + pairs - 2,
            cycles=cycles,
            toffoli_cycles=toffoli_cycles,
            code_errors=phase_flips,
            exponent=exponent,
            caution=caution,
            bit_flips=cats.bit_flips(
                photons,
                cnots=_CHECK_WEIGHT * checks / (2 * pairs),
                qubits=(data + checks) / (2 * pairs),
                steps=_STEPS,
            ),
            cnot_guess=cats.cnot_guess(distance, photons),
            strength=("noise.kappa_ratio", cats.kappa_ratio),
            threshold=threshold,
            explain=explain,
            footprint=_footprint,
            pinned=pinned,
            advice=advice,
        )


def _in_blocks(block: Block, context: Context, cats: Cats) -> Processors:
    """The one option that a single code gives."""
    block.require_measured(context, cats)
    blocks = -(-context.workload.logical_qubits // block.k)
    distance, photons = np.array([block.distance], float), np.array([block.mean_photons], float)
    qubits = 2 * block.n - block.k
    cycles, toffoli_cycles = cat_cycles(context.workload, distance, _STEPS)
    notes = block.notes(blocks) + cats.notes(context.workload, _STEPS, block.mean_photons)
    other_code = 'leave out [code], to search the family "ldpc-cat"'
    return Processors(
        family=block.name,
        logical_qubits=blocks * block.k,
        cycle_time=_STEPS * cats.step_time,
        distance=distance,
        mean_photons=photons,
        data_qubits=blocks * block.n,
        syndrome_qubits=blocks * (block.n - block.k),
        routing_qubits=blocks * (qubits + block.k // 2) - 2,
        cycles=cycles,
        toffoli_cycles=toffoli_cycles,
        code_errors=block.rate,
        caution=block.caution,
        bit_flips=cats.bit_flips(photons, cnots=block.gates / block.k, qubits=qubits / block.k, steps=_STEPS),
        strength=("noise.kappa_ratio", cats.kappa_ratio),
        explain=lambda _: notes,
        footprint=_footprint,
        pinned=not cats.fixed,
        advice={"bit flips": other_code, "phase flips": other_code},
    )


def _law(member: Member, cats: Cats) -> Array:
    """The phase flips, their power of the noise, the threshold and the caution, at each photon number."""
    law, ones = member.law, np.ones(len(member.photons))
    if law is None:
        return np.outer([POINT_RATE, 0.0, ldpc_laws.THRESHOLD, 1.0], ones)
    threshold = ldpc_laws.THRESHOLD if law.source in (PUBLISHED, CARRIED) else np.inf
    rate = law.rate(cats.kappa_ratio, mean_photons=member.photons)
    caution = ones
    if _is_doubted(member) and not law.shift:
        high = attrs.evolve(law, shift=Z95).rate(cats.kappa_ratio, mean_photons=member.photons)
        caution = np.maximum(high / np.maximum(rate, 1e-300), 1)
    return np.stack([rate * ones, law.exponent(member.distance * ones), threshold * ones, caution])


def _is_doubted(member: Member) -> bool:
    """An extrapolation alone is no reason to give up the strongest code, unless its whole band agrees."""
    return member.law is not None and member.law.source == CARRIED and member.distance < max(_SHAPES)


def _layout_notes(distance: int) -> Notes:
    one_code = (
        f"one planar code of distance {distance} holds all the logical qubits, each with the error "
        "of those in the smaller code that was simulated"
    )
    routing = (
        f"as at distance {PUBLISHED_DISTANCE}, the routing layer has a qubit over each data and syndrome "
        "qubit, and one more for two logical qubits"
    )
    notes = Notes(assumptions=(one_code,)).citing(RUIZ)
    return notes + Notes(assumptions=(routing,) * (distance != PUBLISHED_DISTANCE)).citing("qeccat's model")


def _footprint(designs: Designs, distance: Array) -> tuple[Array, Array]:
    own = designs.repetition_distance
    return np.where(own > 0, 8 * own + 7, designs.qubits), np.zeros(1)
