"""The `window` decoder."""

import attrs
import numpy as np

import qeccat_core as qc
from qeccat_window.stages import Bits, Stages


def split_graph(faults: qc.FaultModel, decoder: qc.Decoder) -> qc.DecodingGraph | None:
    """The graph whose edges this decoder's windows hold, where those are not simply the faults."""
    is_split = faults.pieces is not None or faults.variants is not None
    if is_split and isinstance(decoder, qc.DecodesGraph) and decoder.decodes_graph:
        return qc.decoding_graph(faults, advice='use "bp-osd", which takes any fault')
    return None


@attrs.frozen(kw_only=True)
class Window:
    """Slides another decoder along the rounds, so that the cost of a round does not grow with their number.

    Each window holds `commit` + `buffer` rounds. The faults found in its first `commit` rounds are final, and
    the rest is decoded again in the next window (Dennis et al., quant-ph/0110143). A buffer as long as the
    code's distance loses almost nothing. A model that does not know its detectors' rounds is one window.
    In Stim, a detector's round is t in its coordinates (x, t) or (x, y, t, ...), and t must never decrease.
    """

    decoder: qc.Decoder = qc.setting("bp-osd", "the decoder of each window", kind="decoder")
    commit: int = qc.setting(10, "rounds that each window settles", minimum=1, maximum=qc.limits.ROUNDS)
    buffer: int = qc.setting(
        10, "further rounds that it looks at; use the distance or more", minimum=1, maximum=qc.limits.ROUNDS
    )

    @property
    def decodes_graph(self) -> bool:
        return isinstance(self.decoder, qc.DecodesGraph) and self.decoder.decodes_graph

    def compile(self, faults: qc.FaultModel) -> qc.CompiledDecoder:
        if faults.heralds is not None:
            from qeccat_heralds import heralded_decoder

            return heralded_decoder(faults, self)
        if faults.times is None or len(np.unique(faults.times)) <= self.commit + self.buffer:
            return self.decoder.compile(faults)
        graph = split_graph(faults, self.decoder)
        model = graph.edges if graph else faults
        sliding = _Sliding(model, Stages(model, self.decoder, self.commit, self.buffer))
        return _OverEdges(graph, sliding) if graph else sliding


class _OverEdges(qc.CompiledDecoder):
    def __init__(self, graph: qc.DecodingGraph, edges: qc.CompiledDecoder) -> None:
        super().__init__(graph.faults)
        self._graph, self._edges = graph, edges

    def decode_batch(self, detections: Bits) -> Bits:
        return self._edges.decode_batch(detections)

    def correct_batch(self, detections: Bits) -> Bits:
        return self._graph.whole_faults(self._edges.correct_batch(detections))


class _Sliding(qc.CompiledDecoder):
    def __init__(self, faults: qc.FaultModel, stages: Stages) -> None:
        super().__init__(faults)
        self._stages = stages

    def decode_batch(self, detections: Bits) -> Bits:
        left = np.take(detections, self._stages.order, axis=1)
        flips = np.tile(self._stages.unseen_flips, (len(left), 1))
        for stage in self._stages.windows:
            flips ^= stage.settle(left[:, stage.first :])
        return flips

    def correct_batch(self, detections: Bits) -> Bits:
        left = np.take(detections, self._stages.order, axis=1)
        chosen = np.tile(self._stages.unseen_faults, (len(left), 1))
        checks = self.faults.checks.take_rows(self._stages.order).T
        for stage in self._stages.windows:
            faults, taken = stage.choose(left[:, stage.first :])
            chosen[:, faults] ^= taken
            effects = checks.take_rows(faults)
            touched = np.unique(effects.indices)
            left[:, touched] ^= effects.T.take_rows(touched).apply(taken)
        return chosen
