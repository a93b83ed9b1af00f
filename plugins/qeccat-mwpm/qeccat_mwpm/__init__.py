"""Minimum-weight perfect matching, the decoder `mwpm`. PyMatching loads on first use."""

from typing import ClassVar

import attrs

import qeccat_core as qc

__all__ = ["Matching"]


@attrs.frozen(kw_only=True)
class Matching:
    """Minimum-weight perfect matching; for faults that touch at most two detectors, or split into such.

    It finds the likeliest set of edges that explains the detections, with PyMatching's sparse blossom
    algorithm (Higgott and Gidney, arXiv:2303.15933).
    """

    decodes_graph: ClassVar[bool] = True

    def compile(self, faults: qc.FaultModel) -> qc.CompiledDecoder:
        """The decoder for `faults`."""
        advice = 'use "bp-osd", which takes any fault'
        if faults.heralds is not None:
            from qeccat_heralds import heralded_decoder

            return heralded_decoder(faults, self, advice=advice)
        graph = qc.decoding_graph(faults, advice=advice)
        from qeccat_mwpm.compiled import CompiledMatching

        return CompiledMatching(graph)


@qc.hookimpl
def qeccat_decoders() -> dict[str, type]:
    return {"mwpm": Matching}


@qc.hookimpl
def qeccat_propose_decoder(faults: qc.FaultModel) -> qc.Proposal | None:
    """Where every fault is itself an edge, matching finds the likeliest faults exactly."""
    if faults.heralds is not None:
        from qeccat_heralds import conditioned

        faults = conditioned(faults, graph=False).model
    is_graph = faults.variants is None and (faults.pieces is None or not len(faults.pieces.owners))
    if is_graph and (faults.checks.column_weights[faults.priors > 0] <= 2).all():
        return qc.Proposal({"name": "mwpm"}, rank=1)
    return None
