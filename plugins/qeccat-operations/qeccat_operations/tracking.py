"""Finding detectors, by following the products of X, or of Z, whose values the measurements so far fix."""

from collections import defaultdict, deque
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

Numbers = frozenset[int]


class Known(NamedTuple):
    """The product on `qubits` equals the parity of `records`. With no qubit left, that is a detector.

    graph:     the block on which the product started.
    histories: the checks, each named by its first record, whose spread through the circuit it is part of.
    check:     its qubits when it was last measured.
    """

    qubits: Numbers
    records: Numbers
    graph: int = 0
    histories: Numbers = frozenset()
    check: Numbers = frozenset()


class Tracker:
    """What is known in one basis. A `fresh` qubit was prepared in it, and has met nothing since."""

    def __init__(self) -> None:
        self.known: list[Known] = []
        self.fresh: set[int] = set()

    def forget(self, qubits: Collection[int]) -> None:
        """The qubits are reset, or measured in the other basis. Pairs that cancel on them stay known."""
        self.fresh.difference_update(qubits)
        kept, first = [], dict[Numbers, Known]()
        for each in self.known:
            if not (lost := Numbers(qubit for qubit in each.qubits if qubit in qubits)):
                kept.append(each)
            elif (other := first.setdefault(lost, each)).qubits != each.qubits:
                kept.append(
                    each._replace(qubits=each.qubits ^ other.qubits, records=each.records ^ other.records)
                )
        self.known = kept

    def spread(self, onto: Mapping[int, int]) -> None:
        """A layer of CNOTs copies this basis's Pauli from each key onto its value."""
        self.fresh.difference_update(onto)
        self.known = [
            each._replace(qubits=each.qubits ^ {onto[qubit] for qubit in each.qubits if qubit in onto})
            for each in self.known
        ]

    def read(self, records: Mapping[int, int]) -> list[Known]:
        """Measure single qubits, each into its record. Returns the detectors."""
        self.fresh.difference_update(records)
        trimmed = [
            each._replace(
                qubits=Numbers(qubit for qubit in each.qubits if qubit not in records),
                records=each.records ^ {records[qubit] for qubit in each.qubits if qubit in records},
            )
            for each in self.known
        ]
        self.known = [each for each in trimmed if each.qubits]
        return [each for each in trimmed if not each.qubits]

    def check(self, checks: Sequence[Known], qubits: Collection[int], *, keep_products: bool) -> list[Known]:
        """Measure checks in a round that involves `qubits`. Returns the detectors.

        With `keep_products`, later detectors go on comparing the known products, and not the single checks,
        provided that they say as much.
        """
        span = _Span([check.qubits - self.fresh for check in checks])
        detectors = [
            Known(Numbers(), checks[at].records, 0, checks[at].records)
            for at in span.empty
            if checks[at].qubits
        ]
        inherited = [Numbers()] * len(checks)
        resting, products = [], []
        for each in self.known:
            if each.qubits.isdisjoint(qubits):
                resting.append(each)
            elif (parts := span.express(each.qubits)) is not None:
                records = _sum(checks[at].records for at in parts)
                detectors.append(each._replace(qubits=Numbers(), records=each.records ^ records))
                products.append(
                    each._replace(qubits=_sum(checks[at].qubits for at in parts), records=records)
                )
                for at in parts:
                    inherited[at] ^= each.histories
        measured = [
            check._replace(histories=histories or check.records, check=check.qubits)
            for check, histories in zip(checks, inherited, strict=True)
            if check.qubits
        ]
        self.known = resting + (products if keep_products and len(products) == len(measured) else measured)
        self.fresh.difference_update(qubits)
        return detectors


def _sum(sets: Iterable[Numbers]) -> Numbers:
    total = Numbers()
    for each in sets:
        total ^= each
    return total


class _Span:
    """Writes a set as a sum of given ones. Local sums come first, since redundant checks allow dense ones."""

    def __init__(self, sets: Sequence[Numbers]) -> None:
        self._sets = sets
        self.empty = [at for at, each in enumerate(sets) if not each]
        self._equal: defaultdict[Numbers, deque[int]] = defaultdict(deque)
        for at, each in enumerate(sets):
            self._equal[each].append(at)

    def express(self, target: Numbers) -> list[int] | None:
        if equal := self._equal.get(target):
            equal.rotate(-1)  # a check that is listed twice takes its turns
            return [equal[-1]]
        inside = [at for first in target for at in self._by_first.get(first, ()) if self._sets[at] <= target]
        if _sum(self._sets[at] for at in inside) == target:
            return inside
        rest, used = self._reduce(self._pivots, sum(1 << qubit for qubit in target), 0)
        return None if rest else [at for at in range(used.bit_length()) if used >> at & 1]

    @cached_property
    def _by_first(self) -> dict[int, list[int]]:
        found = defaultdict(list)
        for each, copies in self._equal.items():
            if each:
                found[min(each)].append(min(copies))
        return found

    @cached_property
    def _pivots(self) -> dict[int, tuple[int, int]]:
        pivots: dict[int, tuple[int, int]] = {}
        for at, each in enumerate(self._sets):
            rest, used = self._reduce(pivots, sum(1 << qubit for qubit in each), 1 << at)
            if rest:
                pivots[rest.bit_length()] = rest, used
        return pivots

    @staticmethod
    def _reduce(pivots: Mapping[int, tuple[int, int]], rest: int, used: int) -> tuple[int, int]:
        while pivot := pivots.get(rest.bit_length()):
            rest, used = rest ^ pivot[0], used ^ pivot[1]
        return rest, used
