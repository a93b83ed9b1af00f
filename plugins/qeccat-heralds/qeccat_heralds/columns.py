"""A model with heralds, as it stands once a shot's heralds are known.

A herald that fired counts as its likeliest fault. What is left to decide is whether it was another instead:
such a *swap* has the effect of both faults, and the odds of the one against the other. For an erasure those
odds are even, so its swaps weigh nothing.
"""

import math
from typing import NamedTuple

import attrs
import numpy as np

import qeccat_core as qc
from qeccat_core.arrays import Bits, Floats, Indices, Numbers
from qeccat_heralds.swaps import find_swaps, joined, plain_edges, swap_edges, wholes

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
    by_herald: qc.BinaryMatrix


@attrs.frozen(eq=False, kw_only=True)
class Conditioned:
    """`model` has independent faults, the *columns*, on the detectors that are no heralds. Its priors hold
    while no herald fires, and are at most a half. With `is_graph`, a column touches at most two detectors.
    """

    faults: qc.FaultModel
    model: qc.FaultModel
    weights: Floats
    levels: Levels
    is_graph: bool
    _heralds: Numbers
    _others: Numbers
    _assumed: qc.BinaryMatrix  # (faults, heralds + 1): each herald's likeliest fault, then those above a half
    _assumed_detections: qc.BinaryMatrix
    _assumed_flips: qc.BinaryMatrix
    _wholes: qc.DecodingGraph  # from columns to the unheralded faults and the swaps
    _origins: qc.BinaryMatrix  # and from those to faults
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
        for herald, swap, column in self._swaps[fired.sum(axis=0).astype(bool)[self._swaps[:, 0]]]:
            swapped[:, swap] = fired[:, herald] & columns[:, column]
            columns[:, column] ^= swapped[:, swap]
        return self._origins.apply(swapped ^ self._wholes.whole_faults(columns)) ^ self._assumed.apply(fired)


def conditioned(faults: qc.FaultModel, *, graph: bool, advice: str = "") -> Conditioned:
    """With `graph` the columns are edges; a fault that does not split into any is refused, with `advice`."""
    places = np.full(faults.num_faults, -1)
    if faults.heralds is not None:
        herald, fault = faults.checks.take_rows(faults.heralds).entries()
        places[fault] = herald
    used, likeliest, swaps = find_swaps(faults, places)
    heralds = used if faults.heralds is None else faults.heralds[used]
    others = np.setdiff1d(np.arange(faults.num_detectors), heralds)
    unheralded = np.flatnonzero((places < 0) & (faults.priors > 0))
    base = faults.take_faults(unheralded).restrict(others, np.arange(faults.num_observables))
    base.heralds, likely = None, unheralded[base.priors > 0.5]
    base.priors = np.minimum(base.priors, 1 - base.priors)

    def sums(supports: list[list[int]]) -> qc.BinaryMatrix:
        return qc.BinaryMatrix.from_supports(supports, faults.num_faults).T

    assumed = sums([*likeliest[:, None].tolist(), likely.tolist()])
    pairs = sums(np.stack([swaps.faults, likeliest[swaps.heralds]], axis=1).tolist())
    origins, checks = qc.BinaryMatrix.hstack([sums(unheralded[:, None].tolist()), pairs]), faults.checks
    checks = checks.take_rows(others)
    whole = qc.FaultModel(
        checks @ origins, faults.observables @ origins, np.append(base.priors, swaps.chances)
    )
    own = wholes(whole).take(np.arange(len(unheralded), whole.num_faults))
    own = own._replace(owners=np.arange(len(swaps.chances)))
    if graph:
        base = plain_edges(base, unheralded, advice)
        own = swap_edges(own, swaps, base, advice)
    base = base.merged()

    every = joined(wholes(base), own, wholes(whole))
    effects = qc.FaultModel(every.checks, every.observables, 0.0).effects()
    of_parts, of_wholes = np.split(effects[base.num_faults :], [len(own.owners)])
    kept = np.unique(effects[: base.num_faults + len(own.owners)], return_index=True)[1]
    columns, count = every.take(kept), len(kept)
    known = np.log1p(-base.priors) - np.log(base.priors)
    heaviest = _UNHERALDED * known.max(initial=_LEAST_RAREST)
    weights = np.append(known, np.full(count - len(known), heaviest))
    times = None if faults.times is None else faults.times[others]
    model = qc.FaultModel(columns.checks, columns.observables, chance(weights), times=times)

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
        wholes=qc.DecodingGraph(whole, model, first_ends(model.checks), sources),
        origins=origins,
        swaps=np.stack(
            [swaps.heralds[direct], len(unheralded) + direct, of_wholes[len(unheralded) + direct]], axis=1
        ),
    )


def chance(weights: Floats) -> Floats:
    """The priors with these log odds against them."""
    odds = np.exp(-np.minimum(weights, 700))
    return odds / (1 + odds)


def first_ends(checks: qc.BinaryMatrix) -> Indices:
    """The first two detectors of each fault, or -1."""
    ends, (fault, detector) = np.full((checks.shape[1], 2), -1, np.int32), checks.T.entries()
    place = np.arange(len(fault)) - checks.T.indptr[fault]
    ends[fault[place < 2], place[place < 2]] = detector[place < 2]
    return ends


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
    by_herald = qc.BinaryMatrix.from_entries(
        [herald for herald, _ in lowered],
        [numbers[level] for level in lowered.values()],
        (count, len(numbers)),
    )
    return Levels(
        np.array([column for column, _ in numbers], np.int64),
        np.array([-weight for _, weight in numbers], np.float64),
        by_herald,
    )
