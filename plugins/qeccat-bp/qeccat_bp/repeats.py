"""Decoding each syndrome of a batch once. In small codes and at low noise, most shots repeat another."""

import numpy as np

from qeccat_core.arrays import Bits, Numbers
from qeccat_core.jit import kernel

_SLOT_BITS = 12


@kernel
def find_repeats(syndromes: Bits) -> tuple[Numbers, Numbers]:
    """The shots to decode, and for every shot one of those with the same syndrome.

    Each slot of the hash table remembers only its latest syndrome, so a few repeats are decoded again.
    """
    count, width = syndromes.shape
    shots, originals = np.empty(count, np.int64), np.empty(count, np.int64)
    latest = np.zeros(1 << _SLOT_BITS, np.uint32)
    distinct = 0
    for shot in range(count):
        syndrome, digest = syndromes[shot], np.uint32(0)
        for check in range(width):
            key = np.uint32(np.uint32(check + 1) * np.uint32(0x9E3779B1))
            key = np.uint32(np.uint32(key ^ key >> np.uint32(15)) * np.uint32(0x85EBCA6B))
            digest = np.uint32(digest + np.uint32(key * syndrome[check]))
        slot = digest >> np.uint32(32 - _SLOT_BITS)
        earlier, differs = syndromes[latest[slot]], np.uint8(shot == 0)
        for check in range(width):
            differs = np.uint8(differs | syndrome[check] ^ earlier[check])
        if differs:
            latest[slot] = shots[distinct] = shot
            distinct += 1
        originals[shot] = latest[slot]
    return shots[:distinct], originals


@kernel
def copy_repeats(originals: Numbers, answers: Bits) -> None:
    """Give each shot the answer of its original."""
    for shot, original in enumerate(originals):
        if original != shot:
            source, target = answers[original], answers[shot]
            for column in range(len(source)):
                target[column] = source[column]
