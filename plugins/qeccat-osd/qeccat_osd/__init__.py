"""Belief propagation with ordered-statistics decoding, the decoder `bp-osd`."""

import qeccat_core as qc
from qeccat_osd.decoder import BPOSD

__all__ = ["BPOSD"]

# A preset reviews every shot that is near failure, which makes splitting 10 to 40 times slower.
_UNREVIEWED = {"name": "bp-osd", "schedule": "layered", "posteriors": "mean", "scaling": 0.8}
_UNREVIEWED |= {"max_iterations": 12, "osd_method": "descent", "single_faults": True}
_MOST_FAULTS_TO_REVIEW = 1000


@qc.hookimpl
def qeccat_decoders() -> dict[str, type]:
    return {"bp-osd": BPOSD}


@qc.hookimpl
def qeccat_propose_decoder(faults: qc.FaultModel) -> qc.Proposal:
    quick = _UNREVIEWED if faults.num_faults > _MOST_FAULTS_TO_REVIEW else None
    return qc.Proposal({"name": "bp-osd", "preset": "accurate"}, for_hard_shots=quick)
