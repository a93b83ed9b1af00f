"""Heralds: detectors that say where an error may have happened. The faults on one exclude each other."""

import numpy as np
from numpy.typing import ArrayLike

from qeccat_core.arrays import Floats, Numbers
from qeccat_core.errors import InputError
from qeccat_core.gf2.sparse import BinaryMatrix, numeric_array


def checked_heralds(heralds: ArrayLike | None, checks: BinaryMatrix, priors: Floats) -> Numbers | None:
    """The heralds in order, or None for none. Refuses those that cannot be."""
    given = numeric_array([] if heralds is None else heralds, "heralds").ravel()
    for bad in given[~np.isin(given, np.arange(checks.shape[0] if len(given) else 0))][:1]:
        raise InputError(f"heralds has {bad}, but the detectors are 0 to {checks.shape[0] - 1}")
    if not len(given):
        return None
    detectors = np.unique(given).astype(np.int64)
    herald, fault = checks.take_rows(detectors).entries()
    for shared in np.flatnonzero(np.bincount(fault) > 1)[:1]:
        first, second = detectors[herald[fault == shared]][:2]
        raise InputError(f"fault {shared} flips the heralds {first} and {second}, but may flip only one")
    totals = np.bincount(herald, priors[fault])
    for over in np.flatnonzero(totals > 1 + 1e-9)[:1]:
        raise InputError(f"the faults of the herald {detectors[over]} add up to {totals[over]:.4g}, above 1")
    return detectors


def herald_of(heralds: Numbers | None, checks: BinaryMatrix) -> Numbers:
    """For each fault, the place of its herald in `heralds`, or -1."""
    places = np.full(checks.shape[1], -1)
    if heralds is not None:
        herald, fault = checks.take_rows(heralds).entries()
        places[fault] = herald
    return places


def heralds_among(heralds: Numbers | None, detectors: ArrayLike) -> Numbers | None:
    """The places in `detectors` that hold a herald."""
    return None if heralds is None else np.flatnonzero(np.isin(detectors, heralds))


def exclusive_sites(heralds: Numbers | None, checks: BinaryMatrix) -> tuple[Numbers, Numbers]:
    """An order of the faults, and where each run of exclusive ones starts in it; last, their number."""
    places = herald_of(heralds, checks)
    order = np.argsort(places, kind="stable")
    starts = (places[order] < 0) | (np.diff(places[order], prepend=-1) > 0)
    return order, np.append(np.flatnonzero(starts), len(order))
