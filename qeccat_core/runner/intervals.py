"""The interval of a counted rate."""

import math

import numpy as np

_TAIL = 0.025


def binomial_interval(failures: int, shots: int) -> tuple[float, float]:
    """The Clopper-Pearson interval, which covers the true rate at least 95% of the time."""
    if not 0 <= failures <= shots or shots < 1:
        raise ValueError(f"{failures} failures in {shots} shots is impossible")
    # The mass of every binomial that matters lies in this window, so it can be normalised there.
    reach = int(12 * math.sqrt(failures * (shots - failures) / shots)) + 60
    counts = np.arange(max(failures - reach, 0), min(failures + reach, shots) + 1)
    log_ways = np.concatenate([[0.0], np.cumsum(np.log((shots - counts[:-1]) / (counts[:-1] + 1.0)))])

    def rate_at_which(least: int, chance: float) -> float:
        """The rate that gives `least` failures or more with this chance."""
        low, high = -60.0, 60.0  # log odds
        for _ in range(50):
            middle = (low + high) / 2
            logs = log_ways + (counts - failures) * middle
            masses = np.exp(logs - logs.max())
            low, high = (
                (middle, high) if masses[counts >= least].sum() < chance * masses.sum() else (low, middle)
            )
        return 1 / (1 + math.exp(-low))

    lower = rate_at_which(failures, _TAIL) if failures else 0.0
    return lower, rate_at_which(failures + 1, 1 - _TAIL) if failures < shots else 1.0
