"""One code under one noise, measured only as far as it takes to hold it against the target."""

import math
from functools import cached_property
from typing import Any, NamedTuple

import attrs

import qeccat_core as qc
from qeccat_core.terminal import number
from qeccat_estimate import chips, meter
from qeccat_estimate.meter import DIRECT, SPLITTING, Reading
from qeccat_estimate.rows import FORMULA, MEASURED, Row
from qeccat_estimate.sweeps import Parts

MEETS, MISSES, UNDECIDED, NOT_MEASURED = "meets", "misses", "undecided", "not measured"

_ROUGH_FAILURES = 12  # a first look, to about 30%
_FIRST_SHARE = 20  # direct sampling first gets one part in this many of the shots
_NEGLIGIBLE = 0.05  # of the target: a bound this low stands in for a measurement


class Term(NamedTuple):
    """One part of the error per cycle per logical qubit. A formula's bound is charged in full."""

    value: float
    low: float
    high: float
    reading: Reading | None = None

    @classmethod
    def of(cls, reading: Reading) -> "Term":
        low, high = reading.row["per_cycle_interval"]
        return cls(reading.value, low, high, reading)

    @property
    def source(self) -> str:
        return MEASURED if self.reading else FORMULA


@attrs.define(slots=False)
class Candidate:
    """`terms` has what is known so far, by basis: "x" for phase flips, "z" for bit flips, or "both"."""

    parts: Parts
    seed: int
    terms: dict[str, Term] = attrs.field(factory=dict)
    warnings: list[str] = attrs.field(factory=list)
    is_whole: bool = False

    @property
    def settings(self) -> Any:
        return self.parts["design"].component

    @property
    def code(self) -> qc.StabilizerCode:
        return self.parts["code"].built

    @property
    def blocks(self) -> int:
        return -(-self.settings.logical_qubits // self.code.k)

    @property
    def total_qubits(self) -> int:
        return self.blocks * self.code.qubits

    @cached_property
    def bases(self) -> tuple[str, ...]:
        """Those to simulate. A phase-flip code cannot see its bit flips."""
        return ("x",) if self.code.is_phase_flip else ("x", "z") if self.code.is_css else ("both",)

    def point(self, basis: str, **memory: Any) -> qc.MemoryPoint:
        memory |= {"level": self.settings.level, "basis": basis}
        memory |= {"rounds": self.settings.rounds} if self.settings.rounds else {}
        tables = {kind: part for kind, part in self.parts.items() if kind != "design"}
        if chips.is_chip(tables):
            tables["noise"] = chips.extended(tables["noise"], heralds=memory.get("method") != SPLITTING)
        try:
            return qc.MemoryPoint.of(self.seed, memory=memory, **tables)
        except qc.InputError as error:
            raise qc.InputError(str(error).replace("memory.", "design.")) from None

    def measure(self, run: qc.Run, *, precisely: bool) -> None:
        """Stops as soon as the target is surely missed. One surely met is refined only if `precisely`."""
        target, fine = self.settings.error_per_cycle, meter.failures_for(self.settings.precision)
        for failures in sorted({min(_ROUGH_FAILURES, fine), fine}):
            for basis in self.bases:
                if self.status == MISSES:
                    return
                if basis not in self.terms or self.terms[basis].high > _NEGLIGIBLE * target:
                    self._measure_basis(run, basis, failures)
            self.is_whole = True
            if self.status == MEETS and not precisely:
                return

    def _measure_basis(self, run: qc.Run, basis: str, failures: int) -> None:
        point = self.point(basis)
        problem, target = point.problem(), self.settings.error_per_cycle
        unrun = qc.Outcome(shots=0, failures=0, failure_rate=None, interval=None, seconds=0.0)
        about = point.row(point.task(problem), unrun)
        self.warnings += problem.notes if chips.is_chip(self.parts) else ()
        if (unseen := about["bit_flips_per_cycle_per_logical"]) is not None:
            self.terms["z"] = Term(unseen, unseen, unseen)
            if self.status == MISSES:
                return
        # No shot fails without a fault.
        any_fault = min(math.fsum(sector.faults.priors.sum() for sector in problem.sectors), 1.0)
        bound = qc.per_cycle_per_logical(any_fault, k=self.code.k, rounds=about["rounds"])
        if problem.is_pauli and bound is not None and bound <= _NEGLIGIBLE * target and basis == "z":
            self.terms[basis] = Term(bound, 0.0, bound)
            return
        shots = self.settings.max_shots or meter.default_shots(self.code.qubits * about["rounds"])

        def read(method: str, most: int, wanted: int) -> Reading:
            return meter.read(run, self.point(basis, method=method, max_shots=most, max_failures=wanted))

        look = read(DIRECT, max(shots // _FIRST_SHARE, 1), _ROUGH_FAILURES)
        self.terms[basis] = Term.of(look)
        if self.status == MISSES:
            return
        can_split = problem.is_pauli or chips.is_chip(self.parts)
        if look.row["failures"] * _FIRST_SHARE >= 2 * max(failures, 50) or not can_split:
            self.terms[basis] = Term.of(read(DIRECT, shots, failures))
        elif not (split := read(SPLITTING, shots, failures)).interval:
            self.warnings.append(f"splitting did not converge within design.max_shots: {split.complaint}")
        elif (
            problem.is_pauli
            and split.excludes(look)
            and split.excludes(count := read(DIRECT, shots, failures))
        ):
            self.terms[basis] = Term.of(count)
            self.warnings.append(
                f"splitting gave {number(split.value, 2)}, which direct sampling rules out; the count is used"
            )
        elif split.row["status"] == MEASURED or split.value < look.value:
            self.terms[basis] = Term.of(split)
            if not problem.is_pauli:
                self.terms[basis] = self.terms[basis]._replace(low=min(Term.of(look).low, split.value))
                self.warnings.append(chips.HIDDEN)

    @property
    def interval(self) -> list[float]:
        """The sums of the terms' ends, which hold the sum's own interval."""
        return [sum(term.low for term in self.terms.values()), sum(term.high for term in self.terms.values())]

    @property
    def status(self) -> str:
        (low, high), target = self.interval, self.settings.error_per_cycle
        if low > target:
            return MISSES
        return NOT_MEASURED if not self.is_whole else MEETS if high <= target else UNDECIDED

    def row(self, label: str) -> Row:
        readings = [term.reading for term in self.terms.values() if term.reading]
        phase, bit = self.terms.get("x"), self.terms.get("z")
        first = readings[0].row if readings else {}
        limits = [each for each in readings if each.row["status"] == "upper limit"]
        warnings = [*self.warnings, *(warning for each in readings for warning in each.row["warnings"])]
        warnings += ["no failure was seen in one basis, so its upper limit is charged"] * bool(limits)
        return {
            "label": label,
            "status": self.status,
            "code": self.parts["code"].table,
            "noise": self.parts["noise"].table,
            "decoder": first.get("decoder"),
            "n": self.code.n,
            "k": self.code.k,
            "distance": self.code.distance,
            "blocks": self.blocks,
            "total_qubits": self.total_qubits,
            "logical_qubits": self.settings.logical_qubits,
            "target": self.settings.error_per_cycle,
            "error_per_cycle": sum(term.value for term in self.terms.values()) if self.terms else None,
            "interval": self.interval if self.terms else None,
            "rate_source": MEASURED if readings else FORMULA if self.terms else None,
            "phase_flip_error": phase and phase.value,
            "bit_flip_error": bit and bit.value,
            "bit_flip_source": bit and bit.source,
            "level": self.settings.level,
            "rounds": first.get("rounds"),
            "method": " and ".join(dict.fromkeys(each.record()["method"] for each in readings)) or None,
            "reason": self._reason(bool(readings)),
            "shots": sum(each.row["shots"] for each in readings),
            "seconds": sum(each.row["seconds"] for each in readings),
            "measurements": [each.record() for each in readings],
            "assumptions": self._assumptions(),
            "warnings": list(dict.fromkeys(warnings)),
        }

    def _reason(self, was_run: bool) -> str:
        low, high = (number(end, 2) for end in self.interval)
        if self.status == MISSES:
            part = "" if self.is_whole or len(self.bases) == 1 else " in one basis alone"
            return f"its error is at least {low}{part}" if was_run else f"bit flips alone give {low}"
        return {
            MEETS: f"its error is at most {high}",
            UNDECIDED: f"its interval, {low} to {high}, holds the target",
            NOT_MEASURED: "design.max_designs cheaper ones meet the target",
        }[self.status]

    def _assumptions(self) -> list[str]:
        assumptions = [
            "the qubits are those of whole blocks with their ancillas: no routing and no factories"
        ]
        if self.code.is_phase_flip:
            assumptions.append("bit flips follow the noise model's formula, and each is a logical error")
        elif len(self.bases) > 1:
            assumptions.append("the rates of the two bases are added, so a logical Y counts twice")
        return assumptions
