"""A cat's figures at another photon number than the table's."""

import math
from collections.abc import Mapping

import qeccat_core as qc
from qeccat_device.columns import CAT
from qeccat_device.table import Element


def figures_at(element: Element, photons: float | None, gamma: float) -> tuple[Mapping[str, float], bool]:
    """Its figures, and whether the bit-flip time had to be taken beyond the rows that give it.

    Between two rows a figure is interpolated: geometrically, as bit-flip times are exponential.
    """
    rows = element.rows
    if element.kind != CAT and "photons" not in rows[0]:
        return rows[0], False
    if photons is None:
        if len(rows) > 1 or "photons" not in rows[0]:
            has = "rows for several photon numbers" if len(rows) > 1 else "no photon number"
            raise qc.InputError(f"line {element.line}: {qc.show(element.name)} has {has}; give mean_photons")
        return rows[0], False
    figures, is_beyond = {"photons": photons}, False
    for key in {key for row in rows for key in row} - {"photons"}:
        known = sorted((row.get("photons", photons), row[key]) for row in rows if key in row)
        below = max((each for each in known if each[0] <= photons), default=known[0])
        above = min((each for each in known if each[0] >= photons), default=known[-1])
        share = 0.0 if below == above else (photons - below[0]) / (above[0] - below[0])
        is_geometric = min(below[1], above[1]) > 0 and share > 0
        figures[key] = below[1] ** (1 - share) * above[1] ** share if is_geometric else below[1]
        if key == "bit-flip time" and below == above and below[0] != photons:
            figures[key] *= math.exp(max(min(gamma * (photons - below[0]), 300), -300))
            is_beyond = True
    return figures, is_beyond
