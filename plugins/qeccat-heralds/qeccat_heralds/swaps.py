"""The swaps of a model's heralds, and the edges that they and the other faults split into."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

import qeccat_core as qc
from qeccat_core.arrays import Floats, Numbers


class Swaps(NamedTuple):
    """Each has a herald, the fault that takes the likeliest one's place, and its chance against that one."""

    heralds: Numbers
    faults: Numbers
    chances: Floats


def wholes(model: qc.FaultModel) -> qc.Pieces:
    """Each fault as its own single part."""
    return qc.Pieces(model.checks, model.observables, np.arange(model.num_faults))


def joined(*groups: qc.Pieces) -> qc.Pieces:
    checks, flips, owners = zip(*groups, strict=True)
    return qc.Pieces(qc.BinaryMatrix.hstack(checks), qc.BinaryMatrix.hstack(flips), np.hstack(owners))


def find_swaps(faults: qc.FaultModel, places: Numbers) -> tuple[Numbers, Numbers, Swaps]:
    """The heralds that can fire, the likeliest fault of each, and the swaps."""
    heralded = np.flatnonzero((places >= 0) & (faults.priors > 0))
    _, first, effect = np.unique(faults.take_faults(heralded).effects(), True, True)
    distinct, priors = heralded[first], np.bincount(effect, faults.priors[heralded])
    widths = faults.checks.column_weights[distinct] + faults.observables.column_weights[distinct]
    order = np.lexsort([widths, -priors.astype(np.float32), places[distinct]])  # of equals, the plainest
    distinct, priors = distinct[order], priors[order]
    used, best, herald = np.unique(places[distinct], True, True)
    rest = np.setdiff1d(np.arange(len(distinct)), best)
    chances = np.minimum(priors / (priors + priors[best[herald]]), 0.5)
    return used, distinct[best], Swaps(herald[rest], distinct[rest], chances[rest])


def _too_wide(fault: int, detectors: int, advice: str) -> qc.InputError:
    reason = f"fault {fault} touches {detectors} detectors that are no heralds, but a graph allows two"
    return qc.InputError(reason + (f"; {advice}" if advice else ""))


def plain_edges(base: qc.FaultModel, numbers: Numbers, advice: str) -> qc.FaultModel:
    try:
        return qc.decoding_graph(qc.with_pieces(base, all_or_none=True)).edges
    except qc.InputError:
        widest = int(base.checks.column_weights.argmax())
        raise _too_wide(numbers[widest], base.checks.column_weights[widest], advice) from None


def swap_edges(whole: qc.Pieces, swaps: Swaps, edges: qc.FaultModel, advice: str) -> qc.Pieces:
    """The edges of each swap. One that is two others of its herald, as Y is X and Z, has theirs."""
    chosen, owners = np.array(list(_halves(whole, swaps.heralds)), np.int64).reshape(-1, 2).T
    parts = whole.take(chosen)._replace(owners=owners)
    both = joined(parts, wholes(edges))
    priors = np.append(swaps.chances[owners], edges.priors)
    found = qc.with_pieces(qc.FaultModel(both.checks, both.observables, priors)).pieces
    if found is not None:
        unsplit = parts.take(~np.isin(np.arange(len(owners)), found.owners))
        parts = joined(unsplit, found._replace(owners=owners[found.owners]))
    for part in np.flatnonzero(parts.checks.column_weights > 2)[:1]:
        raise _too_wide(swaps.faults[parts.owners[part]], parts.checks.column_weights[part], advice)
    return parts


def _halves(whole: qc.Pieces, heralds: Numbers) -> Iterator[tuple[int, int]]:
    """Pairs of a part, which is a swap, and the swap that it belongs to."""
    supports = whole.checks.T.supports(), whole.observables.T.supports()
    rows = [(frozenset(ends), frozenset(flips)) for ends, flips in zip(*supports, strict=True)]
    for group in np.split(np.arange(len(rows)), np.flatnonzero(np.diff(heralds)) + 1):
        known = {rows[swap]: swap for swap in group.tolist()}
        for (ends, flips), swap in known.items():
            halves = (
                [half, known[ends - some, flips ^ flipped]]
                for (some, flipped), half in known.items()
                if some and some < ends and (ends - some, flips ^ flipped) in known
            )
            yield from ((part, swap) for part in next(halves, [swap]))
