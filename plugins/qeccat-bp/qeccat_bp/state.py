"""What the kernels work on. Importing this module does not load numba."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import qeccat_core as qc
from qeccat_core.arrays import Bits, Floats32, Indices, Numbers, Unsigned, Words

Table = Floats32  # (rows, LANES): a vector in each row
LaneSets = NDArray[np.uint16]  # a bit for each lane


class Sparse(NamedTuple):
    """A binary matrix: row i has its ones at `indices[starts[i] : starts[i + 1]]`."""

    starts: Unsigned
    indices: Unsigned


def sparse(matrix: qc.BinaryMatrix) -> Sparse:
    """`matrix` as kernels take it."""
    return Sparse(matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32))


def row_labels(count: int) -> Words:
    """A random word for each row; numpy keeps this stream the same in every version."""
    return np.random.PCG64(0).random_raw(count)


def fingerprints(matrix: qc.BinaryMatrix) -> Words:
    """For each column, the XOR of the labels of its rows. Two that differ agree with probability 2**-64."""
    columns, running = matrix.T, np.zeros(matrix.nnz + 1, np.uint64)
    np.bitwise_xor.accumulate(row_labels(matrix.shape[0])[columns.indices], out=running[1:])
    return running[columns.indptr[1:]] ^ running[columns.indptr[:-1]]


class Blocks(NamedTuple):
    """The checks cut into blocks, with each fault filed under the block of its first check."""

    starts: Numbers  # where each block starts among the checks
    filed: Numbers  # and where in `listed`
    listed: Unsigned


class Graph(NamedTuple):
    """A fault model, as belief propagation sees it."""

    checks: Sparse
    weights: Floats32
    blocks: Blocks


class Rule(NamedTuple):
    """The settings."""

    exact: bool  # product-sum, not min-sum
    layered: bool
    mean: bool  # posteriors are the mean over the iterations
    scaling: float
    limit: float  # on the size of a message
    max_iterations: int


class Vectors(NamedTuple):
    """The shots that are in the lanes."""

    syndromes: Table  # negative where a detector fired
    first: Table  # beliefs; flooding writes to this and to `second` in turn
    second: Table
    totals: Table  # of the earlier beliefs
    messages: Table
    keep: Table  # all bits in the lanes that go on: row 0 for a pass's first iteration, row 1 for the rest
    heard: Table  # room for one check
    decisions: LaneSets  # (iterations of a pass, faults): the lanes that choose each fault


class Layer(NamedTuple):
    """What one iteration over one block of checks reads and writes."""

    checks: Sparse
    syndromes: Table
    beliefs: Table
    updated: Table
    messages: Table
    keep: Table
    heard: Table


class Batch(NamedTuple):
    """Shots and their results, a row for each."""

    syndromes: Bits
    effects: Sparse  # what each chosen fault adds to an answer
    answers: Bits
    iterations: Indices  # at which a shot converged


class Waiting(NamedTuple):
    """Room for the posteriors of some shots, and for their numbers."""

    posteriors: Floats32
    shots: Numbers
