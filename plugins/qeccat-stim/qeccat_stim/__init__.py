"""Stim's simulators and formats, and our decoders for sinter. Stim itself loads on first use."""

import qeccat_core as qc
from qeccat_stim.adapter import sinter_decoders
from qeccat_stim.exporting import ExportCommand, error_model, export, memory_circuit
from qeccat_stim.gates import DependsOnGate
from qeccat_stim.models import fault_model
from qeccat_stim.noisy import add_noise
from qeccat_stim.problems import circuit_problem
from qeccat_stim.reading import read_circuit, read_error_model
from qeccat_stim.simulators import Frame, Tableau
from qeccat_stim.writing import exact_text

__all__ = [
    "DependsOnGate",
    "Frame",
    "Tableau",
    "add_noise",
    "circuit_problem",
    "error_model",
    "exact_text",
    "export",
    "fault_model",
    "memory_circuit",
    "read_circuit",
    "read_error_model",
    "sinter_decoders",
]


@qc.hookimpl
def qeccat_simulators() -> dict[str, type]:
    return {"frame": Frame, "tableau": Tableau}


@qc.hookimpl
def qeccat_commands() -> dict[str, type]:
    return {"export": ExportCommand}
