"""Where to review a long run: around the peaks of its doubt."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from qeccat_core.arrays import Floats

STEPS = 3  # so many centres lie within the length of a tile


def centres(rounds: int, length: int) -> range:
    """The rounds on which a tile of this length may be centred."""
    step = max(length // STEPS, 1)
    return range(0, rounds + step // 2, step)


def peaks(doubts: Floats, length: int, bar: float) -> Floats:
    """For each shot and centre, the doubt around it if that is a peak above `bar`, and 0 otherwise.

    `doubts` is by shot and round. The highest peak takes the doubt of its tile's inner rounds with it, then
    the next, and so on. So a lower bar only adds peaks.
    """
    (shots, rounds), half = doubts.shape, length // 2
    places = np.array(centres(rounds, length))
    left, found = np.pad(doubts, [(0, 0), (half, length)]), np.zeros((shots, len(places)))
    inner = np.arange(half - length // 3, half + length // 3 + 1)
    while True:
        around = np.zeros(found.shape)
        for offset in range(length):  # not a matrix product, whose rounding depends on the batch
            around += left[:, places + offset] * min(half + 1 - abs(offset - half), half // 2 + 1)
        around[found > 0] = 0
        near = sliding_window_view(np.pad(around, [(0, 0), (STEPS, STEPS)]), 2 * STEPS + 1, axis=1)
        shot, centre = np.nonzero((around > bar) & (near.argmax(axis=2) == STEPS))
        if not len(shot):
            return found
        found[shot, centre] = around[shot, centre]
        left[shot[:, None], places[centre, None] + inner] = 0
