"""Several iterations in one pass over a model that is too large for the cache.

The checks are cut into blocks, so that a fault touches at most two neighbouring ones. An iteration can then
follow one block behind the last, and finds its messages still in the cache. Every number comes out as if the
iterations had run one after another.
"""

import numpy as np

import qeccat_core as qc
from qeccat_bp.lanes import LANES, load, sign_bits, splat, store
from qeccat_bp.messages import min_sum, product_sum
from qeccat_bp.state import (
    Blocks,
    Graph,
    LaneSets,
    Layer,
    Rule,
    Sparse,
    Table,
    Vectors,
)
from qeccat_core.arrays import Floats32, Unsigned
from qeccat_core.jit import kernel

_CACHED = (4 << 20) // (4 * LANES)  # vectors: one core's share of a last-level cache
_LARGE = 4 * _CACHED  # up to here, a pass of several iterations costs more than it saves
_DEEPEST = 8


def plan(checks: qc.BinaryMatrix) -> tuple[Blocks, int]:
    """The blocks, and how many iterations a pass may hold."""
    num_checks, num_faults = checks.shape
    vectors = checks.nnz + 2 * num_faults
    first, starts, depth = np.zeros(num_faults, np.int64), [0, num_checks], 1
    if vectors > _LARGE and checks.nnz:
        columns = checks.T
        touching = columns.row_weights > 0
        first[touching] = columns.indices[columns.indptr[:-1][touching]]
        reach = np.arange(num_checks)
        np.maximum.at(reach, first[touching], columns.indices[columns.indptr[1:][touching] - 1])
        reach = np.maximum.accumulate(reach)
        least = max(num_checks * _CACHED // (4 * _DEEPEST * vectors), 1)  # smaller blocks only add calls
        cuts = [0, least]
        while cuts[-1] < num_checks:
            cuts.append(max(int(reach[cuts[-1] - 1]) + 1, cuts[-1] + least))
        depth = min(max(_CACHED * (len(cuts) - 1) // vectors - 1, 1), _DEEPEST)
        starts = [*cuts[:-1], num_checks] if depth > 1 else starts
    block_of = np.searchsorted(starts[1:-1], first, side="right")
    listed = np.argsort(block_of, kind="stable")
    filed = np.searchsorted(block_of[listed], np.arange(len(starts)))
    return Blocks(np.array(starts, np.int64), filed.astype(np.int64), listed.astype(np.uint32)), depth


@kernel
def _prepare(
    faults: Unsigned, weights: Floats32, layer: Layer, totals: Table, chosen: LaneSets, rule: Rule
) -> None:
    """Restart from the priors in the lanes where `keep` has no bits; in the rest, add up the beliefs.

    Unless `chosen` is empty, first note there the lanes that choose each fault.
    """
    beliefs, updated, layered, mean = layer.beliefs, layer.updated, rule.layered, rule.mean
    kept = load(layer.keep, 0)
    restarts = sign_bits(kept) != (1 << LANES) - 1
    for fault in faults if restarts or mean or not layered or len(chosen) else faults[:0]:
        belief, prior = load(beliefs, fault), splat(weights[fault])
        if len(chosen):
            chosen[fault] = sign_bits(belief)
        if restarts:
            store(beliefs, fault, prior ^ ((prior ^ belief) & kept))
        if mean:
            store(totals, fault, (load(totals, fault) + belief) & kept)
        if not layered:
            store(updated, fault, prior)


@kernel
def iterate(graph: Graph, rule: Rule, vectors: Vectors, swapped: bool, depth: int) -> None:
    """Run `depth` iterations. Each but the last leaves a row of `decisions`: the lanes that choose a fault.

    The first iteration keeps the lanes of `keep[0]`, and the others those of `keep[1]`. Flooding writes its
    beliefs to two tables in turn; `swapped` says that the latest are in the second.
    """
    (indptr, indices), weights, (starts, filed, listed) = graph
    syndromes, first, second, totals, messages, keep, heard, decisions = vectors
    blocks = len(starts) - 1
    for step in range(blocks + depth - 1):
        for turn in range(max(step + 1 - blocks, 0), min(step + 1, depth)):
            block = step - turn
            faults = listed[filed[block] : filed[block + 1]]
            old, new = (second, first) if not rule.layered and (turn + swapped) & 1 else (first, second)
            checks = Sparse(indptr[starts[block] : starts[block + 1] + 1], indices)
            layer = Layer(checks, syndromes[starts[block] :], old, new, messages, keep[min(turn, 1) :], heard)
            _prepare(faults, weights, layer, totals, decisions[turn - 1] if turn else decisions[0, :0], rule)
            if rule.exact:
                product_sum(layer, rule)
            else:
                min_sum(layer, rule)
