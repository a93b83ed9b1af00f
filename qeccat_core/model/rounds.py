"""Which of a detector's coordinates is its round."""

from collections.abc import Iterable, Sequence

import numpy as np

from qeccat_core.arrays import Numbers

ROUND_RULE = "a detector's round is t in its coordinates (x, t) or (x, y, t, ...), and t must never decrease"


def detector_rounds(coordinates: Iterable[Sequence[float]]) -> Numbers | None:
    """A fault model's `times`, counted from 0, from each detector's coordinates; None unless all have one.

    A detector's round is t in its coordinates (x, t) or (x, y, t, ...), and t must never decrease.
    """
    times = np.array([own[min(len(own), 3) - 1] if len(own) > 1 else np.nan for own in coordinates])
    if not len(times) or np.isnan(times).any() or (np.diff(times) < 0).any():
        return None
    return np.unique(times, return_inverse=True)[1]
