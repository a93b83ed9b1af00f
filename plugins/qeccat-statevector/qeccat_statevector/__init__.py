"""Simulation by amplitudes: any gate, noise beyond Paulis, and feedback. numba loads on first use."""

import qeccat_core as qc
from qeccat_statevector.circuit import Circuit
from qeccat_statevector.cuts import CutReport
from qeccat_statevector.job import FeedbackJob
from qeccat_statevector.loop import Readout, feedback
from qeccat_statevector.noise import BeyondPauli
from qeccat_statevector.simulator import Auto, StateVector

__all__ = ["Auto", "BeyondPauli", "Circuit", "CutReport", "Readout", "StateVector", "feedback"]


@qc.hookimpl
def qeccat_simulators() -> dict[str, type]:
    return {"state-vector": StateVector, "auto": Auto}


@qc.hookimpl
def qeccat_noise_models() -> dict[str, type]:
    return {"beyond-pauli": BeyondPauli}


@qc.hookimpl
def qeccat_jobs() -> dict[str, type]:
    return {"feedback": FeedbackJob}
