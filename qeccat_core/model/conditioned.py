"""A model with heralds, as it stands once a shot's heralds are known.

A herald that fired counts as its likeliest fault. What is left to decide is whether it was another instead:
such a *swap* has the effect of both faults, and the odds of the one against the other. For an erasure those
odds are even, so its swaps weigh nothing.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import attrs
import numpy as np

from qeccat_core.arrays import Bits, Floats, Indices, Numbers
from qeccat_core.errors import InputError
from qeccat_core.gf2.sparse import BinaryMatrix
from qeccat_core.model.faults import FaultModel
from qeccat_core.model.graph import DecodingGraph, decoding_graph
from qeccat_core.model.heralds import herald_of
from qeccat_core.model.pieces import Pieces, joined, listed, wholes
from qeccat_core.model.splits import with_pieces

_DIGITS = 3  # of a level's weight
# A column that only heralds cause stays possible without them, since a recording or Stim's sampler of an
# error model may lose a herald. It is then this many times heavier than the rarest fault.
_UNHERALDED = 1.5
_LEAST_RAREST = 5.0


class Levels(NamedTuple):
    """The lower weights that heralds give: level j sets column `columns[j]` to `weights[j]`.

    A column's levels are together, the heaviest first. `by_herald` is (heralds, levels).
    """

    columns: Numbers
    weights: Floats
    by_herald: BinaryMatrix


class _Swaps(NamedTuple):
    """Each has a herald, the fault that takes the likeliest one's place, and its chance against that one."""

    heralds: Numbers
    faults: Numbers
    chances: Floats


@attrs.frozen(eq=False, kw_only=True)
class Conditioned:
    """`model` has independent faults, the *columns*, on the detectors that are no heralds. Its priors hold
    while no herald fires, and are at most a half. With `is_graph`, a column touches at most two detectors.
    """

    faults: FaultModel
    model: FaultModel
    weights: Floats
    levels: Levels
    is_graph: bool
    _heralds: Numbers
    _others: Numbers
    _assumed: BinaryMatrix  # (faults, heralds + 1): each herald's likeliest fault, then those above a half
    _assumed_detections: BinaryMatrix
    _assumed_flips: BinaryMatrix
    _wholes: DecodingGraph  # from columns to the unheralded faults and the swaps
    _origins: BinaryMatrix  # and from those to faults
    _swaps: Numbers  # rows of a herald, its swap among the wholes, and the column with the same effect

    def split(self, detections: Bits) -> tuple[Bits, Bits]:
        """What the columns must explain, and which heralds fired, with a last column of ones."""
        fired = np.ones((len(detections), len(self._heralds) + 1), np.uint8)
        fired[:, :-1] = detections.take(self._heralds, axis=1)
        return detections.take(self._others, axis=1) ^ self._assumed_detections.apply(fired), fired

    def flips(self, fired: Bits, flips: Bits) -> Bits:
        """The predicted flips, from those of the chosen columns."""
        return flips ^ self._assumed_flips.apply(fired)

    def corrections(self, fired: Bits, columns: Bits) -> Bits:
        """The faults behind the chosen columns; where a herald fired, its own."""
        columns, swapped = columns.copy(), np.zeros((len(columns), self._origins.shape[1]), np.uint8)
        for herald, swap, column in self._swaps[fired.any(axis=0)[self._swaps[:, 0]]]:
            swapped[:, swap] = fired[:, herald] & columns[:, column]
            columns[:, column] ^= swapped[:, swap]
        return self._origins.apply(swapped ^ self._wholes.whole_faults(columns)) ^ self._assumed.apply(fired)


def conditioned(faults: FaultModel, *, graph: bool, advice: str = "") -> Conditioned:
    """With `graph` the columns are edges; a fault that does not split into any is refused, with `advice`."""
    places = herald_of(faults.heralds, faults.checks)
    used, likeliest, swaps = _swaps(faults, places)
    heralds = used if faults.heralds is None else faults.heralds[used]
    others = np.setdiff1d(np.arange(faults.num_detectors), heralds)
    unheralded = np.flatnonzero((places < 0) & (faults.priors > 0))
    base = faults.take_faults(unheralded).restrict(others, np.arange(faults.num_observables))
    base.heralds, likely = None, unheralded[base.priors > 0.5]
    base.priors = np.minimum(base.priors, 1 - base.priors)

    def sums(supports: list[list[int]]) -> BinaryMatrix:
        return BinaryMatrix.from_supports(supports, faults.num_faults).T

    assumed = sums([*likeliest[:, None].tolist(), likely.tolist()])
    pairs = sums(np.stack([swaps.faults, likeliest[swaps.heralds]], axis=1).tolist())
    origins, checks = BinaryMatrix.hstack([sums(unheralded[:, None].tolist()), pairs]), faults.checks
    checks = checks.take_rows(others)
    whole = FaultModel(checks @ origins, faults.observables @ origins, np.append(base.priors, swaps.chances))
    own = wholes(whole).take(np.arange(len(unheralded), whole.num_faults))
    own = own._replace(owners=np.arange(len(swaps.chances)))
    if graph:
        base = _edges(base, unheralded, advice)
        own = _swap_edges(own, swaps, base, advice)
    base = base.merged()

    every = joined(wholes(base), own, wholes(whole))
    effects = FaultModel(every.checks, every.observables, 0.0).effects()
    of_parts, of_wholes = np.split(effects[base.num_faults :], [len(own.owners)])
    kept = np.unique(effects[: base.num_faults + len(own.owners)], return_index=True)[1]
    columns, count = every.take(kept), len(kept)
    known = np.log1p(-base.priors) - np.log(base.priors)
    heaviest = _UNHERALDED * known.max(initial=_LEAST_RAREST)
    weights = np.append(known, np.full(count - len(known), heaviest))
    times = None if faults.times is None else faults.times[others]
    model = FaultModel(columns.checks, columns.observables, chance(weights), times=times)

    is_column = (of_wholes >= 0) & (of_wholes < count) & (whole.priors > 0)
    sources, order = (
        np.full(count, -1),
        np.lexsort([whole.priors, np.arange(len(is_column)) < len(unheralded)]),
    )
    sources[of_wholes[order[is_column[order]]]] = order[is_column[order]]  # the best comes last
    direct = np.flatnonzero(is_column[len(unheralded) :])
    lowered = swaps.heralds[own.owners], of_parts, swaps.chances[own.owners]
    return Conditioned(
        faults=faults,
        model=model,
        weights=weights,
        levels=_levels(*lowered, np.append(base.priors, np.zeros(count - len(known))), weights, len(heralds)),
        is_graph=graph,
        heralds=heralds,
        others=others,
        assumed=assumed,
        assumed_detections=checks @ assumed,
        assumed_flips=faults.observables @ assumed,
        wholes=DecodingGraph(whole, model, first_ends(model.checks), sources),
        origins=origins,
        swaps=np.stack(
            [swaps.heralds[direct], len(unheralded) + direct, of_wholes[len(unheralded) + direct]], axis=1
        ),
    )


