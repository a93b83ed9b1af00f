"""Logical operations as circuits: each is checked without noise, and then simulated.

Plugins add operations through the hook `qeccat_operations`, and check them with `qeccat_operations.testing`.
"""

from importlib import resources

import qeccat_core as qc
from qeccat_operations.builder import Block, Builder, Patch
from qeccat_operations.circuits import LogicalCircuit, LogicalOperation, logical_circuit
from qeccat_operations.claims import Claim
from qeccat_operations.distance import CircuitDistance, circuit_distance
from qeccat_operations.exporting import ExportOperationsCommand
from qeccat_operations.job import OperationRate, OperationsJob, measure_operation, measure_operations
from qeccat_operations.point import OperationPoint
from qeccat_operations.section import Operations
from qeccat_operations.surgery import MeasureXX, SurgeryCnot
from qeccat_operations.transversal import Measure, Prepare, TransversalCnot

__all__ = [
    "Block",
    "Builder",
    "CircuitDistance",
    "Claim",
    "LogicalCircuit",
    "LogicalOperation",
    "OperationPoint",
    "OperationRate",
    "Patch",
    "circuit_distance",
    "logical_circuit",
    "measure_operation",
    "measure_operations",
]


@qc.hookimpl
def qeccat_kinds() -> list[qc.Kind]:
    template = resources.files(__name__) / "template"
    return [
        qc.Kind(name="operation", hook="qeccat_operations", summary="logical operations", template=template)
    ]


@qc.hookimpl
def qeccat_operations() -> dict[str, type]:
    return {
        "prepare": Prepare,
        "measure": Measure,
        "transversal-cnot": TransversalCnot,
        "measure-xx": MeasureXX,
        "surgery-cnot": SurgeryCnot,
    }


@qc.hookimpl
def qeccat_jobs() -> dict[str, type]:
    return {"operations": OperationsJob}


@qc.hookimpl
def qeccat_sections() -> dict[str, type]:
    return {"operations": Operations}


@qc.hookimpl
def qeccat_commands() -> dict[str, type]:
    return {"export-operations": ExportOperationsCommand}
