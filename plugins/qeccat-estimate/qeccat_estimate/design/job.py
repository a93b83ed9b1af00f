"""The settings of the `design` job, and the order in which it measures."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import ClassVar

import attrs

import qeccat_core as qc
from qeccat_core.terminal import number
from qeccat_estimate import meter
from qeccat_estimate.design import report
from qeccat_estimate.design.candidates import MEETS, Candidate
from qeccat_estimate.rows import Row
from qeccat_estimate.sweeps import Parts, varied


@attrs.frozen(kw_only=True)
class DesignJob:
    """Finds the fewest physical qubits that keep some logical qubits below an error per cycle, in any code.

    The candidates are every combination of the codes, the noise and the sweep. They are measured cheapest
    first: directly where failures can be counted, and else by splitting.
    """

    uses: ClassVar[tuple[str, ...]] = ("code", "noise", "simulator", "decoder")
    after: ClassVar[tuple[str, ...]] = ("memory",)

    logical_qubits: int = qc.setting(help="logical qubits to keep", minimum=1, maximum=10**9)
    error_per_cycle: float = qc.setting(
        help="the most for each logical qubit, bit flips included", above=0, below=0.5
    )
    level: str = qc.setting("circuit", "which operations are noisy", choices=qc.LEVELS)
    rounds: int | None = qc.setting(
        None, "noisy rounds; by default the code's distance", minimum=1, maximum=qc.limits.ROUNDS
    )
    precision: float = qc.setting(
        0.1, "the relative standard error sought in a close call", minimum=1e-3, maximum=1
    )
    max_shots: int | None = meter.shots_setting()
    max_designs: int = qc.setting(
        3, "dearer candidates are not measured once this many meet the target", minimum=1
    )

    @classmethod
    def prepare(cls, experiment: qc.Experiment) -> Callable[[qc.Run], None]:
        for kind in ("code", "noise"):
            if kind not in experiment:
                installed = qc.listing(qc.registry().components(kind))
                raise qc.InputError(f"[{kind}] is missing, and [design] needs it; installed: {installed}")
        with qc.located("[design]"):
            meter.require_splitting()
        combinations = list({_identity(parts): parts for parts in experiment.expand("design")}.values())
        questions: dict[DesignJob, list[tuple[Candidate, str]]] = defaultdict(list)
        checked = set()
        for parts, differing in zip(combinations, varied(combinations), strict=True):
            candidate = Candidate(parts, experiment.seed)
            point = candidate.point(candidate.bases[0])
            if (kinds := tuple((part.name, part.place) for part in parts.values())) not in checked:
                checked.add(kinds)
                point.check(point.problem())
            questions[candidate.settings].append((candidate, _label(parts, differing)))

        def work(run: qc.Run) -> None:
            answers = [_answer(run, candidates) for candidates in questions.values()]
            rows = [row for answer in answers for row in answer]
            run.results["designs"] = [row for row in rows if row["status"] == MEETS]
            run.results["rejected_designs"] = [row for row in rows if row["status"] != MEETS]
            report.write_report(run, answers)

        return work


def _answer(run: qc.Run, candidates: Sequence[tuple[Candidate, str]]) -> list[Row]:
    """The rows of one target, cheapest first."""
    met: list[int] = []
    for candidate, _ in sorted(candidates, key=lambda each: each[0].total_qubits):
        is_cheapest = not met or candidate.total_qubits == met[0]
        if is_cheapest or len(met) < candidate.settings.max_designs:
            candidate.measure(run, precisely=is_cheapest)
            met += [candidate.total_qubits] * (candidate.status == MEETS)
    rows = [candidate.row(label) for candidate, label in candidates]
    return sorted(rows, key=lambda row: (row["total_qubits"], (row["interval"] or [0])[-1]))


def _identity(parts: Parts) -> str:
    return qc.fingerprint({kind: part.identity for kind, part in parts.items()})


def _label(parts: Parts, differing: dict[str, object]) -> str:
    """The code, and what tells this candidate from others."""
    code, short = parts["code"], {"distance": "d", "mean_photons": "photons"}
    settings = {
        key.rpartition(".")[2]: value for key, value in differing.items() if not key.startswith("design.")
    }
    if "distance" in code.table:
        settings = {"distance": code.table["distance"]} | settings
    words = (
        f"{short.get(key, key)}={number(value, 4) if isinstance(value, float) else value}"
        for key, value in settings.items()
    )
    return " ".join([code.label or code.name, *words])
