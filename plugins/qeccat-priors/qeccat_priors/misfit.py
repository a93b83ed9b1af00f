"""Signs that a recording holds faults that its template lacks. The other estimates would absorb them."""

import itertools
from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri, pdtrc

import qeccat_core as qc
from qeccat_core.arrays import Numbers
from qeccat_priors.inversion import Detectors, Estimates

_PAIRS = 100_000  # of detectors that share no fault; past this, those nearest in number are taken
_FALSE_ALARM = 1e-4  # for a whole recording


def unrelated_pairs(sets: Sequence[Detectors], detectors: int) -> list[Detectors]:
    related = {each for each in sets if len(each) == 2}
    pairs = ((first, first + step) for step in range(1, detectors) for first in range(detectors - step))
    return list(itertools.islice((pair for pair in pairs if pair not in related), _PAIRS))


def correlated(pairs: Sequence[Detectors], odd: Numbers, fired: Numbers, shots: int) -> list[str]:
    """A warning if such pairs fire together more often than chance has them. `odd` is each pair's count."""
    first, second = fired[np.array(pairs, np.int64).reshape(-1, 2).T]
    together, expected = (first + second - odd) // 2, first * (second / shots)
    chances = np.where(together > 0, pdtrc(np.maximum(together - 1, 0), expected), 1)
    found = np.flatnonzero(chances * len(pairs) < _FALSE_ALARM)
    if not len(found):
        return []
    excess = (together - expected) / shots
    named = (
        "D{} D{} (about {})".format(*pairs[at], qc.terminal.number(excess[at], 2))
        for at in found[np.argsort(-excess[found])[:3]]
    )
    return [
        f"the template lacks faults, which biases the estimates near them: {len(found):,} of {len(pairs):,} "
        f"pairs of detectors that share no fault fire together, most of all {qc.listing(named)}"
    ]


def negative(patterns: Sequence[Detectors], found: Estimates) -> list[str]:
    """A warning if estimates lie further below 0 than chance puts them."""
    sigmas = np.where(found.is_saturated, 0, found.value / found.error)
    # The errors are themselves estimates, so the tails are heavier than a Gaussian's.
    count = np.count_nonzero(sigmas < 2 * ndtri(_FALSE_ALARM / len(patterns)))
    worst = " ".join(f"D{detector}" for detector in patterns[int(np.argmin(sigmas))])
    message = (
        f"{count:,} of the estimates lie far below 0, most of all that of {worst}: "
        "the template lacks wider faults, or the faults are not independent"
    )
    return [message] if count else []
