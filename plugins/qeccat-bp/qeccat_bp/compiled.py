"""Belief propagation for one fault model: the arrays behind the kernels, and the loop that feeds them."""

from functools import cached_property
from typing import TYPE_CHECKING

import attrs
import numpy as np
from numpy.typing import ArrayLike

import qeccat_core as qc
from qeccat_bp.settings import BPSettings
from qeccat_bp.state import (
    Batch,
    Blocks,
    Graph,
    Rule,
    Vectors,
    Waiting,
    sparse,
)
from qeccat_core.arrays import Bits, Bools, Floats, Floats32, Indices, Numbers

if TYPE_CHECKING:
    from qeccat_bp.singles import SingleFaults

_MESSAGE_LIMIT = 2.0**20  # beyond this, float32 would lose a fault's prior beside its messages
_WAITING_BYTES = 1 << 23  # for the posteriors of shots that wait for `post_process`


@attrs.frozen(eq=False)
class Inference:
    """What belief propagation made of each shot."""

    corrections: Bits
    """(shots, faults): the hard decisions of the last iteration."""
    converged: Bools
    """(shots,): whether the hard decisions reproduce the syndrome."""
    iterations: Indices
    """(shots,): how many iterations ran."""
    posteriors: Floats32
    """(shots, faults): log(P(no fault) / P(fault)), infinite where the prior is 0 or 1."""


