"""The factor by which log odds are too high, from shots whose truth is known.

Near the threshold a class holds many explanations that no short cycle reaches. There failures are also
common enough to count.
"""

from collections.abc import Iterable

import numpy as np

from qeccat_core.arrays import Bools, Floats

_FEWEST, _ENOUGH = 8, 1000  # failures: in each sample, for another to be worth taking; and in all
_EVIDENCE = 4.5  # the gain in log likelihood at three standard deviations


def fitted_slope(samples: Iterable[tuple[Floats, Bools]]) -> float:
    """From log odds, and whether each was wrong. It is 1 unless the failures rule that out."""
    against, failures = [], 0
    for odds, wrong in samples:
        against.append(np.where(wrong, odds, -odds)[np.isfinite(odds)])
        failures += int(wrong.sum())
        if not _FEWEST * len(against) <= failures < _ENOUGH:
            break
    slopes, signed = np.arange(1, 101) / 100, np.concatenate([[], *against])
    losses = np.array([np.logaddexp(0, slope * signed).sum() for slope in slopes])
    return float(slopes[losses.argmin()]) if losses[-1] - losses.min() > _EVIDENCE else 1.0
