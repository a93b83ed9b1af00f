"""The exact distance when no fault is on more than two checks, as in repetition, surface and toric codes.

Checks are then vertices, faults are edges, and a logical error is a cycle with a nonzero signature.
"""

import math
from collections.abc import Generator

import numpy as np

from qeccat_distance.sector import Sector


class Cycles:
    method = "shortest cycles"

    def __init__(self, sector: Sector) -> None:
        self.sector = sector
        self.applies = np.diff(sector.columns.indptr).max() <= 2

    def cost(self) -> float:
        return 0 if self.applies else math.inf

    def advance(self) -> Generator[float, None, None]:
        sector = self.sector
        boundary = sector.checks.shape[0]  # the missing end of every fault on fewer than two checks
        edges: list[list[tuple[int, int, int]]] = [[] for _ in range(boundary + 1)]
        roots = set()
        for fault, checks in enumerate(np.split(sector.columns.indices, sector.columns.indptr[1:-1])):
            u, v = [*checks.tolist(), boundary, boundary][:2]
            signature = int.from_bytes(sector.signatures[fault].tobytes())
            edges[u].append((v, fault, signature))
            edges[v].append((u, fault, signature))
            if signature:  # every logical cycle has such an edge
                roots.add(v)
        for root in sorted(roots, reverse=True):
            yield 1000 * self._search(root, edges)
            edges[root] = []
        sector.prove(sector.upper, self.method)

    def _search(self, root: int, edges: list[list[tuple[int, int, int]]]) -> int:
        """Breadth first, as far as a cycle through the root could beat the best; returns the vertices met."""
        tree = {root: (0, 0, root, -1)}  # depth, signature of the path, parent, last fault
        queue, shortest, closing = [root], self.sector.upper, None
        for u in queue:
            depth, path, _, _ = tree[u]
            if 2 * depth + 1 >= shortest:
                break
            for v, fault, signature in edges[u]:
                if v not in tree:
                    tree[v] = depth + 1, path ^ signature, u, fault
                    queue.append(v)
                elif tree[v][1] != path ^ signature and depth + 1 + tree[v][0] < shortest:
                    shortest, closing = depth + 1 + tree[v][0], (u, v, fault)
        if closing:
            faults = {closing[2]}
            for vertex in closing[:2]:
                while vertex != root:
                    _, _, vertex, fault = tree[vertex]
                    faults ^= {fault}
            self.sector.offer(np.array(sorted(faults)), self.method)
        return len(tree)
