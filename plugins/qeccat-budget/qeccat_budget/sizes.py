"""How many physical qubits a target takes, by extrapolating from two distances."""

import math
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import qeccat_core as qc

LARGEST_DISTANCE = 101


class Size(NamedTuple):
    distance: int
    qubits: int


class Family:
    """The codes that differ from one in their `distance` alone."""

    def __init__(self, code: qc.Configured) -> None:
        self._code, self.distance = code, code.table.get("distance") or 0
        self.member = cache(self._member)

    def _member(self, distance: int) -> qc.Configured | None:
        table = {key: value for key, value in self._code.table.items() if key in (*self._code.given, "name")}
        try:
            member = qc.configure("code", table | {"distance": distance})
            return member if member.built.k else None
        except qc.InputError:
            return None

    @property
    def neighbour(self) -> int | None:
        """The distance to measure beside this one: two more, or else the nearest that exists."""
        d = self.distance
        tried = [d + 2, *range(d + 3, d + 8), *range(d - 2, max(d - 8, 1), -1)] if d else []
        return next((each for each in tried if self.member(each)), None)

    def distances(self) -> Iterator[int]:
        is_regular = self.neighbour == self.distance + 2
        return iter(range(2 + (is_regular and self.distance % 2), LARGEST_DISTANCE + 1, 1 + is_regular))


class Law(NamedTuple):
    """The error per cycle per logical qubit of a family: `rate` at its own distance, and falling by a factor
    exp(`slope`) for each unit more. `bit_flips`, which the code does not see, grow with its size.
    """

    family: Family
    rate: float
    slope: float
    bit_flips: float
    spread: float = 0.0  # half the 95% interval of the slope

    @property
    def extremes(self) -> list["Law"]:
        """With the steepest slope of the interval, and with the flattest."""
        return [self._replace(slope=self.slope + each) for each in (self.spread, -self.spread)]

    def improved(self, ratio: float, bit_flips: float) -> "Law":
        """With the rate times `ratio` here. Each of a failure's (d + 1) / 2 faults gains alike."""
        ratio = min(max(ratio, 1e-300), 1.0)
        slope = self.slope - math.log(ratio) / (self.family.distance + 1)
        return Law(self.family, self.rate * ratio, slope, bit_flips)

    def size(self, target: float, logical_qubits: int) -> Size | None:
        """The least distance that meets the target, and the qubits of its blocks with their ancillas."""
        family, own = self.family, self.family.member(self.family.distance)
        for distance in family.distances() if own and self.slope > 0 else ():
            rate = self.rate * math.exp(min(self.slope * (family.distance - distance), 700))
            if own and rate <= target and (member := family.member(distance)):
                code = member.built
                unseen = self.bit_flips * (code.qubits / code.k) / (own.built.qubits / own.built.k)
                if rate + unseen <= target:
                    return Size(distance, -(-logical_qubits // code.k) * code.qubits)
                if unseen > target:
                    break
        return None
