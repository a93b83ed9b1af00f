"""Faults on three or more detectors, split into edges that the model already has."""

from collections.abc import Iterator

import numpy as np

from qeccat_core.model.faults import FaultModel
from qeccat_core.model.pieces import joined, listed, wholes

_MOST_DETECTORS_TO_SPLIT = 10


def with_pieces(faults: FaultModel, *, all_or_none: bool = False) -> FaultModel:
    """The model with each fault or piece on three or more detectors split, where it can be, into the
    likeliest faults and pieces on one or two. With `all_or_none` it is left as it is unless all can be.

    Meant for a code whose own checks form a graph. Elsewhere a split may exist and yet decode badly.
    """
    parts = wholes(faults)
    if faults.pieces is not None:
        parts = joined(parts.take(~np.isin(parts.owners, faults.pieces.owners)), faults.pieces)
    degrees, priors = parts.checks.column_weights, faults.priors[parts.owners]
    wide = np.flatnonzero((degrees > 2) & (degrees <= _MOST_DETECTORS_TO_SPLIT))
    too_wide = ((degrees > _MOST_DETECTORS_TO_SPLIT) & (priors > 0)).any()
    if faults.variants is not None or not len(wide) or (all_or_none and too_wide):
        return faults

    costs = (-np.log(np.maximum(priors, 1e-300))).tolist()
    edges: dict[tuple[int, ...], dict[frozenset[int], int]] = {}
    narrow = np.flatnonzero((degrees > 0) & (degrees <= 2) & (priors > 0))
    for part, (ends, flips, _) in zip(narrow.tolist(), listed(parts.take(narrow)), strict=True):
        if costs[part] < costs[edges.setdefault(ends, {}).setdefault(flips, part)]:
            edges[ends][flips] = part

    def splits(left: tuple[int, ...], flipped: frozenset[int]) -> Iterator[list[int]]:
        if not left:
            yield from [] if flipped else [[]]
            return
        for ends in [*((left[0], other) for other in left[1:]), (left[0],)]:
            for flips, edge in edges.get(ends, {}).items():
                for rest in splits(tuple(d for d in left if d not in ends), flipped ^ flips):
                    yield [edge, *rest]

    kept = np.isin(parts.owners, [] if faults.pieces is None else faults.pieces.owners)
    chosen, owners = list[int](), list[int]()
    for part, (ends, flips, owner) in zip(wide.tolist(), listed(parts.take(wide)), strict=True):
        best = min(splits(ends, flips), key=lambda split: sum(costs[edge] for edge in split), default=[])
        if all_or_none and not best and priors[part] > 0:
            return faults
        kept[part] &= not best
        chosen += best
        owners += [owner] * len(best)
    found = parts.take(np.array(chosen, np.int64))._replace(owners=np.array(owners, np.int64))
    pieces = joined(parts.take(kept), found)
    whole = faults.checks, faults.observables, faults.priors
    return FaultModel(*whole, pieces=pieces, times=faults.times, heralds=faults.heralds)
