"""A candidate that is within the user's limits. Nothing that a space says of it is taken on trust."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

import qeccat_core as qc
from qeccat_search.layout import Layout, NoLayout, lay_out
from qeccat_search.protocol import Candidate, HasPlaces
from qeccat_search.settings import Settings

Json = dict[str, Any]


class Refused(Exception):
    """A candidate is dropped. `reason` is one of a few, by which they are counted."""

    def __init__(self, reason: str, detail: str) -> None:
        super().__init__(reason, detail)
        self.reason, self.detail = reason, detail


@attrs.define(eq=False)
class Entrant:
    """A code and its layout, with what has been verified of it so far.

    key:    a hash of its checks, whatever their order and their gates.
    spaces: the numbers of those that offered it.
    others: [code] tables that are said to have the same checks; see `orders`.
    """

    key: str
    candidate: Candidate
    configured: qc.Configured
    layout: Layout
    blocks: int
    spaces: set[int] = attrs.field(factory=set)
    others: list[Mapping[str, Any]] = attrs.field(factory=list)
    bounds: Json | None = None
    counts: list[int] | None = None
    is_counted: bool = False

    @property
    def code(self) -> qc.StabilizerCode:
        return self.configured.built

    @property
    def qubits(self) -> int:
        return self.blocks * self.code.qubits

    @property
    def distance(self) -> int:
        assert self.bounds is not None
        return self.bounds["upper"]

    @property
    def name(self) -> str:
        """Unique in a search, and fit for a file."""
        return f"code-{self.qubits}-{self.key[:6]}"

    @property
    def profile(self) -> tuple[int | None, list[int] | None]:
        """The distance and the counts: verified, or else as the space gave them, or else None."""
        said = self.candidate.get("distance")
        distance = self.distance if self.bounds else said
        if self.is_counted:
            return distance, self.counts
        counts = list(self.candidate.get("counts", []))
        return distance, counts if said == distance and any(counts) else None

    def score(self, discount: float) -> float:
        """ln of the discounted number of light logical operators for each logical qubit. Lower is better.

        What is not known is taken at its best, so that no code is dropped for it.
        """
        distance, counts = self.profile
        if distance is None:
            return -math.inf
        weighted = sum(count * discount**-extra for extra, count in enumerate(counts or [1]))
        return math.log(weighted / self.code.k) - distance * math.log(discount)

    def as_parent(self) -> Candidate:
        parent = self.candidate.copy()
        parent.pop("counts", None)
        parent["distance"] = self.distance
        if self.counts:
            parent["counts"] = self.counts
        return parent


def key_of(code: qc.StabilizerCode) -> str:
    checks = sorted(zip(code.checks.x.supports(), code.checks.z.supports(), strict=True))
    return qc.fingerprint([code.n, code.qubits, checks])


def build(table: Mapping[str, Any], base: Path) -> qc.Configured:
    try:
        configured = qc.configure("code", table, base=base)
        if configured.built.has_own_schedule and configured.built.circuit is None:
            _ = configured.built.schedule  # which checks it
    except qc.InputError as error:
        raise Refused("cannot be built", str(error)) from None
    return configured


def admit(candidate: Candidate, settings: Settings, base: Path) -> Entrant:
    """Hold a candidate to every limit but the distance, or raise Refused."""
    configured = build(candidate["code"], base)
    code = configured.built
    if code.k == 0:
        raise Refused("no logical qubit", "k = 0")
    blocks, weight = -(-settings.logical_qubits // code.k), int(code.checks.weights.max(initial=0))
    for reason, key, value, limit in (
        ("too many blocks", "max_blocks", blocks, settings.max_blocks),
        ("too many qubits", "max_qubits", blocks * code.qubits, settings.max_qubits),
        ("a check is too heavy", "check_weight", weight, settings.check_weight),
    ):
        if limit is not None and value > limit:
            raise Refused(reason, f"it needs {key} = {value:,}")
    data = candidate.get("data")
    if data is None and isinstance(configured.component, HasPlaces):
        try:
            data = configured.component.places()
        except qc.InputError as error:
            raise Refused("no valid layout", str(error)) from None
    try:
        layout = lay_out(code.checks.support, data, candidate.get("ancillas"))
    except NoLayout as error:
        raise Refused("no valid layout", str(error)) from None
    if settings.locality is not None:
        if code.circuit is not None or code.qubits < code.n + len(code.checks):
            raise Refused("no valid layout", "locality is checked only with one ancilla for each check")
        if layout.locality > settings.locality:
            raise Refused("a check is not local", f"its layout needs locality = {layout.locality:,}")
    return Entrant(key_of(code), candidate, configured, layout, blocks, others=[*candidate.get("orders", [])])


def orders(entrant: Entrant, most: int, base: Path) -> tuple[list[qc.Configured], list[str]]:
    """The code in its distinct gate orders, its own first; and why any other was left out."""
    found, problems = {entrant.code.digest(): entrant.configured}, []
    for table in entrant.others:
        if len(found) == most:
            break
        try:
            other = build(table, base)
            if other.built.checks != entrant.code.checks or other.built.qubits != entrant.code.qubits:
                if key_of(other.built) != entrant.key:
                    raise Refused("other checks", "it has other checks or other qubits")
                continue  # the same code, but its ancillas would not be where the layout has them
            if other.built.circuit is not None and entrant.code.circuit is None:
                raise Refused("own circuit", "it brings a circuit of its own")
            found.setdefault(other.built.digest(), other)
        except Refused as refusal:
            problems.append(f"a gate order of {entrant.name} was left out: {refusal.detail}")
    return list(found.values()), problems
