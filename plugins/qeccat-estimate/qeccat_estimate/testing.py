"""Conformance checks for algorithms, architectures and factories. They need this distribution alone.

Each takes a component, raises AssertionError with the reason if it does not conform, and returns nothing.
"""

from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

import qeccat_core as qc
from qeccat_core.testing import check_component
from qeccat_estimate.architectures.repetition import RepetitionCat
from qeccat_estimate.architectures.surface import Surface
from qeccat_estimate.estimate import FEASIBLE, OVER_BUDGET, ROLES, Question
from qeccat_estimate.protocols import Algorithm, Architecture, Context, Factory
from qeccat_estimate.values import Designs, Host, Notes, Processors, Workload

__all__ = ["CAT_NOISE", "check_algorithm", "check_architecture", "check_factory"]

CAT_NOISE: Mapping[str, Any] = {
    "name": "cat",
    "mean_photons": 19.0,
    "kappa_1": 1e3,
    "kappa_2": 1e8,
    "kappa_ratio": 1e-5,
    "cycle_time": 500e-9,
    "gamma": 2.0,
}
"""The resolved table of the `cat` noise model with its defaults."""

_SMALL = Workload(logical_qubits=40, toffolis=100, cnots=1000, source="a check", confidence="user")


@attrs.frozen
class _Flawless:
    def designs(self, host: Host) -> Designs:
        return Designs(state="toffoli", error=0, seconds=100 * host.cycle_time, qubits=50, describe=str)


def _require(condition: Any, reason: str) -> None:
    if not np.all(condition):
        raise AssertionError(reason)


def _whole(values: Any, least: int) -> bool:
    return bool(np.all(np.isfinite(values) & (np.mod(values, 1) == 0) & (np.asarray(values) >= least)))


def check_algorithm(algorithm: Algorithm) -> None:
    """Its counts are whole numbers that leave something to do, and it names their source."""
    check_component("algorithm", algorithm)
    workload = algorithm.build()
    _require(isinstance(workload, Workload), "build() must return a Workload")
    counts = [workload.toffolis, workload.assumed_cnots, workload.single_qubit_gates, workload.measurements]
    counts += [workload.t_gates, workload.rotations]
    _require(_whole(np.array(counts, float), 0) and any(counts), "its counts must be whole, and not all 0")
    _require(_whole(workload.logical_qubits, 1), "it needs a whole number of logical qubits, 1 or more")
    _require(workload.depth is None or _whole(workload.depth, 1), "its depth must be None, or 1 or more")
    _require(bool(workload.source.strip()), "it must name the source of its counts")
    _require(algorithm.build() == workload, "build() must give the same counts each time")


def check_architecture(architecture: Architecture, noise: Mapping[str, Any] = CAT_NOISE) -> None:
    """Under this [noise] table its options are sound, and it costs a small algorithm within the budget."""
    check_component("architecture", architecture)
    _require(isinstance(architecture, Architecture), "it needs default_factory, request, host and processors")
    context = Context(workload=_SMALL, noise=noise)
    request = architecture.request(context)
    _require(request is None or "name" in request.code and "name" in request.noise, "a request needs names")
    _check_host(architecture.host(context))
    processors = architecture.processors(context)
    _check_processors(processors)
    _require(
        (architecture.default_factory is None) == (processors.own_factories is not None),
        "it must have either a default_factory or own_factories",
    )
    factory = _Flawless() if architecture.default_factory else None

    def qubits(**changes: Any) -> int:
        question = Question(
            architecture=architecture,
            factory=factory,
            context=attrs.evolve(context, **changes),
            objective="qubits",
        )
        return _check_answer(question)

    small = qubits()
    _require(
        qubits(workload=attrs.evolve(_SMALL, logical_qubits=80)) > small, "logical qubits must cost qubits"
    )
    _require(qubits(error_budget=0.6) <= small, "a looser budget must not need more qubits")


def _check_host(host: Host) -> None:
    _require(host.cycle_time > 0 and 0 <= host.error_rate <= 1 and host.bias >= 0, "its host is out of range")
    distance, qubits, error = host.patches()
    _require(len(distance) == len(qubits) == len(error) > 0, "its patches need three arrays of one length")
    _require(np.diff(distance) > 0, "its patches must be in order of rising distance")
    _require(_whole(qubits, 1) and np.all(error >= 0), "its patches need whole qubits and errors from 0 up")


def _check_processors(p: Processors) -> None:
    _require(p.logical_qubits >= _SMALL.logical_qubits, "it must hold all the logical qubits")
    _require(_whole(p.distance, 1), "its distances must be whole, 1 or more")
    for qubits in (p.data_qubits, p.syndrome_qubits, p.routing_qubits):
        _require(_whole(qubits, 0), "its numbers of qubits must be whole, 0 or more")
    _require(
        p.cycle_time > 0 and np.all(p.cycles > 0) and np.all(p.toffoli_cycles > 0), "times must be above 0"
    )
    _require((p.code_errors >= 0) & (p.bit_flips >= 0), "its error rates must be 0 or more, and never NaN")
    _require(bool(p.explain(0).assumptions), "it must state its assumptions")


def check_factory(factory: Factory) -> None:
    """On cats or on the surface code, whichever it accepts, its designs are sound and can be costed."""
    check_component("factory", factory)
    context = Context(workload=_SMALL, noise=CAT_NOISE)
    accepted = 0
    architectures: list[Architecture] = [RepetitionCat(), Surface()]
    for architecture in architectures:
        try:
            designs = factory.designs(architecture.host(context))
        except qc.InputError:
            continue
        accepted += 1
        _require(isinstance(designs, Designs) and len(designs.error), "it must offer a design")
        _require((designs.error >= 0) & (designs.error <= 1), "its errors must be probabilities")
        _require(
            (designs.acceptance > 0) & (designs.acceptance <= 1), "acceptance must be above 0, at most 1"
        )
        _require((designs.seconds > 0) & np.isfinite(designs.seconds), "an attempt must take time")
        _require(_whole(designs.qubits, 1), "its numbers of qubits must be whole, 1 or more")
        _require(
            all(designs.describe(at) for at in range(len(designs.error))), "it must describe each design"
        )
        _require(bool(designs.notes.assumptions), "it must state its assumptions, such as its source")
        one = attrs.evolve(context, workload=attrs.evolve(_SMALL, toffolis=1))
        _check_answer(Question(architecture=architecture, factory=factory, context=one))
    _require(accepted, "it must accept cats or the surface code")


def _check_answer(question: Question) -> int:
    row = question.answer(Notes())
    _require(
        row["status"] in (FEASIBLE, OVER_BUDGET), f"a small algorithm must be feasible: {row['warnings']}"
    )
    _require(all(row[f"{role}_qubits"] >= 0 for role in ROLES), "no role may have fewer than 0 qubits")
    return row["total_qubits"]
