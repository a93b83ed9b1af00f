"""A fault model cut into overlapping windows.

A window's model has the faults that start in it, as its detectors see them. Its observables are the true
ones and the later detectors, as the committed faults alone flip them. So one `decode` of any decoder says
both what to correct and what to hand on to the next window.
"""

from functools import cached_property

import attrs
import numpy as np

import qeccat_core as qc
from qeccat_core.arrays import Bits as Bits
from qeccat_core.arrays import Bools, Floats, Numbers


class _Solver:
    """The decoder of every window with one model."""

    def __init__(self, model: qc.FaultModel, decoder: qc.Decoder) -> None:
        self.model = model
        self._compiled = decoder.compile(model.merged()) if model.checks.nnz else None

    @cached_property
    def effects(self) -> Numbers:
        """The number of each fault in the merged model."""
        return self.model.effects()

    def decode(self, detections: Bits) -> Bits:
        if self._compiled is None:
            return self._nothing(detections, self.model.num_observables)
        return self._compiled.decode(detections)

    def correct(self, detections: Bits) -> Bits:
        return self._nothing(detections, 0) if self._compiled is None else self._compiled.correct(detections)

    @staticmethod
    def _nothing(detections: Bits, width: int) -> Bits:
        if detections.any():
            raise qc.DecodingError("a detector fired in rounds that have no faults")
        return np.zeros((len(detections), width), np.uint8)


@attrs.frozen(eq=False)
class Stage:
    """One window. Its methods take the detections from its `first` detector on, in the order of rounds."""

    first: int
    settled: int  # detectors in the committed rounds
    carried: Numbers  # later detectors that committed faults can flip, counted from `first`
    faults: Numbers  # the original fault behind each of the solver's
    whole: Bools  # false for what is left of a fault whose other pieces lie in earlier windows
    committed: Bools
    solver: _Solver

    def settle(self, detections: Bits) -> Bits:
        """Take the committed faults out of `detections`, in place, and return the flips that they cause."""
        answer = self.solver.decode(detections[:, : self.solver.model.num_detectors])
        observables = answer.shape[1] - len(self.carried)
        detections[:, : self.settled] = 0
        detections[:, self.carried] ^= answer[:, observables:]
        return answer[:, :observables]

    def choose(self, detections: Bits) -> tuple[Numbers, Bits]:
        """The original faults that this window can commit, and which of them each shot has."""
        taken = self.solver.correct(detections[:, : self.solver.model.num_detectors])
        effects = self.solver.effects
        ranked = np.lexsort((self.solver.model.priors, self.whole))
        ranked = ranked[effects[ranked] >= 0]
        best = np.zeros(taken.shape[1], np.int64)
        best[effects[ranked]] = ranked  # the likeliest whole fault of each effect is written last
        if taken[:, self.committed[best] & ~self.whole[best]].any():
            raise qc.DecodingError("a window chose a piece of a fault, which is no set of faults; use decode")
        kept = self.committed[best] & self.whole[best]
        return self.faults[best[kept]], np.ascontiguousarray(taken[:, kept])


