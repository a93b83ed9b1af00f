"""One budget: from its tables to its row of the results."""

import math
from collections.abc import Mapping

import attrs
import numpy as np

import qeccat_core as qc
from qeccat_budget import shares
from qeccat_budget.chart import chip_chart
from qeccat_budget.machine import Row as Row
from qeccat_budget.machine import fitted_law, qubits_saved
from qeccat_budget.shares import LEAST_FAILURES, Value
from qeccat_budget.sizes import Family, Law
from qeccat_budget.tally import SUMS, Blaming, Groups, Tallying
from qeccat_core.arrays import Floats

JOB = "budget"

_ABOUT = ("code", "noise", "decoder", "level", "basis", "rounds", "n", "k", "distance", "qubits")
_COUNTED = ("shots", "failures", "failure_rate", "interval", "seconds", "warnings", "id")


def _of_whole(part: Value, bit_flips: float, row: Row) -> Value:
    """A part of the decoded errors, and some bit flips, as a part of all errors."""

    def whole(share: float, rate: float = row["decoded_error"]) -> float:
        return float((rate * share + bit_flips) / (rate + (row["bit_flip_error"] or 0)))

    value, low, high = map(whole, part)
    doubt = max(abs(whole(part.value, rate) - value) for rate in row["decoded_interval"])
    return Value(value, value - math.hypot(value - low, doubt), value + math.hypot(high - value, doubt))