class CompiledBP(qc.CompiledDecoder):
    """Belief propagation on one fault model. Threads may share it.

    A fault with a prior above 1/2 is assumed to have happened, and the kernels decide whether it did not.
    So `weights`, the log-odds against each departure from the assumption, are never negative.
    """

    def __init__(self, faults: qc.FaultModel, settings: BPSettings) -> None:
        super().__init__(faults)
        with np.errstate(divide="ignore"):
            self.weights: Floats = np.abs(np.log1p(-faults.priors) - np.log(faults.priors))
        self._rule = Rule(
            settings.method == "product-sum",
            settings.schedule == "layered",
            settings.posteriors == "mean",
            float(settings.scaling),
            _MESSAGE_LIMIT,
            int(settings.max_iterations),
        )
        self._on_faults = sparse(qc.BinaryMatrix.identity(faults.num_faults))
        self._on_observables = sparse(faults.observables.T)
        self._assumed = (faults.priors > 0.5).astype(np.uint8)
        self._assumes = bool(self._assumed.any())
        self._spare_workspaces: list[tuple[Vectors, Waiting]] = []
        self._guarded = bool(settings.single_faults)

    def correct_batch(self, detections: Bits) -> Bits:
        return self._answer(detections, None)

    def decode_batch(self, detections: Bits) -> Bits:
        return self._answer(detections, self.faults.observables)

    def infer(self, detections: ArrayLike) -> Inference:
        """The convergence and posteriors of each shot of `detections`, (shots, detectors)."""
        from qeccat_bp.propagate import propagate

        syndromes = self._syndromes(self.validated(detections))
        shots = np.arange(len(syndromes))
        corrections = np.zeros((len(shots), self.faults.num_faults), np.uint8)
        iterations, recorded = np.zeros(len(shots), np.int32), np.empty_like(shots)
        posteriors = np.empty(corrections.shape, np.float32)
        workspace = vectors, _ = self._take_workspace()
        batch = Batch(syndromes, self._on_faults, corrections, iterations)
        propagate(self._graph, self._rule, vectors, batch, shots, Waiting(posteriors, recorded), True)
        self._spare_workspaces.append(workspace)
        posteriors = posteriors[np.argsort(recorded)]
        if self._assumes:
            corrections ^= self._assumed
            posteriors[:, self._assumed == 1] *= -1
        converged = iterations > 0
        iterations[~converged] = self._rule.max_iterations
        return Inference(corrections, converged, iterations, posteriors)

    def converged(self, detections: ArrayLike) -> Bools:
        """For each shot, whether belief propagation alone explains its detections."""
        shots = self.validated(detections)
        parts = np.array_split(shots, 1 + 4 * len(shots) * self.faults.num_faults // _WAITING_BYTES)
        return np.concatenate([self.infer(part).converged for part in parts])

    def post_process(self, syndromes: Bits, shots: Numbers, posteriors: Floats32) -> Bits:
        """A subclass may give its own corrections for the rows `shots` of `syndromes`, left unconverged.

        `posteriors` and the result are (len(shots), faults). All three are about departures from the
        assumed faults.
        """
        raise NotImplementedError("belief propagation alone answers with its hard decisions")

    def _answer(self, detections: Bits, observables: qc.BinaryMatrix | None) -> Bits:
        """The chosen faults, or their effect on `observables`."""
        from qeccat_bp.repeats import copy_repeats, find_repeats

        syndromes = self._syndromes(detections)
        width = self.faults.num_faults if observables is None else self.faults.num_observables
        answers = np.zeros((len(syndromes), width), np.uint8)
        shots, originals = find_repeats(syndromes)
        if self._guarded:
            shots = self._answer_singles(syndromes, shots, observables, answers)
        self.answer_shots(syndromes, shots, observables, answers)
        copy_repeats(originals, answers)
        if self._assumes:
            answers ^= _seen(self._assumed[None], observables)
        return answers

    def _answer_singles(
        self, syndromes: Bits, shots: Numbers, observables: qc.BinaryMatrix | None, answers: Bits
    ) -> Numbers:
        """Answer those of `shots` that one fault explains, and return the others."""
        singles = self._singles
        entries = singles.find(syndromes, shots)
        found = np.flatnonzero(entries >= 0)
        step = 1 + _WAITING_BYTES // (1 + self.faults.num_faults)
        for start in range(0, len(found), step):
            own, entry = shots[found[start : start + step]], entries[found[start : start + step]]
            if observables is None:
                answers[own, singles.faults[entry]] = 1
            else:
                answers[own] = observables.T.take_rows(singles.faults[entry]).toarray()
            if len(open_ := np.flatnonzero(~singles.unbeatable[entry])):
                asked, chosen = (
                    syndromes[own[open_]],
                    np.zeros((len(open_), self.faults.num_faults), np.uint8),
                )
                self.answer_shots(asked, np.arange(len(asked)), None, chosen)
                better = singles.beaten(entry[open_], asked, chosen)
                answers[own[open_[better]]] = _seen(chosen[better], observables)
        return shots[entries < 0] if len(found) else shots

    def answer_shots(
        self, syndromes: Bits, shots: Numbers, observables: qc.BinaryMatrix | None, answers: Bits
    ) -> None:
        """Fill the rows `shots` of `answers`, which are blank, with departures from the assumed faults,
        or their effect on `observables`. A subclass may do that in its own way.
        """
        from qeccat_bp.propagate import propagate

        effects = self._on_faults if observables is None else self._on_observables
        batch = Batch(syndromes, effects, answers, np.empty(len(syndromes), np.int32))
        workspace = vectors, queue = self._take_workspace()
        while len(shots):
            taken, count = propagate(self._graph, self._rule, vectors, batch, shots, queue, False)
            if count:
                waiting = queue.shots[:count]
                corrections = self.post_process(syndromes, waiting, queue.posteriors[:count])
                answers[waiting] = _seen(corrections, observables)
            shots = shots[taken:]
        self._spare_workspaces.append(workspace)

    @cached_property
    def _singles(self) -> "SingleFaults":
        from qeccat_bp.singles import SingleFaults

        return SingleFaults(self.faults, self.weights)

    @cached_property
    def _plan(self) -> tuple[Blocks, int]:
        """Made on first use, so that checking an experiment does not load numba."""
        from qeccat_bp.wavefront import plan

        return plan(self.faults.checks)

    @cached_property
    def _graph(self) -> Graph:
        return Graph(sparse(self.faults.checks), self.weights.astype(np.float32), self._plan[0])

    def _syndromes(self, detections: Bits) -> Bits:
        return detections ^ self.faults.checks.apply(self._assumed[None]) if self._assumes else detections

    def _take_workspace(self) -> tuple[Vectors, Waiting]:
        """The vectors of `propagate`, and room for unconverged shots; kept between calls, one per thread."""
        try:
            return self._spare_workspaces.pop()
        except IndexError:
            from qeccat_bp.lanes import LANES, zero_vectors

        checks = self.faults.checks
        detectors, faults = checks.shape
        vectors = Vectors(
            syndromes=zero_vectors(detectors),
            first=zero_vectors(faults),
            second=zero_vectors(faults),
            totals=zero_vectors(faults),
            messages=zero_vectors(checks.nnz),
            keep=zero_vectors(2),
            heard=zero_vectors(3 * int(checks.row_weights.max(initial=0))),
            decisions=np.empty((self._plan[1], faults), np.uint16),
        )
        room = LANES * min(max(_WAITING_BYTES // (4 * LANES * faults + 1), 2), 64)
        if type(self).post_process is CompiledBP.post_process:
            room = 0
        return vectors, Waiting(np.empty((room, faults), np.float32), np.empty(room, np.int64))

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_spare_workspaces": []}


def _seen(corrections: Bits, observables: qc.BinaryMatrix | None) -> Bits:
    return corrections if observables is None else observables.apply(corrections)
