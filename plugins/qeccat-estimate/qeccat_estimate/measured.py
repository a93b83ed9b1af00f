"""The search in which a law only proposes, and measurements decide."""

from collections.abc import Callable

import attrs
import numpy as np

from qeccat_core.terminal import number
from qeccat_estimate import rows
from qeccat_estimate.beliefs import beliefs
from qeccat_estimate.estimate import Question, Rate
from qeccat_estimate.gate_inquiry import GateInquiry, GateMeter
from qeccat_estimate.meter import Reading, decoder_name
from qeccat_estimate.rows import FIT, MEASURED, Row
from qeccat_estimate.search import Machines, Search
from qeccat_estimate.values import Array, Comparison, Infeasible, Notes

Meter = Callable[[int, float], Reading]
"""Measures the code at a distance and a photon number."""


def measured_answer(
    question: Question,
    meter: Meter,
    most: int,
    notes: Notes,
    method: Notes,
    *,
    gate_meter: GateMeter | None = None,
    published: Question | None = None,
) -> Row:
    """The row, after `most` measurements of the code at most, and as many of a CNOT.

    method:    says how they are made.
    published: the question with the factory's own figures, if they were replaced by simulated ones.
    """
    try:
        search, compiled = question.posed(question.context)
    except Infeasible:
        return question.answer(notes)
    p = search.processors
    inquiry, gates = _Inquiry(question, search), GateInquiry(p, compiled.workload)
    gate_meter = gate_meter if gates.cnots else None
    while True:
        if gate_meter:
            inquiry.search = search.revised(**gates.errors(beliefs(p, inquiry.readings)))
        option = inquiry.next_option()
        wanted = option if len(inquiry.readings) < most else None
        held, machine = inquiry.verdict()
        due = _next_gate(inquiry, gates, machine, wanted is None) if gate_meter else None
        if gate_meter and due is not None and len(gates.readings) < most:
            gates.readings[due] = gate_meter(int(p.distance[due]), float(p.mean_photons[due]))
        elif wanted is not None:
            inquiry.readings[wanted] = meter(int(p.distance[wanted]), float(p.mean_photons[wanted]))
        else:
            break
    notes += inquiry.notes(machine, cut_short=option is not None)
    if gate_meter:
        notes += gates.notes(machine and int(machine.option), inquiry.name)
    rate = inquiry.rate(machine)
    if rate and rate.source == MEASURED:
        explain = held.processors.explain
        held = held.revised(explain=lambda at: method + explain(at).without_fit())
    row = question.row(held, compiled, machine, notes, rate)
    row["measurements"] = inquiry.records(machine, list(gates.readings))
    row["decoder"] = next((each["decoder"] for each in row["measurements"]), None)
    if machine is None and inquiry.rated:
        row["rate_source"] = FIT
    if machine:
        row["rate_sources"]["gates"] = gates.source(machine.option)
        row["comparisons"] += [
            each._asdict() for each in gates.comparison(machine.option, beliefs(p, inquiry.readings))
        ]
    if machine and any(each["simulated"] is not None for each in row["comparisons"]):
        row["comparisons"] += [each._asdict() for each in _totals(published or question, held, machine)]
    return row


def _next_gate(
    inquiry: "_Inquiry", gates: GateInquiry, machine: Machines | None, is_last: bool
) -> int | None:
    """The best design's, as soon as that has a rate, since its CNOT may rule it out. At last also that of a
    design which only the guess at its CNOT keeps from winning.
    """
    if machine and gates.is_open(machine.option) and (is_last or machine.option in inquiry.readings):
        return int(machine.option)
    if not is_last:
        return None
    hopeful = gates.errors(beliefs(gates.processors, inquiry.readings), hopeful=True)
    rival = attrs.evolve(inquiry, search=inquiry.search.revised(**hopeful)).verdict()[1]
    return int(rival.option) if rival and gates.is_open(rival.option) else None


def _totals(published: Question, held: Search, machine: Machines) -> list[Comparison]:
    """The machine beside the one that the same code rates give with the published gates and factories."""
    try:
        designs = published.search(published.context).designs
    except Infeasible:  # nothing is published for this factory
        return []
    plain = attrs.evolve(held.revised(gate_errors=0, gate_margin=0), designs=designs)
    other = plain.best(published.objective, published.caps)
    figures = {
        "qubits": (other and int(other.qubits), int(machine.qubits)),
        "factories": (other and int(other.factories), int(machine.factories)),
        "run time, s": (other and float(other.runtime), float(machine.runtime)),
    }
    return [Comparison(name, *both, None, "same code rates", False) for name, both in figures.items()]


