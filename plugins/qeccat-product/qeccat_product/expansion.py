"""Vertex expansion of a biregular graph: how few neighbours a small set on one side can have."""

import math
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

import qeccat_core as qc

MOST_WORDS = 4_000_000  # sets of one size, times the 64-bit words of a set's neighbours


class Least(NamedTuple):
    """Every set of `size` vertices has at least this many `neighbours`; if `exact`, some set has no more."""

    size: int
    neighbours: int
    exact: bool


class Side:
    """The vertices are the rows of `adjacency`, and their neighbours its columns."""

    def __init__(self, name: str, adjacency: qc.BinaryMatrix) -> None:
        self.name, self._adjacency = name, adjacency
        self.count, self.degree = adjacency.shape[0], int(adjacency.row_weights[0])

    @cached_property
    def singular_values(self) -> tuple[float, float]:
        """The largest two."""
        values = [*np.linalg.svd(self._adjacency.toarray().astype(float), compute_uv=False).tolist(), 0.0]
        return values[0], values[1]

    @cached_property
    def enumerated(self) -> list[int]:
        """The fewest neighbours of 1, 2, ... vertices, for as long as all such sets can be listed."""
        from qeccat_core.gf2 import BitMatrix

        rows = BitMatrix(self._adjacency).words
        unions, fewest = rows, [self.degree]
        for size in range(2, self.count + 1):
            if math.comb(self.count, size) * rows.shape[1] > MOST_WORDS:
                break
            # Sets stand in the order of their last vertex, so those that end before `last` come first.
            parts = [unions[: math.comb(last, size - 1)] | rows[last] for last in range(size - 1, self.count)]
            unions = np.concatenate(parts)
            fewest.append(int(np.bitwise_count(unions).sum(axis=1).min()))
        return fewest

    def spectral(self, size: int) -> int:
        """Tanner's lower bound on the neighbours of that many vertices."""
        first, second = (value**2 for value in self.singular_values)
        return math.ceil(self.degree**2 * size / ((first - second) * size / self.count + second) - 1e-6)

    def profile(self, most: int) -> list[Least]:
        """For each size up to `most`. Past the exact ones, a set has at least the neighbours of a subset."""
        exact = self.enumerated
        return [
            Least(size, exact[size - 1], True)
            if size <= len(exact)
            else Least(size, max(exact[-1], self.spectral(size)), False)
            for size in range(1, min(most, self.count) + 1)
        ]

    def ratio(self, least: Least) -> float:
        """The neighbours, as a share of the edges that leave the set."""
        return least.neighbours / (self.degree * least.size)


def sides(checks: qc.BinaryMatrix) -> tuple[Side, Side]:
    return Side("bit", checks.T), Side("check", checks)


def require_expansion(checks: qc.BinaryMatrix, wanted: float, most: int) -> None:
    """Refuse a graph unless all sets of up to `most` bits, or checks, are proved to expand by `wanted`."""
    short = [
        (side, least)
        for side in sides(checks)
        for least in side.profile(most)
        if side.ratio(least) < wanted - 1e-12
    ]
    for side, least in sorted(short, key=lambda pair: not pair[1].exact)[:1]:
        sets, found = (
            f"{least.size} {side.name}s",
            f"{least.neighbours} neighbours, {_floor(side.ratio(least))}",
        )
        reason = (
            f"some {sets} have only {found} of their edges; try another seed, a higher girth or more bits"
            if least.exact
            else f"it cannot be proved: sets of {sets} are too many to list, and the bound gives {found} "
            f"of their edges; ask for less, or for an expansion_size of at most {least.size - 1}"
        )
        raise qc.SettingError("expansion", wanted, reason)


def _floor(ratio: float) -> str:
    """Rounded down, so that a printed bound is still a bound."""
    return f"{math.floor(1000 * ratio + 1e-9) / 1000:g}"


class _Expansion(dict[str, object]):
    """A table in JSON, and a line in the terminal."""

    def __init__(self, side: Side, most: int) -> None:
        profile = side.profile(most)
        ratio, size, exact = min(map(side.ratio, profile)), profile[-1].size, profile[-1].exact
        neighbours = [least.neighbours for least in profile]
        super().__init__(kind="exact" if exact else "bound", size=size, ratio=ratio, neighbours=neighbours)
        words = ("", "exact") if exact else ("at least ", "spectral bound")
        self._text = f"{words[0]}{_floor(ratio)} up to {size} {side.name}s ({words[1]})"

    def __str__(self) -> str:
        return self._text


class ExpansionFacts(Mapping[str, object]):
    """What `qeccat code` shows, worked out only when it is read. Bounds go up to `most`, or a quarter."""

    def __init__(self, checks: qc.BinaryMatrix, most: int | None) -> None:
        self._checks, self._most = checks, most

    @cached_property
    def _facts(self) -> dict[str, object]:
        facts: dict[str, object] = {}
        for side in sides(self._checks):
            most = min(self._most or max(side.count // 4, 2), side.count)
            facts[f"{side.name}_expansion"] = _Expansion(side, min(most, len(side.enumerated)))
            if most > len(side.enumerated):
                facts[f"{side.name}_expansion_bound"] = _Expansion(side, most)
        return facts | {"singular_values": [round(value, 6) for value in side.singular_values]}

    def __getitem__(self, key: str) -> object:
        return self._facts[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._facts)

    def __len__(self) -> int:
        return len(self._facts)
