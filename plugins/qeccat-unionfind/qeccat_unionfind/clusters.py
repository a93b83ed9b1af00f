"""The union-find kernel: grow clusters, then peel them.

Nodes are the detectors, and last the boundary. The arcs out of detector v are rows starts[v] to
starts[v + 1] - 1 of `arcs`, each (the far node, the length, the link). An arc is covered once the radii of
its two nodes add up to its length, so only nodes have any state, and a shot costs what its clusters touch.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qeccat_core.arrays import Bits, Indices
from qeccat_core.jit import inline, kernel

Numbers = Indices
Nodes = NDArray[np.void]  # of _NODE

_FAR = 1 << 30
_ROOT, _NEXT = 0, 1  # of a ticket
_HEAD, _TAIL = 0, 1  # of a queue of tickets
_NODE = np.dtype(
    [
        ("parent", np.int32),  # in the union-find forest; -1 outside every cluster
        ("radius", np.int32),
        ("following", np.int32),  # the next node in the cluster's rim, or -1
        ("fired", np.int32),
        # The spanning forest: how many of its arcs meet here, and the XOR of their far nodes and links.
        ("degree", np.int32),
        ("neighbours", np.int32),
        ("links", np.int32),
        # At a root. The rim lists the nodes that may still have an arc out of the cluster.
        ("size", np.int32),
        ("odd", np.int32),
        ("first", np.int32),
        ("last", np.int32),
        ("ticket", np.int32),  # with which it waits to grow; any other ticket that names it is stale
    ]
)


class _Graph(NamedTuple):
    starts: Indices
    arcs: Indices


class _Columns(NamedTuple):
    """What each link adds to a shot's answer."""

    indptr: Indices
    indices: Indices


class _Work(NamedTuple):
    """Room for one shot."""

    nodes: Nodes
    members: Indices  # of any cluster, the fired detectors first
    tickets: Indices
    queues: Indices  # one for each size of cluster
    frontier: Indices  # the (node, arc) pairs that leave the growing cluster


@kernel
def decode_shots(
    starts: Indices, arcs: Indices, indptr: Indices, indices: Indices, detections: Bits, sums: Bits
) -> int:
    """`_add_links`, from plain arrays: numba needs 1 µs to type each named tuple that Python hands it."""
    return _add_links(_Graph(starts, arcs), _Columns(indptr, indices), detections, sums)


@kernel
def _add_links(graph: _Graph, columns: _Columns, detections: Bits, sums: Bits) -> int:
    """Add the columns of each shot's chosen links to its row of `sums`.

    Returns the first shot that has no explanation, or -1.
    """
    boundary = detections.shape[1]
    work = _Work(
        nodes=np.empty(boundary + 1, _NODE),
        members=np.empty(boundary + 1, np.int32),
        tickets=np.empty((boundary, 2), np.int32),
        queues=np.full((boundary + 1, 2), -1, np.int32),
        frontier=np.empty((len(graph.arcs), 2), np.int32),
    )
    nodes, members, indptr, indices = work.nodes, work.members, columns.indptr, columns.indices
    for node in range(boundary + 1):
        nodes[node]["parent"] = -1
    for shot in range(len(detections)):
        fired = 0
        for detector in range(boundary):
            members[fired] = detector
            fired += detections[shot, detector]
        if fired == 0:
            continue
        count = _grow(graph, work, fired)
        if count < 0:
            return shot
        for member in range(count):
            node = members[member]
            nodes[node]["parent"] = -1
            while node != boundary and nodes[node]["degree"] == 1:  # peel a leaf, and what that bares
                leaf, stem = nodes[node], nodes[nodes[node]["neighbours"]]
                if leaf["fired"]:
                    stem["fired"] ^= 1
                    for entry in range(indptr[leaf["links"]], indptr[leaf["links"] + 1]):
                        sums[shot, indices[entry]] ^= 1
                leaf["degree"] = 0
                _toggle_arc(stem, node, leaf["links"], -1)
                node = leaf["neighbours"]
    return -1


