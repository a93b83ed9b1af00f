"""The circuit distance: the fewest faults that flip an observable and fire no detector."""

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
    faults: qc.FaultModel, *, seconds: float = 2.0, graphs: Sequence[qc.FaultModel] = ()
) -> CircuitDistance | None:
    """Exact for a graphlike model; otherwise the bounds that a search of about `seconds` reaches.

    None if no set of faults is such an error. `graphs` are graphlike views of the same faults that share out
    all the observables: an error of the model is one in some view, and no heavier there.
    """
    faults = faults.merged()
    upper = _shortest_cycle(faults)
    if faults.checks.column_weights.max(initial=0) <= 2 or not faults.observables.nnz:
        return CircuitDistance(upper, upper) if upper else None
    lower = max(_plain_lower_bound(faults), min(filter(None, map(_shortest_cycle, graphs)), default=1))
    if upper == lower:
        return CircuitDistance(lower, lower)
    for part in _end_rounds(faults):  # a search finds a light error far sooner in one round than in all
        if part.num_faults <= _MOST_FAULTS_SEARCHED and (found := _search(part, seconds / 4)):
            upper = min(upper or found.upper, found.upper)
    if faults.num_faults <= _MOST_FAULTS_SEARCHED and (upper is None or (upper > lower and seconds)):
        if not (found := _search(faults, seconds, until=upper)):
            return None
        lower, upper = max(lower, found.lower), min(upper or found.upper, found.upper)
    return CircuitDistance(lower, upper or faults.num_faults)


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
        for time in (faults.times.min(), faults.times.max()):
            elsewhere = faults.checks.take_rows(faults.times != time).column_weights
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
