"""The decoder `union-find`. numba loads on first use."""

from typing import ClassVar

import attrs

import qeccat_core as qc

__all__ = ["UnionFind"]


@attrs.frozen(kw_only=True)
class UnionFind:
    """Union-find with weighted growth; for faults that touch at most two detectors, or split into such.

    Clusters grow around the detections, the smallest first, until each can be explained from within; a
    spanning tree of each is then peeled (Delfosse and Nickerson, arXiv:1709.06218). A likelier edge is
    shorter (Huang, Newman and Brown, arXiv:2004.04693). It fails a little more often than matching.
    """

    decodes_graph: ClassVar[bool] = True

    def compile(self, faults: qc.FaultModel) -> qc.CompiledDecoder:
        """The decoder for `faults`."""
        advice = 'use "bp-osd", which takes any fault'
        if faults.heralds is not None:
            from qeccat_heralds import conditioned
            from qeccat_unionfind.erased import HeraldedUnionFind

            return HeraldedUnionFind(conditioned(faults, graph=True, advice=advice))
        graph = qc.decoding_graph(faults, advice=advice)
        from qeccat_unionfind.compiled import CompiledUnionFind

        return CompiledUnionFind(graph)


@qc.hookimpl
def qeccat_decoders() -> dict[str, type]:
    return {"union-find": UnionFind}
