"""How the detectors of a shot fall into rounds, and the decoding graph of one round."""

import contextlib
import itertools
import math
from collections import defaultdict

import numpy as np
from numpy.typing import ArrayLike, NDArray

import qeccat_core as qc

Bits = NDArray[np.uint8]
Model = qc.Problem | qc.FaultModel
Edges = dict[tuple[int, int], float]


def bits(values: ArrayLike, width: int, name: str) -> Bits:
    """Rows of `width` zeros and ones, or an InputError."""
    array = np.atleast_2d(values)
    if array.ndim != 2 or array.shape[1] != width:
        raise qc.InputError(
            f"{name} has the shape {np.shape(values)}, but each row must have {width} detectors"
        )
    for row, column in np.argwhere((array != 0) & (array != 1))[:1]:
        raise qc.InputError(f"{name} has {array[row, column]} at row {row}, detector {column}; use 0 or 1")
    return array.astype(np.uint8, copy=False)


def _sectors(model: Model) -> tuple[qc.Sector, ...]:
    return (qc.Problem(model) if isinstance(model, qc.FaultModel) else model).sectors


def steady_detectors(model: Model) -> NDArray[np.int64]:
    """The detectors of a shot as (rounds, detectors of a round), without the first and the last round."""
    if not model.num_detectors:
        raise qc.InputError("there is no detector to watch; choose a basis in which the code has checks")
    times = np.zeros(model.num_detectors, np.int64)
    for sector in _sectors(model):
        if sector.faults.times is None:
            raise qc.InputError(f"the detectors have no rounds; in Stim, {qc.ROUND_RULE}")
        times[sector.detectors] = sector.faults.times
    counts = np.unique(times, return_counts=True)[1]
    if len(counts) < 3 or len(set(counts[1:-1])) > 1:
        raise qc.InputError("a shot needs three rounds of detectors or more, the inner ones all of one size")
    return np.argsort(times, kind="stable")[counts[0] : -counts[-1]].reshape(len(counts) - 2, -1)


def steady_rounds(model: Model, detections: ArrayLike) -> Bits:
    """Shots of a problem or a fault model as one stream of rounds.

    The first and the last round of each shot are left out, since fewer faults reach them.
    """
    inner = steady_detectors(model)
    return bits(detections, model.num_detectors, "detections")[:, inner].reshape(-1, inner.shape[1])


def round_graph(model: Model) -> Edges:
    """The weight ln((1 - p) / p) of each edge between a round's detectors, with -1 for the boundary.

    Time is folded away: p is the chance that the faults which start in one round join the two. A fault on
    more than two detectors joins each pair of them.
    """
    inner = steady_detectors(model)
    place, chances = np.full(model.num_detectors, -1), defaultdict[tuple[int, int], float](float)
    place[inner] = np.arange(inner.shape[1])
    for sector in _sectors(model):
        opening = np.isin(sector.detectors, inner[0])
        faults = sector.faults.take_faults(np.unique(sector.faults.checks.take_rows(opening).indices))
        with contextlib.suppress(qc.InputError):
            faults = qc.decoding_graph(faults).edges
        for own, p in zip(faults.checks.T.supports(), faults.priors.tolist(), strict=True):
            ends = place[sector.detectors[own]].tolist()
            if p > 0 and opening[own].any() and -1 not in ends:
                for pair in itertools.combinations(sorted({*ends, -1} if len(ends) == 1 else {*ends}), 2):
                    chances[pair] += p * (1 - 2 * chances[pair])
    return {pair: math.log1p(-p) - math.log(p) for pair, p in chances.items() if p < 0.5}
