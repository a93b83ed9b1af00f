"""Where each qubit and coupler goes on the map of a chip."""

import itertools
from typing import Any

import numpy as np

import qeccat_core as qc
from qeccat_core.arrays import Floats

MOST_QUBITS = 400
_COUPLERS_DRAWN = 40  # past this, a coupler's share goes to its two qubits


def chip_chart(noisy: qc.NoisyRound, code: qc.StabilizerCode) -> dict[str, Any] | None:
    """`places` by name; `links` between those; and the `ends` of each coupler that has no place."""
    names = list(dict.fromkeys(noisy.names))
    if len(names) > MOST_QUBITS:
        return None
    pairs = zip(*code.checks.support.entries(), strict=True)
    links = {(noisy.names[code.n + check], noisy.names[qubit]) for check, qubit in pairs}
    ends = {
        site.part: [noisy.names[qubit] for qubit in site.qubits]
        for site in noisy.sites
        if site.part not in names
    }
    drawn = ends if len(ends) <= _COUPLERS_DRAWN else {}
    for coupler, own in drawn.items():
        links = links - set(itertools.permutations(own)) | {(coupler, end) for end in own}
    if noisy.places.keys() >= set(names):
        places = {name: list(noisy.places[name]) for name in names}
        places |= {
            coupler: np.mean([places[end] for end in own], axis=0).tolist() for coupler, own in drawn.items()
        }
    else:
        places = dict(zip([*names, *drawn], _on_grid(_scaled([*names, *drawn], links)), strict=True))
    return {"places": places, "links": sorted(links), "ends": {} if drawn else ends}


def _scaled(names: list[str], links: set[tuple[str, str]]) -> Floats:
    """Points in the plane whose distances are near those along the links, by classical scaling."""
    numbers, hops = {name: at for at, name in enumerate(names)}, np.full((len(names),) * 2, np.inf)
    for first, second in links:
        hops[numbers[first], numbers[second]] = hops[numbers[second], numbers[first]] = 1
    np.fill_diagonal(hops, 0)
    for via in range(len(names)):
        np.minimum(hops, hops[:, via, None] + hops[via], out=hops)
    squares = np.minimum(hops, hops[np.isfinite(hops)].max() + 2) ** 2
    centred = squares.mean(axis=0) + squares.mean(axis=1, keepdims=True) - squares.mean() - squares
    values, vectors = np.linalg.eigh(np.pad(centred, (0, 1)) / 2)
    points = vectors[:-1, :-3:-1] * np.sqrt(values[:-3:-1].clip(0))
    return points * np.where(points[0] > 0, -1, 1)


def _on_grid(points: Floats) -> list[list[float]]:
    """Each at the nearest cell that is still free."""
    cells: dict[tuple[int, int], None] = {}
    for point in (points - points.min(axis=0)).round(6):
        for reach in itertools.count(1):
            near = itertools.product(*(range(round(each) - reach, round(each) + reach + 1) for each in point))
            if free := [(x, y) for x, y in near if (x, y) not in cells]:
                cells[min(free, key=lambda cell: float(np.hypot(*(point - cell))))] = None
                break
    return [[x, y] for x, y in cells]
