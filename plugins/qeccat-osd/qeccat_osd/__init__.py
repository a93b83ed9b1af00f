"""Belief propagation with ordered-statistics decoding, the decoder `bp-osd`."""

import qeccat_core as qc
from qeccat_osd.decoder import BPOSD

__all__ = ["BPOSD"]


@qc.hookimpl
def qeccat_decoders() -> dict[str, type]:
    return {"bp-osd": BPOSD}


@qc.hookimpl
def qeccat_propose_decoder(faults: qc.FaultModel) -> qc.Proposal:
    return qc.Proposal({"name": "bp-osd", "preset": "accurate"})