class Stages:
    """The `windows` of a model with times. `order` sorts its detectors by round.

    Pieces are committed one by one, since matching may choose one without the others.
    """

    def __init__(self, faults: qc.FaultModel, decoder: qc.Decoder, commit: int, buffer: int) -> None:
        assert faults.times is not None
        self._faults, self._decoder = faults, decoder
        self._solvers: dict[tuple[str, str, bytes, bytes], _Solver] = {}  # windows in the bulk are alike
        self.order = np.argsort(faults.times, kind="stable")
        _, firsts = np.unique(faults.times[self.order], return_index=True)
        rounds, bounds = len(firsts), [*firsts.tolist(), faults.num_detectors]

        detectable = faults.checks.column_weights > 0
        self.unseen_faults = (~detectable & (faults.priors > 0.5)).astype(np.uint8)
        self.unseen_flips = faults.observables.apply([self.unseen_faults])[0]
        self._sort_parts(detectable & (faults.priors > 0))

        last = max(0, -(-(rounds - commit - buffer) // commit)) * commit
        spans = [(t, t + commit, t + commit + buffer) for t in range(0, last, commit)]
        self.windows = [self._stage(*(bounds[t] for t in span)) for span in [*spans, (last, rounds, rounds)]]

    def _sort_parts(self, wanted: Bools) -> None:
        """List the pieces, and the faults that have none, by their first detector."""
        faults, owners = self._faults, np.arange(self._faults.num_faults)
        parts = qc.BinaryMatrix.vstack([faults.checks.take_rows(self.order), faults.observables]).T
        if (pieces := faults.pieces) is not None:
            unsplit = np.setdiff1d(owners, pieces.owners)
            split = qc.BinaryMatrix.vstack([pieces.checks.take_rows(self.order), pieces.observables]).T
            parts = qc.BinaryMatrix.vstack([parts.take_rows(unsplit), split])
            owners = np.concatenate([unsplit, pieces.owners])
        kept = wanted[owners] & (parts.row_weights > 0)
        parts, owners = parts.take_rows(kept), owners[kept]
        starts = parts.indices[parts.indptr[:-1]].astype(np.int64)
        self._fault_starts = np.full(faults.num_faults, faults.num_detectors)
        np.minimum.at(self._fault_starts, owners, starts)
        starts = np.where(starts < faults.num_detectors, starts, self._fault_starts[owners])
        by_start = np.argsort(starts, kind="stable")
        self._parts, self._owners, self._starts = (
            parts.take_rows(by_start),
            owners[by_start],
            starts[by_start],
        )

    def _stage(self, first: int, middle: int, end: int) -> Stage:
        """The window of the detectors from `first` to `end`, which commits those before `middle`."""
        detectors, observables = self._faults.num_detectors, self._faults.num_observables
        low, committed, high = np.searchsorted(self._starts, [first, middle, end])
        ends = self._parts.indptr[low : high + 1]
        part = np.repeat(np.arange(high - low), np.diff(ends))
        target = self._parts.indices[ends[0] : ends[-1]].astype(np.int64)

        seen, handed_on = target < end, (part < committed - low) & (target >= middle)
        carried = np.unique(target[handed_on & (target < detectors)])
        output = np.where(
            target < detectors, observables + np.searchsorted(carried, target), target - detectors
        )
        checks = qc.BinaryMatrix.from_entries(target[seen] - first, part[seen], (end - first, high - low))
        outputs = qc.BinaryMatrix.from_entries(
            output[handed_on], part[handed_on], (observables + len(carried), high - low)
        )
        faults, owners = np.unique(self._owners[low:high], return_inverse=True)
        priors = self._faults.priors[faults]
        key = checks.digest(), outputs.digest(), owners.tobytes(), priors.tobytes()
        if key not in self._solvers:
            self._solvers[key] = _Solver(_assembled(checks, outputs, owners, priors), self._decoder)
        starts = self._fault_starts[faults]
        is_committed = np.isin(np.arange(len(faults)), owners[: committed - low])
        return Stage(
            first, middle - first, carried - first, faults, starts >= first, is_committed, self._solvers[key]
        )


def _assembled(
    checks: qc.BinaryMatrix, observables: qc.BinaryMatrix, owners: Numbers, priors: Floats
) -> qc.FaultModel:
    """The model whose fault j is the sum of the parts that it owns."""
    add_up = qc.BinaryMatrix.from_entries(np.arange(len(owners)), owners, (len(owners), len(priors)))
    shared = np.bincount(owners)[owners] > 1
    pieces = qc.Pieces(checks.take_columns(shared), observables.take_columns(shared), owners[shared])
    return qc.FaultModel(
        checks @ add_up, observables @ add_up, priors, pieces=pieces if shared.any() else None
    )
