"""Sampling faults by jumping from one hit to the next, so that the cost follows the hits."""

import math
from typing import NamedTuple, Protocol

import numpy as np

from qeccat_core.arrays import Bits, Floats, Indices, Numbers
from qeccat_core.gf2.sparse import BinaryMatrix
from qeccat_core.jit import kernel


class Faults(Protocol):
    """What sampling needs of a fault model."""

    checks: BinaryMatrix
    observables: BinaryMatrix
    priors: Floats


class Columns(NamedTuple):
    """Column j has ones in the `rows` from `starts[j]` to `starts[j + 1]`."""

    starts: Indices
    rows: Indices


def sample_sites(faults: Faults, sites: Numbers, shots: int, seed: int) -> tuple[Bits, Bits]:
    """Detections and flips, where faults sites[i] to sites[i + 1] - 1 exclude each other."""
    detections = np.zeros((shots, faults.checks.shape[0]), np.uint8)
    flips = np.zeros((shots, faults.observables.shape[0]), np.uint8)
    checks, observables = (
        Columns(matrix.T.indptr, matrix.T.indices) for matrix in (faults.checks, faults.observables)
    )
    _sample(np.random.default_rng(seed), sites, faults.priors, checks, observables, detections, flips)
    return detections, flips


@kernel
def _sample(
    rng: np.random.Generator,
    sites: Numbers,
    priors: Floats,
    checks: Columns,
    observables: Columns,
    detections: Bits,
    flips: Bits,
) -> None:
    for site in range(len(sites) - 1):
        first, last = sites[site], sites[site + 1] - 1
        total = 0.0
        for fault in range(first, last + 1):
            total += priors[fault]
        if total == 0:
            continue
        mean_gap = -1 / math.log1p(-total) if total < 1 else 0.0
        position = np.floor(rng.standard_exponential() * mean_gap)  # a float: the gap may exceed any integer
        while position < len(detections):
            shot, fault = int(position), first
            if last > first:
                draw = rng.random() * total
                while fault < last and draw >= priors[fault]:
                    draw -= priors[fault]
                    fault += 1
            for entry in range(checks.starts[fault], checks.starts[fault + 1]):
                detections[shot, checks.rows[entry]] ^= 1
            for entry in range(observables.starts[fault], observables.starts[fault + 1]):
                flips[shot, observables.rows[entry]] ^= 1
            position += 1 + np.floor(rng.standard_exponential() * mean_gap)
