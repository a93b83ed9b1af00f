"""Which codes are worth the next stage: the front of qubits against score, and then those behind it."""

import math
from collections.abc import Hashable, Sequence
from typing import NamedTuple


class Rank(NamedTuple):
    """Scores are compared within a `group` alone. Codes with one `likeness` are probably equivalent."""

    qubits: int
    score: float
    group: Hashable = None
    likeness: Hashable = None


def shortlist(ranks: Sequence[Rank], most: int) -> list[int]:
    """The numbers of at most `most` of them, by qubits and then best first. The earlier wins a tie."""
    ordered = sorted(range(len(ranks)), key=lambda at: ranks[at][:2])
    firsts = {ranks[at]: at for at in reversed(ordered) if ranks[at].likeness is not None}
    distinct = [at for at in ordered if firsts.get(ranks[at], at) == at]
    twins = [at for at in ordered if firsts.get(ranks[at], at) != at]
    chosen: list[int] = []
    for waiting in (distinct, twins):
        while waiting and len(chosen) < most:
            gains = _front(ranks, waiting)
            waiting = [at for at in waiting if at not in gains]
            while len(gains) > most - len(chosen):
                worst = min(reversed(gains), key=gains.__getitem__)
                gains = _front(ranks, [at for at in gains if at != worst])
            chosen += gains
    return sorted(chosen, key=lambda at: (*ranks[at][:2], at))


def _front(ranks: Sequence[Rank], ordered: Sequence[int]) -> dict[int, tuple[int, float]]:
    """Those that no other beats, each with how much it would be missed.

    A group's best is missed most, then its cheapest, and any other by what it gains on the next cheaper.
    """
    gains: dict[int, tuple[int, float]] = {}
    best: dict[Hashable, int] = {}
    for at in ordered:
        before = best.get(ranks[at].group)
        if before is None or ranks[at].score < ranks[before].score:
            gains[at] = (1, math.inf) if before is None else (0, ranks[before].score - ranks[at].score)
            best[ranks[at].group] = at
    return gains | dict.fromkeys(best.values(), (2, math.inf))
