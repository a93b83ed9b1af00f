"""Which detectors are heralds. A circuit says so; an error model has to be recognised."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

import qeccat_core as qc
from qeccat_core.arrays import Bools, Numbers

if TYPE_CHECKING:
    import stim

_OUTCOMES = 4  # of one heralded channel: I, X, Y and Z
_Effect = frozenset[int]


def circuit_heralds(circuit: "stim.Circuit") -> tuple[Numbers, int]:
    """The detectors that read one herald and nothing else, and how many heralds have no such detector."""
    if "HERALDED_" not in str(circuit):
        return np.zeros(0, np.int64), 0
    unread, heralds, measured, detectors = set[int](), [], 0, 0
    for instruction in circuit.flattened():
        if instruction.name == "DETECTOR":
            records = set[int]()
            for target in instruction.targets_copy():
                records ^= {measured + target.value}
            if len(records) == 1 and records <= unread:
                unread -= records
                heralds.append(detectors)
            detectors += 1
        elif instruction.name.startswith("HERALDED_"):
            unread.update(range(measured, measured + instruction.num_measurements))
        measured += instruction.num_measurements
    return np.array(heralds, np.int64), len(unread)


def marked(faults: qc.FaultModel, heralds: Numbers | list[int]) -> qc.FaultModel:
    """The same faults and pieces, with these heralds."""
    parts = faults.checks, faults.observables, faults.priors
    return qc.FaultModel(*parts, pieces=faults.pieces, times=faults.times, heralds=heralds)


def model_heralds(faults: qc.FaultModel) -> Numbers:
    """The detectors that stand in an error model as Stim writes a heralded channel.

    Each has the faults of one qubit's Paulis and no others, and shares none with another such detector. A
    check at a corner of a code can look the same, but corners are few, and plain faults mimic theirs. So they
    count if they are most of the detectors, in a model that is no plain graph. Where they are fewer, there
    must be several with the full mark of HERALDED_ERASE, and only those count.
    """
    rests = _candidates(faults)
    # Where two share a fault, the one that looks more like an erasure wins, and equals both lose.
    ranks = {each: _rank(own, faults.num_detectors) for each, own in rests.items()}
    rivals = {
        each: max((ranks.get(d, -1) for rest in rests[each] for d in rest), default=-1) for each in rests
    }
    heralds = np.array([each for each in rests if rivals[each] < ranks[each]], np.int64)
    if len(heralds) < 2:
        return heralds[:0]
    is_apart, (place, fault) = _split_off(faults, heralds), faults.checks.take_rows(heralds).entries()
    is_sure = is_apart | np.isin(np.arange(len(heralds)), place[faults.checks.column_weights[fault] > 2])
    if not is_sure.any():
        return heralds[:0]
    # One whose faults are all edges may be a chain's end, unless it is like the others or nothing else errs.
    totals = np.bincount(place, faults.priors[fault]).astype(np.float32)
    alike = heralds[np.isin(totals, totals[is_sure]) | (len(fault) == faults.num_faults)]
    used = np.count_nonzero(faults.checks.row_weights)
    if 2 * len(alike) > used and faults.checks.column_weights[fault].max() > 2:
        return alike
    plain = faults.merged()
    priors = dict(zip(_effects(plain), plain.priors.tolist(), strict=True))
    needed = is_apart | ((3 * len(alike) > used) & is_sure)
    erasures = [
        each for each in heralds[needed].tolist() if ranks[each] == 2 and _is_erasure(rests[each], priors)
    ]
    return np.array(erasures if len(erasures) > 1 else [], np.int64)


def _effects(faults: qc.FaultModel) -> list[_Effect]:
    """The detectors of each fault, and after them its observables."""
    return list(map(frozenset, qc.BinaryMatrix.vstack([faults.checks, faults.observables]).T.supports()))


def _candidates(faults: qc.FaultModel) -> dict[int, dict[_Effect, float]]:
    """The detectors whose faults could be one qubit's, with what else each fault flips and its prior."""
    counts = faults.checks.row_weights
    few = np.flatnonzero((counts > 0) & (counts <= _OUTCOMES))
    place, fault = faults.checks.take_rows(few).entries()
    involved, which = np.unique(fault, return_inverse=True)
    effects = _effects(faults.take_faults(involved))
    found: dict[int, dict[_Effect, float]] = {detector: {} for detector in few.tolist()}
    for detector, at, p in zip(
        few[place].tolist(), which.tolist(), faults.priors[fault].tolist(), strict=True
    ):
        rest = effects[at] - {detector}
        found[detector][rest] = found[detector].get(rest, 0.0) + p
    return {each: own for each, own in found.items() if _is_one_qubit(own) and sum(own.values()) <= 1 + 1e-9}


def _is_erasure(rests: dict[_Effect, float], plain: dict[_Effect, float]) -> bool:
    """Equally likely, and likelier than the same errors unheralded, which a depolarized corner's are not."""
    least, most = min(rests.values()), max(rests.values())
    mimicked = any(plain.get(rest, 0.0) > 0.9 * least for rest in rests if rest)
    return frozenset() in rests and len(rests) > 1 and most - least <= 1e-5 * most and not mimicked


def _is_one_qubit(rests: Iterable[_Effect]) -> bool:
    """Whether these effects are among nothing, a, b and their sum."""
    others = [rest for rest in rests if rest]
    return len(others) < 3 or (len(others) == 3 and others[0] ^ others[1] == others[2])


def _rank(rests: Iterable[_Effect], detectors: int) -> int:
    """2 if they are every product of some Paulis, as an erasure's are; 0 if they are any two or so."""
    seen = {frozenset(row for row in rest if row < detectors) for rest in rests}
    if {first ^ second for first in seen for second in seen} == seen:
        return 2
    return int(len(seen) != 2)


def _split_off(faults: qc.FaultModel, detectors: Numbers) -> Bools:
    """Which of these detectors are a piece of some fault, and never in a piece with anything else."""
    if faults.pieces is None:
        return np.zeros(len(detectors), bool)
    sizes = faults.pieces.checks.column_weights + faults.pieces.observables.column_weights
    place, piece = faults.pieces.checks.take_rows(detectors).entries()
    each = np.arange(len(detectors))
    return np.isin(each, place) & ~np.isin(each, place[sizes[piece] > 1])
