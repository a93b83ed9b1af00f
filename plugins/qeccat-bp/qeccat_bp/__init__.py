"""Belief propagation, the decoder `bp`."""

import qeccat_core as qc
from qeccat_bp.compiled import CompiledBP, Inference
from qeccat_bp.decoder import BeliefPropagation
from qeccat_bp.settings import BPSettings
from qeccat_bp.state import Sparse, fingerprints, sparse

__all__ = ["BPSettings", "BeliefPropagation", "CompiledBP", "Inference", "Sparse", "fingerprints", "sparse"]


@qc.hookimpl
def qeccat_decoders() -> dict[str, type]:
    return {"bp": BeliefPropagation}
