"""What a code plugin implements to offer a space. Only plain data passes, so it need not import this."""

from collections.abc import Iterable, Sequence
from typing import NotRequired, Protocol, TypedDict, runtime_checkable

Table = dict[str, object]
Places = Sequence[Sequence[float]]


class Limits(TypedDict):
    """The user's limits; None is no limit. The search checks them again on every candidate.

    logical_qubits: a code with fewer is repeated in blocks, at most `max_blocks` of them.
    locality:       each check, with its ancilla, fits in a square of this many data sites a side.
    max_qubits:     of all blocks, ancillas included.
    """

    logical_qubits: int
    error_per_cycle: float
    check_weight: int | None
    locality: int | None
    min_distance: int
    max_qubits: int | None
    max_blocks: int | None


class Candidate(TypedDict):
    """A code that a space found, as JSON.

    code:     the [code] table that builds it anywhere.
    data:     (x, y) of each data qubit, in whole numbers, each at a site of its own.
    ancillas: (x, y) of each check's ancilla, in multiples of 0.5. Left out, the search places them.
    orders:   [code] tables with the same checks and other gate orders, tried if the code is measured.
    distance: what the space's own screen found. It decides what is verified first, and is never reported.
    counts:   likewise, the numbers of logical operators of weight distance, distance + 1, and so on.
    state:    anything that the space wants back when this candidate is a parent.
    """

    code: Table
    data: NotRequired[Places]
    ancillas: NotRequired[Places]
    orders: NotRequired[Sequence[Table]]
    distance: NotRequired[int]
    counts: NotRequired[Sequence[int]]
    state: NotRequired[object]


class Expedition(TypedDict):
    """One batch of exploring: number `batch` of `batches` in its generation, both counted from 0.

    seed:    below 2**63, and different for every batch.
    parents: this space's survivors of the generations before, by qubits and then best first. Their
             `distance` and `counts` are the verified ones.
    """

    limits: Limits
    generation: int
    batch: int
    batches: int
    seed: int
    parents: Sequence[Candidate]


@runtime_checkable
class Space(Protocol):
    """A component of the kind "space", offered through the hook `qeccat_spaces`."""

    def generations(self, limits: Limits) -> Sequence[int]:
        """The number of batches in each generation. Raise InputError for limits that it cannot serve."""
        ...

    def explore(self, expedition: Expedition) -> Iterable[Candidate | int]:
        """The best few candidates of one batch. It runs on a worker, should take seconds, and depends on
        nothing but the space's settings and its argument. A number among them counts codes that the space
        looked at and dropped itself.
        """
        ...


@runtime_checkable
class HasPlaces(Protocol):
    """A code component that knows where its data qubits go, for candidates that come without `data`."""

    def places(self) -> Places:
        """(x, y) of each data qubit, in whole numbers."""
        ...