def chance(weights: Floats) -> Floats:
    """The priors with these log odds against them."""
    odds = np.exp(-np.minimum(weights, 700))
    return odds / (1 + odds)


def first_ends(checks: BinaryMatrix) -> Indices:
    """The first two detectors of each fault, or -1."""
    ends, (fault, detector) = np.full((checks.shape[1], 2), -1, np.int32), checks.T.entries()
    place = np.arange(len(fault)) - checks.T.indptr[fault]
    ends[fault[place < 2], place[place < 2]] = detector[place < 2]
    return ends


def _swaps(faults: FaultModel, places: Numbers) -> tuple[Numbers, Numbers, _Swaps]:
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
    return used, distinct[best], _Swaps(herald[rest], distinct[rest], chances[rest])


def _too_wide(fault: int, detectors: int, advice: str) -> InputError:
    reason = f"fault {fault} touches {detectors} detectors that are no heralds, but a graph allows two"
    return InputError(reason + (f"; {advice}" if advice else ""))


def _edges(base: FaultModel, numbers: Numbers, advice: str) -> FaultModel:
    try:
        return decoding_graph(with_pieces(base, all_or_none=True)).edges
    except InputError:
        widest = int(base.checks.column_weights.argmax())
        raise _too_wide(numbers[widest], base.checks.column_weights[widest], advice) from None


def _swap_edges(whole: Pieces, swaps: _Swaps, edges: FaultModel, advice: str) -> Pieces:
    """The edges of each swap. One that is two others of its herald, as Y is X and Z, has theirs."""
    chosen, owners = np.array(list(_halves(whole, swaps.heralds)), np.int64).reshape(-1, 2).T
    parts = whole.take(chosen)._replace(owners=owners)
    both = joined(parts, wholes(edges))
    priors = np.append(swaps.chances[owners], edges.priors)
    found = with_pieces(FaultModel(both.checks, both.observables, priors)).pieces
    if found is not None:
        unsplit = parts.take(~np.isin(np.arange(len(owners)), found.owners))
        parts = joined(unsplit, found._replace(owners=owners[found.owners]))
    for part in np.flatnonzero(parts.checks.column_weights > 2)[:1]:
        raise _too_wide(swaps.faults[parts.owners[part]], parts.checks.column_weights[part], advice)
    return parts


def _halves(whole: Pieces, heralds: Numbers) -> Iterator[tuple[int, int]]:
    """Pairs of a part, which is a swap, and the swap that it belongs to."""
    rows = [(frozenset(ends), flips) for ends, flips, _ in listed(whole)]
    for group in np.split(np.arange(len(rows)), np.flatnonzero(np.diff(heralds)) + 1):
        known = {rows[swap]: swap for swap in group.tolist()}
        for (ends, flips), swap in known.items():
            halves = (
                [half, known[ends - some, flips ^ flipped]]
                for (some, flipped), half in known.items()
                if some and some < ends and (ends - some, flips ^ flipped) in known
            )
            yield from ((part, swap) for part in next(halves, [swap]))


def _levels(
    heralds: Numbers, columns: Numbers, chances: Floats, priors: Floats, weights: Floats, count: int
) -> Levels:
    """From the herald, the column and the chance of each part of a swap."""
    contrasts: dict[tuple[int, int], float] = {}  # 1 - 2 p, which multiplies between independent faults
    for key, p in zip(zip(heralds.tolist(), columns.tolist(), strict=True), chances.tolist(), strict=True):
        contrasts[key] = contrasts.get(key, 1 - 2 * priors[key[1]]) * (1 - 2 * p)
    lowered = {
        (herald, column): (column, -min(round(2 * math.atanh(contrast), _DIGITS), weights[column]))
        for (herald, column), contrast in contrasts.items()
        if contrast < 1
    }
    numbers = {level: at for at, level in enumerate(sorted(set(lowered.values())))}
    by_herald = BinaryMatrix.from_entries(
        [herald for herald, _ in lowered],
        [numbers[level] for level in lowered.values()],
        (count, len(numbers)),
    )
    return Levels(
        np.array([column for column, _ in numbers], np.int64),
        np.array([-weight for _, weight in numbers], np.float64),
        by_herald,
    )
