"""Resource estimates: the physical qubits and the time that an algorithm needs.

Plugins add algorithms, architectures and factories through the hooks `qeccat_algorithms`,
`qeccat_architectures` and `qeccat_factories`, and check them with `qeccat_estimate.testing`.
"""

from importlib import resources

import qeccat_core as qc
from qeccat_estimate.algorithms import ALGORITHMS
from qeccat_estimate.architectures.ldpc import LdpcCat
from qeccat_estimate.architectures.repetition import RepetitionCat
from qeccat_estimate.architectures.scaling import ScalingLaw
from qeccat_estimate.architectures.surface import Surface
from qeccat_estimate.design.job import DesignJob
from qeccat_estimate.job import EstimateJob
from qeccat_estimate.laws import FitRequest, Law
from qeccat_estimate.protocols import (
    Algorithm,
    Architecture,
    Bench,
    Context,
    Factory,
    HasLayout,
    Measurable,
    SimulatesDesigns,
    Simulation,
)
from qeccat_estimate.values import (
    Comparison,
    Designs,
    Grounds,
    Host,
    Infeasible,
    Notes,
    Patches,
    Processors,
    Workload,
)

__all__ = [
    "Algorithm",
    "Architecture",
    "Bench",
    "Comparison",
    "Context",
    "Designs",
    "Factory",
    "FitRequest",
    "Grounds",
    "HasLayout",
    "Host",
    "Infeasible",
    "Law",
    "Measurable",
    "Notes",
    "Patches",
    "Processors",
    "SimulatesDesigns",
    "Simulation",
    "Workload",
]


@qc.hookimpl
def qeccat_kinds() -> list[qc.Kind]:
    template = resources.files(__name__) / "template"
    return [
        qc.Kind(name="algorithm", hook="qeccat_algorithms", summary="algorithms to cost", builds=True),
        qc.Kind(name="architecture", hook="qeccat_architectures", summary="machines to cost them on"),
        qc.Kind(name="factory", hook="qeccat_factories", summary="magic-state factories", template=template),
    ]


@qc.hookimpl
def qeccat_jobs() -> dict[str, type]:
    return {"estimate": EstimateJob, "design": DesignJob}


@qc.hookimpl
def qeccat_algorithms() -> dict[str, type]:
    return ALGORITHMS


@qc.hookimpl
def qeccat_architectures() -> dict[str, type]:
    return {
        "repetition-cat": RepetitionCat,
        "ldpc-cat": LdpcCat,
        "surface": Surface,
        "scaling-law": ScalingLaw,
    }