class BudgetPoint:
    """One combination from `Experiment.expand("budget")`."""

    def __init__(self, parts: Mapping[str, qc.Configured], seed: int) -> None:
        for kind in sorted({"code", "noise"} - parts.keys()):
            raise qc.InputError(f"[{kind}] is missing, and [{JOB}] needs it")
        self.parts, self._seed, self._settings = dict(parts), seed, parts[JOB].component
        self._code: qc.StabilizerCode = parts["code"].built
        self._basis = self._settings.basis or ("x" if self._code.is_phase_flip else "both")
        self._point = self._memory_point()
        assert self._point.memory is not None
        with parts["noise"].blamed():
            self._problem = qc.SiteProblem(self._point.memory)
            self._groups = Groups(self._problem)
        self._point.check(self._problem)
        self._decoded, self._rounds = self._point.task(self._problem), self._point.memory.rounds

    def _memory_point(self, **others: qc.Configured) -> qc.MemoryPoint:
        memory = {
            key: self.parts[JOB].table.get(key) for key in ("level", "rounds", "max_shots", "max_failures")
        }
        memory = {key: value for key, value in memory.items() if value is not None} | {"basis": self._basis}
        tables = {kind: part for kind, part in self.parts.items() if kind != JOB} | others
        try:
            return qc.MemoryPoint.of(self._seed, memory=memory, **tables)
        except qc.InputError as error:
            raise qc.InputError(str(error).replace("memory.", f"{JOB}.")) from None

    def _request(self, halved: int) -> qc.Request:
        """For the tally, or with a group for a count with it halved."""
        name = self._groups.each[halved].name if halved >= 0 else ""
        task = Blaming(
            key=qc.fingerprint([JOB, self._decoded.key, self._groups.each, halved])[:20],
            stream=qc.fingerprint([JOB, self._decoded.stream, halved]),
            method=qc.create("method", "direct") if name else Tallying(),
            decoded=self._decoded,
            problem=self._problem,
            groups=self._groups,
            halved=halved,
        )
        return qc.Request(task, self._point.budget, f"{name} halved" if name else JOB, {JOB: name})

    def _per_cycle(self, rate: float) -> float:
        converted = qc.per_cycle_per_logical(min(rate, 1.0), k=self._code.k, rounds=self._rounds)
        return 0.5 if converted is None else converted

    def measure(self, run: qc.Run) -> Row:
        request = self._request(-1)
        (outcome,) = run.measure([request], self.parts.values())
        point = self._point.row(self._decoded, attrs.evolve(outcome, details={})) | {"id": request.task.key}
        sums, flips = outcome.details[SUMS], self._bit_flips()
        unseen = float(flips[: self._groups.kinds].sum())
        row: Row = {key: point[key] for key in (*_ABOUT, *_COUNTED)} | {
            "decoded_error": point["per_cycle_per_logical"],
            "decoded_interval": point["per_cycle_interval"],
            "bit_flip_error": unseen if self._code.is_phase_flip and self._basis == "x" else None,
            "target": self._settings.error_per_cycle,
            "logical_qubits": self._settings.logical_qubits,
            "machine": None,
            "kinds": [],
            "parts": [],
            "chip": None,
            "assumptions": [],
        }
        if outcome.failures < LEAST_FAILURES:
            reason = f"only {outcome.failures} shots failed, and a budget needs {LEAST_FAILURES}"
            row["warnings"].append(f"{reason}; raise {JOB}.max_shots, or use a smaller code")
            return row
        found = (
            None if point["status"] == "saturated" else shares.shares(sums, self._groups, outcome.failures)
        )
        if found is None:
            row["warnings"].append(f"so many shots fail that no fault stands out; lower {JOB}.rounds")
            return row

        law, rate = None, row["decoded_error"]
        try:
            law = self._law(run, row) if self._settings.logical_qubits else None
        except qc.InputError as error:
            row["warnings"].append(f"no savings in qubits are given: {error}")
        for group, share, ratio, own in zip(
            self._groups.each, found, self._halvings(run, outcome), flips, strict=True
        ):
            value, *ends = _of_whole(share, own, row)
            entry = {
                "name": group.name,
                "share": value,
                "share_interval": ends,
                "error": value * (rate + unseen),
            }
            entry["bit_flip_error"] = None if row["bit_flip_error"] is None else float(own)
            row[f"{group.by}s"].append(entry | self._savings(row, ratio, own, law))
        for key in ("kinds", "parts"):
            row[key].sort(key=lambda entry: -entry["share"])
        row["chip"] = chip_chart(self._problem.round, self._code)
        row["assumptions"] += [
            "a share is a fault's part in the slope of the error against the noise; shares add up to 1",
            "when a fault is halved, the decoder keeps the weights that it has now",
        ]
        return row

    def _bit_flips(self) -> Floats:
        """Each group's bit flips per cycle per logical qubit, if the code cannot see them."""
        chances = np.array([qc.bit_flip_chance(site) for site in self._problem.round.sites], float)
        chances *= (self._code.is_phase_flip and self._basis == "x") / self._code.k
        totals = np.bincount(self._groups.of_site.ravel(), np.repeat(chances, 2), len(self._groups.each))
        return totals[: len(self._groups.each)].astype(float)

    def _halvings(self, run: qc.Run, outcome: qc.Outcome) -> list[Value | None]:
        """A kind that is too common to reweight is run again, halved."""
        ratios = shares.halvings(outcome.details[SUMS], self._groups, outcome.failures)
        again = [at for at in range(self._groups.kinds) if ratios[at] is None]
        outcomes = run.measure([self._request(at) for at in again], self.parts.values()) if again else []
        for at, halved in zip(again, outcomes, strict=True):
            now = outcome.failures / outcome.shots
            if halved.failures >= LEAST_FAILURES:
                variance = sum(1 / each.failures - 1 / each.shots for each in (outcome, halved))
                ratios[at] = Value.ratio(halved.failures / halved.shots / now, variance)
            else:
                least, most = qc.binomial_interval(outcome.failures, outcome.shots)
                low, high = qc.binomial_interval(halved.failures, halved.shots)
                ratios[at] = Value(halved.failures / halved.shots / now, low / most, high / least)
        return ratios

    def _savings(self, row: Row, ratio: Value | None, own: float, law: Law | None) -> Row:
        """`own` is the group's part of the bit flips that the code cannot see."""
        keys = ("error_if_halved", "saving", "saving_interval", "distance_if_halved", "qubits_saved")
        entry: Row = dict.fromkeys((*keys, "qubits_saved_interval"))
        if ratio is None:
            return entry
        per_shot, rate, left = (
            row["failure_rate"],
            row["decoded_error"],
            (row["bit_flip_error"] or 0) - own / 2,
        )
        rates = [self._per_cycle(per_shot * each) for each in (ratio.value, ratio.high, ratio.low)]
        saving, *ends = _of_whole(Value(*(1 - each / rate for each in rates)), own / 2, row)
        entry |= {"error_if_halved": rates[0] + left, "saving": saving, "saving_interval": ends}
        return entry | (qubits_saved(law, row, [each / rate for each in rates], left) if law else {})

    def _law(self, run: qc.Run, row: Row) -> Law:
        """Measures a second distance, and fills in the row's `machine`. Else it raises the reason."""
        family, noise = Family(self.parts["code"]), self.parts["noise"]
        if (distance := family.neighbour) is None or (code := family.member(distance)) is None:
            raise qc.InputError("the code has no other `distance` to extrapolate with")
        if isinstance(noise.component, qc.Extensible):
            noise = attrs.evolve(noise, component=noise.component.extended())
        (other,) = qc.measure_points(run, [self._memory_point(code=code, noise=noise)])
        return fitted_law(family, row, other)
