"""Priors learned from recorded shots, and the command `priors`. Stim, scipy and numba load on first use."""

import qeccat_core as qc
from qeccat_priors.command import PriorsCommand
from qeccat_priors.learning import learn_priors, learn_recording
from qeccat_priors.results import FaultEstimate, LearnedPriors

__all__ = ["FaultEstimate", "LearnedPriors", "PriorsCommand", "learn_priors", "learn_recording"]


@qc.hookimpl
def qeccat_commands() -> dict[str, type]:
    return {"priors": PriorsCommand}