@kernel
def _grow(graph: _Graph, work: _Work, fired: int) -> int:
    """Grow clusters from the first `fired` members until none is odd; return the new count, or -1.

    Odd clusters wait in one queue for each size. They never shrink, so the queues are emptied in order.
    """
    nodes, members, tickets, queues = work.nodes, work.members, work.tickets, work.queues
    arcs, frontier, boundary = graph.arcs, work.frontier, len(nodes) - 1
    _start_cluster(nodes[boundary], boundary, 0)
    nodes[boundary]["size"] = _FAR  # so that it stays the root of whatever joins it
    for ticket in range(fired):
        _start_cluster(nodes[members[ticket]], members[ticket], 1)
        _enqueue(work, members[ticket], ticket)
    count = waiting = fired
    size = 1
    while waiting:
        while queues[size, _HEAD] < 0:
            size += 1
        ticket = queues[size, _HEAD]
        root, queues[size, _HEAD] = tickets[ticket, _ROOT], tickets[ticket, _NEXT]
        waiting -= 1
        if nodes[root]["ticket"] != ticket:
            continue
        leaving, step = _survey(graph, work, root)
        if leaving == 0:
            return -1
        node = nodes[root]["first"]
        while node >= 0:
            nodes[node]["radius"] += step
            node = nodes[node]["following"]
        for at in range(leaving):
            near, arc = frontier[at, 0], frontier[at, 1]
            far = arcs[arc, 0]
            if _gap(nodes, near, far, arcs[arc, 1]) > 0:
                continue
            if nodes[far]["parent"] < 0:
                _start_cluster(nodes[far], far, 0)
                members[count] = far
                count += 1
            other = _find(nodes, far)
            if other != root:
                root = _unite(nodes, root, other)
                _toggle_arc(nodes[near], far, arcs[arc, 2], 1)
                _toggle_arc(nodes[far], near, arcs[arc, 2], 1)
        if nodes[root]["odd"] and root != boundary:
            _enqueue(work, root, ticket)
            waiting += 1
    return count


@inline
def _enqueue(work: _Work, root: int, ticket: int) -> None:
    nodes, tickets, queues = work.nodes, work.tickets, work.queues
    size = nodes[root]["size"]
    nodes[root]["ticket"], tickets[ticket, _ROOT], tickets[ticket, _NEXT] = ticket, root, -1
    if queues[size, _HEAD] < 0:
        queues[size, _HEAD] = ticket
    else:
        tickets[queues[size, _TAIL], _NEXT] = ticket
    queues[size, _TAIL] = ticket


@inline
def _survey(graph: _Graph, work: _Work, root: int) -> tuple[int, int]:
    """List the (node, arc) pairs that leave a cluster, and drop from its rim the nodes that have none.

    Returns their number, and how far to grow: until an arc is covered, but at most half the shortest one.
    """
    starts, arcs, nodes, frontier = graph.starts, graph.arcs, work.nodes, work.frontier
    leaving, step, last = 0, _FAR, -1
    node = nodes[root]["first"]
    while node >= 0:
        before = leaving
        for arc in range(starts[node], starts[node + 1]):
            far, length = arcs[arc, 0], arcs[arc, 1]
            if nodes[far]["parent"] < 0 or _find(nodes, far) != root:
                frontier[leaving, 0], frontier[leaving, 1] = node, arc
                leaving += 1
                step = min(step, _gap(nodes, node, far, length), length // 2)
        following = nodes[node]["following"]
        if leaving > before:
            last = node
        elif last < 0:
            nodes[root]["first"] = following
        else:
            nodes[last]["following"] = following
        node = following
    nodes[root]["last"] = last
    return leaving, step


@inline
def _gap(nodes: Nodes, near: int, far: int, length: int) -> int:
    return length - nodes[near]["radius"] - (nodes[far]["radius"] if nodes[far]["parent"] >= 0 else 0)


@inline
def _start_cluster(record: np.void, node: int, fired: int) -> None:
    record["parent"] = record["first"] = record["last"] = node
    record["radius"] = record["degree"] = record["neighbours"] = record["links"] = 0
    record["following"] = record["ticket"] = -1
    record["fired"] = record["odd"] = fired
    record["size"] = 1


@inline
def _toggle_arc(record: np.void, far: int, link: int, change: int) -> None:
    record["degree"] += change
    record["neighbours"] ^= far
    record["links"] ^= link


@kernel
def _find(nodes: Nodes, node: int) -> int:
    while nodes[node]["parent"] != node:
        nodes[node]["parent"] = nodes[nodes[node]["parent"]]["parent"]
        node = nodes[node]["parent"]
    return node


@inline
def _unite(nodes: Nodes, root: int, other: int) -> int:
    if nodes[root]["size"] < nodes[other]["size"]:
        root, other = other, root
    large, small = nodes[root], nodes[other]
    small["parent"] = root
    large["size"] += small["size"]
    large["odd"] ^= small["odd"]
    nodes[large["last"]]["following"] = small["first"]
    large["last"] = small["last"]
    large["ticket"] = small["ticket"] = -1
    return root