@attrs.define
class _Inquiry:
    """`search` has the law's rates, and `readings` the options measured so far."""

    question: Question
    search: Search
    readings: dict[int, Reading] = attrs.field(factory=dict)

    @property
    def rated(self) -> list[int]:
        """The options whose measurement gave a rate."""
        return [option for option, reading in self.readings.items() if reading.interval]

    def _with(self, others: Array) -> Search:
        """Measured options held at the upper end of their intervals, and the others at these rates."""
        p, rated = self.search.processors, self.rated
        known = beliefs(p, self.readings)
        rates, margin = others.copy(), np.ones(len(others))
        rates[rated], margin[rated] = known.value[rated], known.high[rated] / known.value[rated]
        return self.search.revised(code_errors=rates, caution=margin)

    def _best(self, search: Search) -> Machines | None:
        return search.best(self.question.objective, self.question.caps)

    def _is_open(self, option: int) -> bool:
        """Chains that did not mix on one code will not on a larger one."""
        distance = self.search.processors.distance
        stuck = [distance[at] for at, reading in self.readings.items() if not reading.interval]
        return option not in self.readings and distance[option] < min(stuck, default=np.inf)

    def next_option(self) -> int | None:
        """The likely best; its nearest cheaper rival, and that of a smaller code; any that may yet win."""
        known = beliefs(self.search.processors, self.readings)
        likely = self._with(known.value)
        if machine := self._best(likely):
            if self._is_open(machine.option):
                return int(machine.option)
            p = likely.processors
            shorter = np.where(p.distance < p.distance[machine.option], p.threshold, -np.inf)
            # Rivals show why a measured design was chosen; beside an unmeasured one they would show nothing.
            for field in (likely, likely.revised(threshold=shorter)) if machine.option in self.rated else ():
                rival = field.rival(machine, self.question.objective, self.question.caps)
                if rival is not None and self._is_open(rival):
                    return rival
        hopeful = known.low.copy()
        closed = [at for at in range(len(hopeful)) if not self._is_open(at)] if self.readings else []
        hopeful[closed] = known.value[closed]
        outsider = self._best(self._with(hopeful))
        return int(outsider.option) if outsider and self._is_open(outsider.option) else None

    def verdict(self) -> tuple[Search, Machines | None]:
        """The best measured machine; else the corrected law's best, safe over its band if any is."""
        if not self.rated:
            return self.search, self._best(self.search)
        p = self.search.processors
        known = beliefs(p, self.readings)
        likely = self._with(known.value)
        unmeasured = ~np.isin(np.arange(len(p.distance)), self.rated)
        only = likely.revised(threshold=np.where(unmeasured, -np.inf, p.threshold))
        safe = likely.revised(caution=known.high / np.maximum(known.value, 1e-300))
        return likely, self._best(only) or self._best(safe) or self._best(likely)

    def rate(self, machine: Machines | None) -> Rate | None:
        """None if the law stands as it was."""
        if machine is None or not self.rated:
            return None
        known = beliefs(self.search.processors, self.readings)
        interval = [float(known.low[machine.option]), float(known.high[machine.option])]
        return Rate(MEASURED if machine.option in self.rated else FIT, interval)

    def name(self, option: int) -> str:
        photons = rows.photons_of(self.search, option)
        return f"d = {self.search.processors.distance[option]:g}" + (
            f" with {photons:g} photons" if photons else ""
        )

    def notes(self, machine: Machines | None, *, cut_short: bool) -> Notes:
        assumptions, warnings = [], []
        is_measured = machine is not None and machine.option in self.rated
        if not is_measured:
            what = "this design's rate" if machine else "the verdict"
            how = "the fit, corrected by the other measurements" if self.rated else "the fit or the formulas"
            warnings.append(f"{what} is NOT measured: it comes from {how}")
        warnings += [
            f"the measurement of {self.name(option)} did not converge within estimate.max_shots: "
            + reading.complaint
            for option, reading in self.readings.items()
            if not reading.interval
        ]
        if cut_short:
            warnings.append("the search stopped at estimate.max_measurements; a cheaper design may exist")
        if machine and is_measured:
            reading = self.readings[machine.option]
            low, high = map(number, reading.row["per_cycle_interval"])
            found = f"{number(reading.value)} ({low} to {high} at 95%)" if low != "0" else f"below {high}"
            assumptions.append(
                f"at {self.name(machine.option)}, {self.search.processors.code_term} are measured by "
                f"splitting with {decoder_name(reading.row['decoder'])}: {found} per cycle per logical "
                "qubit; the budget is held at the upper end"
            )
            assumptions.append(
                "other designs, as on the frontier, have the fit as the measurements correct it"
            )
        return Notes(assumptions=tuple(assumptions), warnings=tuple(warnings)).citing(
            "this run's measurements"
        )

    def records(self, machine: Machines | None, with_gates: list[int]) -> list[Row]:
        """The measurements, the chosen one first. A CNOT that is only guessed is not held against one."""
        search, p = self.search, self.search.processors
        known = beliefs(p, self.readings)
        magic = float(machine.magic_errors if machine else search.magic_errors.min())
        gates = (p.gate_errors + p.gate_margin) * np.isin(np.arange(len(p.distance)), with_gates)
        allowed = np.maximum((search.allowance - magic - gates) / search.exposure - p.bit_flips, 0)

        def role(option: int) -> str:
            if machine and option == machine.option:
                return "chosen"
            return (
                "turned down" if known.high[option] > allowed[option] and option in self.rated else "explored"
            )

        records = [
            {
                "role": role(option),
                "code_distance": int(p.distance[option]),
                "mean_photons": rows.photons_of(search, option),
                **reading.record(),
                "predicted": float(p.code_errors[option]),
                "allowed": float(allowed[option]),
            }
            for option, reading in self.readings.items()
        ]
        return sorted(records, key=lambda record: record["role"] != "chosen")
