"""The circuit distance: the fewest faults that flip an observable and fire no detector."""

import time
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

import qeccat_core as qc
from qeccat_core.gf2 import BitMatrix

_MOST_FAULTS_SEARCHED = 6000  # the search starts from a dense basis of the harmless errors


class CircuitDistance(NamedTuple):
    """lower <= distance <= upper. The lower bound is proved, and the upper is the size of a set found."""

    lower: int
    upper: int

    @property
    def exact(self) -> bool:
        return self.lower == self.upper

    def __str__(self) -> str:
        return str(self.upper) if self.exact else f"{self.lower}..{self.upper}"


def least(distances: Iterable[CircuitDistance | None]) -> CircuitDistance | None:
    """The distance of independent models, taken together."""
    known = [each for each in distances if each]
    return CircuitDistance(*map(min, zip(*known, strict=True))) if known else None


def circuit_distance(
    faults: qc.FaultModel,
    *,
    seconds: float = 10.0,
    graphs: Sequence[qc.FaultModel] = (),
    sums: Sequence[qc.BinaryMatrix] = (),
) -> CircuitDistance | None:
    """Exact for a graphlike model; otherwise the bounds that searches of about `seconds` in all reach.

    None if no set of faults is such an error. Two hints give lower bounds. `graphs` are graphlike views of
    the same faults that share out all the observables. Each of `sums` adds up detectors over time.
    """
    faults, deadline = faults.merged(), time.monotonic() + seconds
    upper = _shortest_cycle(faults)
    if faults.checks.column_weights.max(initial=0) <= 2 or not faults.observables.nnz:
        return CircuitDistance(upper, upper) if upper else None
    lower = max(_plain_lower_bound(faults), min(filter(None, map(_shortest_cycle, graphs)), default=1))
    if upper == lower:
        return CircuitDistance(lower, lower)
    for part in _end_rounds(faults):  # a search finds a light error far sooner in one round than in all
        if part.num_faults <= _MOST_FAULTS_SEARCHED and (found := _search(part, seconds / 20)):
            upper = min(upper or found.upper, found.upper)
    if sums and upper and seconds:
        lower = max(lower, _bound_without_time(faults, sums, deadline, upper))
    if faults.num_faults <= _MOST_FAULTS_SEARCHED and (upper is None or (upper > lower and seconds)):
        if not (found := _search(faults, _left(deadline), until=upper)):
            return None
        lower, upper = max(lower, found.lower), min(upper or found.upper, found.upper)
    return CircuitDistance(lower, upper or faults.num_faults)


def _bound_without_time(
    faults: qc.FaultModel, sums: Sequence[qc.BinaryMatrix], deadline: float, upper: int
) -> int:
    """A lower bound from models as small as the code.

    A lightest error is connected. So it reaches from the first rounds to the last, which takes a fault for
    each round between, or it avoids one end. It also fires no sum of detectors, whichever those are.
    """
    if faults.times is None:
        return 1
    detectors, owners = faults.checks.entries()
    start, end = faults.times.min() + 1, faults.times.max() - 1
    first, last = np.full(faults.num_faults, end + 1), np.full(faults.num_faults, start - 1)
    np.minimum.at(first, owners, faults.times[detectors])
    np.maximum.at(last, owners, faults.times[detectors])
    if end <= start or not faults.checks.column_weights.all():
        return 1
    bound = min(upper, 2 - int((start - end) // max((last - first).max(), 1)))
    proved: dict[frozenset[tuple[int, ...]], int] = {}
    for kept, order in ((first < end, sums), (last > start, sums[::-1])):
        best = 1
        for each in order:
            summed = qc.FaultModel(each @ faults.checks, faults.observables, 0.01)
            part = summed.take_faults(np.flatnonzero(kept)).merged()
            if best < bound and part.num_faults <= _MOST_FAULTS_SEARCHED:
                if (key := _effects(part)) not in proved:
                    found = _search(part, _left(deadline) / 2, until=bound)
                    proved[key] = found.lower if found else bound
                best = max(best, proved[key])
        bound = min(bound, best)
    return bound


def _left(deadline: float) -> float:
    return max(deadline - time.monotonic(), 0.0)


def _effects(faults: qc.FaultModel) -> frozenset[tuple[int, ...]]:
    return frozenset(map(tuple, qc.BinaryMatrix.vstack([faults.checks, faults.observables]).T.supports()))


def _shortest_cycle(faults: qc.FaultModel) -> int | None:
    """The lightest error among the faults with at most two detectors."""
    import stim

    edges = faults.take_faults(np.flatnonzero(faults.checks.column_weights <= 2))
    lines = (
        " ".join(["error(0.1)", *(f"D{at}" for at in detectors), *(f"L{at}" for at in observables)])
        for detectors, observables in zip(
            edges.checks.T.supports(), edges.observables.T.supports(), strict=True
        )
    )
    try:
        return len(stim.DetectorErrorModel("\n".join(lines)).shortest_graphlike_error())
    except ValueError:  # there is none
        return None


def _plain_lower_bound(faults: qc.FaultModel) -> int:
    """In a merged model, two faults that fire the same detectors differ in an observable."""
    fired = [tuple(detectors) for detectors in faults.checks.T.supports()]
    return 1 if () in fired else 2 if len(set(fired)) < len(fired) else 3


def _end_rounds(faults: qc.FaultModel) -> Iterable[qc.FaultModel]:
    """The faults that fire detectors of the first round alone, and likewise of the last."""
    if faults.times is not None:
        for end in (faults.times.min(), faults.times.max()):
            elsewhere = faults.checks.take_rows(faults.times != end).column_weights
            yield faults.take_faults(np.flatnonzero(elsewhere == 0))


def _search(faults: qc.FaultModel, seconds: float, until: int | None = None) -> CircuitDistance | None:
    """As the distance of a code with a qubit for each fault, whose Z checks are the harmless errors."""
    from qeccat_distance import distance

    checks = faults.checks.take_rows(faults.checks.row_weights > 0)
    if not faults.observables.nnz:
        return None
    harmless = BitMatrix(qc.BinaryMatrix.vstack([checks, faults.observables])).kernel().sparse()
    code = qc.StabilizerCode.css(checks, harmless)
    if not code.k:
        return None
    bounds = distance(code, errors="z", seconds=seconds, until=(until, code.n) if until else None)
    return CircuitDistance(bounds.lower, bounds.upper)
