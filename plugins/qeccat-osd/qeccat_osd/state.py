"""What the kernels of OSD work on."""

from collections.abc import Callable
from typing import NamedTuple, cast

import numpy as np

from qeccat_bp import Sparse
from qeccat_core.arrays import Bits, Floats32, Indices, Numbers, Unsigned, Words

UNIT = 2.0**-20  # of integer weights; the least float64 prior weighs 745, so that every weight fits 31 bits

Additions = Unsigned  # (count, 2): the row SOURCE is added to the row TARGET

# numba's integer conversions, whose results a type checker may take for plain integers.
signed = cast(Callable[[object], int], np.int64)
unsigned = cast(Callable[[object], int], np.uint64)


class Model(NamedTuple):
    """A fault model, as OSD sees it."""

    columns: Sparse  # the detectors of each fault
    padded: Sparse  # the same, filled up to a multiple of STRIDE with one past the last detector
    weights: Numbers
    labels: Words  # a random word for each detector
    rank: int


class Search(NamedTuple):
    """The settings."""

    kind: int  # a place in SEARCHES
    order: int
    wanted: int  # the basis comes from this many of the likeliest faults, unless the syndrome needs more
    narrow: bool  # the descent tries only those, not all that they span


class Basis(NamedTuple):
    """A factorisation of some independent faults."""

    additions: Additions
    pivots: Indices  # the fault of each row, or -1
    prints: Words  # of each detector and of the padding; those of a syndrome in the span cancel


class Patch(NamedTuple):
    """Some rows of a factorisation, and the additions among them."""

    rows: Unsigned
    additions: Additions


class Chart(NamedTuple):
    """For each row, a linked list of the additions that read it; and room to find a patch in."""

    whole: Patch
    first: Unsigned
    following: Unsigned
    words: Words  # this and the next two are blank between calls
    seen: Bits
    pending: Words
    room: Patch


class Prices(NamedTuple):
    """What flipping a fault adds to a solution's weight."""

    weights: Numbers  # by fault, for those outside the basis
    costs: Numbers  # by row, for its pivot: negative if that is in the solution


class Work(NamedTuple):
    """Room for one shot."""

    order: Unsigned  # faults, the likeliest first
    spares: Unsigned
    row_of: Indices  # of each fault, or -1 outside the basis
    chosen: Words  # whether each row's pivot is in the solution
    costs: Numbers
    fired: Unsigned
    scratch: Words
    pivots: Indices
    prints: Words


class Shots(NamedTuple):
    """The rows `numbers` of `syndromes`, and the posteriors of each in that order."""

    syndromes: Bits
    numbers: Numbers
    posteriors: Floats32
