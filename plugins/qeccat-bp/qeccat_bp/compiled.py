"""Belief propagation for one fault model: the arrays behind the kernels, and the loop that feeds them."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray

import qeccat_core as qc

if TYPE_CHECKING:
    from qeccat_bp.decoder import BeliefPropagation

Bits = NDArray[np.uint8]

_MESSAGE_LIMIT = 2.0**20  # beyond this, float32 would lose a fault's prior beside its messages
_WAITING_BYTES = 1 << 23  # for the posteriors of shots that wait for `post_process`


@attrs.frozen(eq=False)
class Inference:
    """What belief propagation made of each shot."""

    corrections: Bits
    """(shots, faults): the hard decisions of the last iteration."""
    converged: NDArray[np.bool_]
    """(shots,): whether the hard decisions reproduce the syndrome."""
    iterations: NDArray[np.int32]
    """(shots,): how many iterations ran."""
    posteriors: NDArray[np.float32]
    """(shots, faults): log(P(no fault) / P(fault)), infinite where the prior is 0 or 1."""


class CompiledBP(qc.CompiledDecoder):
    """Belief propagation on one fault model. Threads may share it.

    A fault with a prior above 1/2 is assumed to have happened, and the kernels decide whether it did not.
    So `weights`, the log-odds against each departure from the assumption, are never negative.
    """

    def __init__(self, faults: qc.FaultModel, settings: "BeliefPropagation") -> None:
        super().__init__(faults)
        with np.errstate(divide="ignore"):
            self.weights: NDArray[np.float64] = np.abs(np.log1p(-faults.priors) - np.log(faults.priors))
        self._rule = (
            settings.method == "product-sum",
            settings.schedule == "layered",
            settings.posteriors == "mean",
            float(settings.scaling),
            _MESSAGE_LIMIT,
            int(settings.max_iterations),
        )
        self._on_faults = _unsigned(qc.BinaryMatrix.identity(faults.num_faults))
        self._on_observables = _unsigned(faults.observables.T)
        self._assumed = (faults.priors > 0.5).astype(np.uint8)
        self._assumes = bool(self._assumed.any())
        self._spare_workspaces: list[Any] = []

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
        workspace = vectors, decisions, *_ = self._take_workspace()
        propagate(
            self._graph,
            self._rule,
            vectors,
            decisions,
            syndromes,
            shots,
            self._on_faults,
            corrections,
            iterations,
            posteriors,
            recorded,
            True,
        )
        self._spare_workspaces.append(workspace)
        posteriors = posteriors[np.argsort(recorded)]
        if self._assumes:
            corrections ^= self._assumed
            posteriors[:, self._assumed == 1] *= -1
        converged = iterations > 0
        iterations[~converged] = self._rule[-1]
        return Inference(corrections, converged, iterations, posteriors)

    def converged(self, detections: ArrayLike) -> NDArray[np.bool_]:
        """For each shot, whether belief propagation alone explains its detections."""
        shots = self.validated(detections)
        parts = np.array_split(shots, 1 + 4 * len(shots) * self.faults.num_faults // _WAITING_BYTES)
        return np.concatenate([self.infer(part).converged for part in parts])

    def post_process(
        self, syndromes: Bits, shots: NDArray[np.int64], posteriors: NDArray[np.float32]
    ) -> Bits:
        """A subclass may give its own corrections for the rows `shots` of `syndromes`, left unconverged.

        `posteriors` and the result are (len(shots), faults). All three are about departures from the
        assumed faults.
        """
        raise NotImplementedError("belief propagation alone answers with its hard decisions")

    def _answer(self, detections: Bits, observables: qc.BinaryMatrix | None) -> Bits:
        """The chosen faults, or their effect on `observables`."""
        from qeccat_bp.propagate import propagate
        from qeccat_bp.repeats import copy_repeats, find_repeats

        def seen(corrections: Bits) -> Bits:
            return corrections if observables is None else observables.apply(corrections)

        syndromes = self._syndromes(detections)
        effects = self._on_faults if observables is None else self._on_observables
        width = self.faults.num_faults if observables is None else self.faults.num_observables
        answers, iterations = np.zeros((len(syndromes), width), np.uint8), np.empty(len(syndromes), np.int32)
        shots, originals = find_repeats(syndromes)
        workspace = vectors, decisions, posteriors, recorded = self._take_workspace()
        while len(shots):
            taken, count = propagate(
                self._graph,
                self._rule,
                vectors,
                decisions,
                syndromes,
                shots,
                effects,
                answers,
                iterations,
                posteriors,
                recorded,
                False,
            )
            if count:
                waiting = recorded[:count]
                answers[waiting] = seen(self.post_process(syndromes, waiting, posteriors[:count]))
            shots = shots[taken:]
        self._spare_workspaces.append(workspace)
        copy_repeats(originals, answers)
        if self._assumes:
            answers ^= seen(self._assumed[None])
        return answers

    @cached_property
    def _plan(self) -> tuple[Any, int]:
        """Made on first use, so that checking an experiment does not load numba."""
        from qeccat_bp.wavefront import plan

        return plan(self.faults.checks)

    @cached_property
    def _graph(self) -> Any:
        return *_unsigned(self.faults.checks), self.weights.astype(np.float32), self._plan[0]

    def _syndromes(self, detections: Bits) -> Bits:
        return detections ^ self.faults.checks.apply(self._assumed[None]) if self._assumes else detections

    def _take_workspace(self) -> Any:
        """The vectors of `propagate`, and room for unconverged shots; kept between calls, one per thread."""
        try:
            return self._spare_workspaces.pop()
        except IndexError:
            from qeccat_bp.lanes import LANES, zero_vectors

        checks = self.faults.checks
        detectors, faults = checks.shape
        sizes = detectors, faults, faults, faults, checks.nnz, 2, 3 * int(checks.row_weights.max(initial=0))
        room = LANES * min(max(_WAITING_BYTES // (4 * LANES * faults + 1), 2), 64)
        if type(self).post_process is CompiledBP.post_process:
            room = 0
        waiting = np.empty((room, faults), np.float32), np.empty(room, np.int64)
        return tuple(map(zero_vectors, sizes)), np.empty((self._plan[1], faults), np.uint16), *waiting

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_spare_workspaces": []}


def _unsigned(matrix: qc.BinaryMatrix) -> tuple[NDArray[np.uint32], NDArray[np.uint32]]:
    """Unsigned indices spare numba its test for negative ones."""
    return matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32)
