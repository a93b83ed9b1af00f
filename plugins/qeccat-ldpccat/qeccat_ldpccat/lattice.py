"""Cellular-automaton codes (Ruiz et al., arXiv:2401.09541): each row of qubits follows from those below."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

import qeccat_core as qc
from qeccat_ldpccat.masks import Cells

Site = tuple[int, int]
Visits = list[list[int | None]]


class Lattice(NamedTuple):
    """Each qubit's (row, column); and each check's mask, and its apex followed by the sites of that mask.

    A check leaves out any site without a qubit.
    """

    sites: Sequence[Site]
    checks: Sequence[tuple[int, Sequence[Site]]]
    symmetries: Sequence[Any] = ()

    def places(self) -> list[tuple[int, int]]:
        left = min(column for _, column in self.sites)
        return [(column - left, row) for row, column in self.sites]

    def code(self, orders: Sequence[Sequence[int]] | None = None, **known: Any) -> qc.StabilizerCode:
        """`orders` has each mask's layers. Without it the gates go to the apex and then through the mask,
        unless that order uses a qubit twice in a layer.
        """
        number = {site: index for index, site in enumerate(self.sites)}
        visits: Visits = []
        for mask, sites in self.checks:
            at = dict(zip(orders[mask] if orders else range(len(sites)), sites, strict=True))
            visits.append([number.get(at[layer]) if layer in at else None for layer in range(max(at) + 1)])
        x_checks = qc.BinaryMatrix.from_supports(
            ([qubit for qubit in check if qubit is not None] for check in visits), len(number)
        )
        slots = [(layer, qubit) for check in visits for layer, qubit in enumerate(check) if qubit is not None]
        usable = len(set(slots)) == len(slots) == x_checks.nnz
        if orders and not usable:
            raise qc.InputError(self._clash(slots))
        schedule = qc.Schedule(visits) if usable else None
        return qc.StabilizerCode.css(x_checks, schedule=schedule, symmetries=self.symmetries, **known)

    def _clash(self, slots: Sequence[tuple[int, int]]) -> str:
        seen = set()
        for layer, qubit in slots:
            if (layer, qubit) in seen:
                column, row = self.places()[qubit]
                return f"the orders use the qubit in row {row}, column {column} twice in layer {layer}"
            seen.add((layer, qubit))
        return "a mask wraps onto itself, so its gates cannot take an order; give a larger lattice"


def stack(levels: Sequence[Cells], seeds: int, width: int, *, planar: bool) -> Lattice:
    """`seeds` free rows of `width` qubits, and one more row for each level.

    On the plane a row keeps exactly the qubits that some codeword touches.
    """
    qc.limits.require_code_size((seeds + len(levels)) * width)
    # Each site's value, as the set of seed qubits that add up to it.
    values = {(row, column): 1 << row * width + column for row in range(seeds) for column in range(width)}
    checks = []
    left, right = 0, width
    for level, cells in enumerate(levels):
        if planar:
            reach = max(abs(offset) for _, offset in cells)
            left, right = left - reach, right + reach
        for column in range(left, right):
            below = [
                (level + row, column + offset if planar else (column + offset) % width)
                for row, offset in cells
            ]
            value = 0
            for site in below:
                value ^= values.get(site, 0)
            if value or not planar:
                values[level + seeds, column] = value
                checks.append((level, [(level + seeds, column), *below]))
        qc.limits.require_code_size(len(values))
    number = {site: index for index, site in enumerate(values)}
    symmetries = [] if planar else [np.array([number[row, (column + 1) % width] for row, column in number])]
    return Lattice(list(values), checks, symmetries)


def tile(cells: Cells, depth: int, height: int, width: int) -> Lattice:
    """One check for each site of a torus, all of one shape."""
    qc.limits.require_code_size(height * width, entries=height * width * (len(cells) + 1))
    shape = [(depth, 0), *cells]
    sites = [(row, column) for row in range(height) for column in range(width)]
    checks = [
        (0, [((row + up) % height, (column + offset) % width) for up, offset in shape])
        for row, column in sites
    ]
    grid = np.arange(height * width).reshape(height, width)
    return Lattice(sites, checks, [np.roll(grid, 1, axis).ravel() for axis in (0, 1)])


def drawn(shape: Mapping[Site, int | None], masks: Sequence[Cells], depth: int) -> Lattice:
    """A qubit at each site of `shape`, which is the apex of a check unless its mask is None."""
    entries = sum(len(masks[mask]) + 1 for mask in shape.values() if mask is not None)
    qc.limits.require_code_size(len(shape), entries=entries)
    checks = [
        (mask, [(row, column), *((row - depth + up, column + offset) for up, offset in masks[mask])])
        for (row, column), mask in shape.items()
        if mask is not None
    ]
    return Lattice(list(shape), checks)


def stacked(
    levels: Sequence[Cells], seeds: int, width: int, *, planar: bool, **known: Any
) -> qc.StabilizerCode:
    """The code of `stack`."""
    return stack(levels, seeds, width, planar=planar).code(**known)


def torus(cells: Cells, depth: int, height: int, width: int) -> qc.StabilizerCode:
    """The code of `tile`."""
    return tile(cells, depth, height, width).code()
