"""The `estimate` job."""

from collections import defaultdict
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import ClassVar

import attrs

import qeccat_core as qc
from qeccat_estimate import consulted, meter, report
from qeccat_estimate.cases import Case
from qeccat_estimate.evidence import THIS_RUN, Evidence
from qeccat_estimate.gates import require_costable
from qeccat_estimate.laws import PUBLISHED
from qeccat_estimate.rows import FIT, MEASURED, Row
from qeccat_estimate.search import OBJECTIVES
from qeccat_estimate.sweeps import Parts, varied

__all__ = ["EstimateJob", "Parts", "Row"]

_MOST_DETAILED = 24  # estimates in a run that each get a curve of their fit and a frontier


@attrs.frozen(kw_only=True)
class EstimateJob:
    """Finds the physical qubits and the time that an algorithm needs on each architecture."""

    uses: ClassVar[tuple[str, ...]] = ("noise", "algorithm", "architecture", "factory")
    consults: ClassVar[tuple[str, ...]] = ("code", "decoder")
    after: ClassVar[tuple[str, ...]] = ("memory",)

    objective: str = qc.setting(
        "volume", "what to minimise; volume is qubits x photons x time per success", choices=OBJECTIVES
    )
    error_budget: float = qc.setting(1 / 3, "the largest chance that the whole run fails", above=0, below=1)
    max_qubits: int | None = qc.setting(None, "a cap on the physical qubits", minimum=1, maximum=10**18)
    max_runtime: float | None = qc.setting(None, "a cap on the run time, in seconds", above=0)
    max_factories: int | None = qc.setting(None, "a cap on the factories", minimum=1, maximum=10**18)
    frontier: bool = qc.setting(False, "also list the designs that trade qubits against run time")
    fit: str = qc.setting(
        "auto",
        "auto takes your own fit where one describes the architecture, else a published or a carried one",
        choices=("auto", "own", "published"),
    )
    fit_from: Path | None = qc.setting(None, "an earlier run's folder, whose fits replace this run's")
    parallel: bool = qc.setting(False, "let a layer's operations run together, so that depth sets the time")
    rates: str = qc.setting(
        FIT,
        "measured lets the fit only propose designs, and measures them by splitting",
        choices=(FIT, MEASURED),
    )
    gates: str = qc.setting(
        MEASURED,
        "with measured rates: simulate the CNOT, or as published let it add nothing to the idle errors",
        choices=(MEASURED, PUBLISHED),
    )
    factories: str = qc.setting(
        MEASURED,
        "with measured rates: simulate the factory, or take its published figures",
        choices=(MEASURED, PUBLISHED),
    )
    precision: float = qc.setting(
        0.1, "the relative standard error sought in a measured rate", minimum=1e-3, maximum=1
    )
    max_shots: int | None = meter.shots_setting()
    max_measurements: int = qc.setting(8, "designs to measure for one estimate", minimum=1, maximum=1000)

    @classmethod
    def prepare(cls, experiment: qc.Experiment) -> Callable[[qc.Run], None]:
        simulates = "memory" in experiment
        earlier = cache(Evidence.read)
        # Costing is quick, and the surest check. Only what waits for this run's fits is costed again.
        costed: list[tuple[Case, Evidence | None, list[Row]]] = []
        unsuited: dict[str, list[qc.Configured]] = defaultdict(list)
        checked: set[tuple[str, qc.Configured | None]] = set()
        for case in _cases(experiment):
            settings, architecture = case.settings, case.parts["architecture"]
            if settings.fit == "own" and not (simulates or settings.fit_from):
                raise qc.SettingError(
                    "estimate.fit", "own", "there is neither a [memory] nor estimate.fit_from"
                )
            with qc.located("estimate.fit_from"):
                evidence = earlier(settings.fit_from) if settings.fit_from else None
            try:
                rows = case.rows(evidence)
                pair = architecture.name, case.parts.get("decoder")
                if case.is_measured and pair not in checked and not all(row["infeasible"] for row in rows):
                    point = case.point(*case.smallest())
                    point.check(point.problem())
                    checked.add(pair)
                costed.append((case, evidence, rows))
            except qc.InputError as error:
                unsuited[str(error)].append(architecture)
        # Several tables of noise, factories or decoders need not all suit every architecture, but one must.
        served = {id(case.parts["architecture"]) for case, _, _ in costed}
        for message, architectures in unsuited.items():
            if any(id(architecture) not in served for architecture in architectures):
                raise qc.InputError(message)

        def work(run: qc.Run) -> None:
            own = Evidence.of(run.results, THIS_RUN) if simulates else None
            estimates = run.results["estimates"] = []
            for case, evidence, rows in costed:
                if case.is_measured:
                    estimates.append(case.measured_row(run, evidence or own))
                else:
                    estimates += case.rows(own) if own and not evidence else rows
            report.write_tables(run)
            report.print_report(run, skipped=list(unsuited))

        return work


def _cases(experiment: qc.Experiment) -> list[Case]:
    """Every combination of the tables; one that is measured, once for each decoder."""
    for kind in ("algorithm", "architecture"):
        if kind not in experiment:
            installed = qc.listing(qc.registry().components(kind))
            raise qc.InputError(f"[{kind}] is missing, and [estimate] needs it; installed: {installed}")
    combinations = experiment.expand("estimate")
    for parts in combinations:  # a count that cannot be costed is never just left out
        with parts["algorithm"].blamed():
            require_costable(parts["algorithm"].built)
    if any(parts["estimate"].component.rates == MEASURED for parts in combinations):
        with qc.located('estimate.rates = "measured"'):
            meter.require_splitting()
        decoders = [{"decoder": decoder} for decoder in consulted.decoders(experiment)] or [{}]
        combinations = [
            parts | decoder
            for parts in combinations
            for decoder in (decoders if Case(parts=parts, varied={}).is_measured else [{}])
        ]
    elif "decoder" in experiment and not consulted.simulating_job(experiment):
        raise qc.InputError('nothing reads [decoder]; add [memory], or set estimate.rates = "measured"')
    codes = consulted.code_tables(experiment)
    consulted.require_usable(codes, [parts["architecture"] for parts in combinations])
    cases = []
    for parts, differing in zip(combinations, varied(combinations), strict=True):
        case = Case(
            parts=parts, varied=differing, seed=experiment.seed, detailed=len(combinations) <= _MOST_DETAILED
        )
        names = consulted.codes_of(parts["architecture"])
        mine = [table for table in codes if table["name"] in names]
        cases += [
            attrs.evolve(
                case,
                code=consulted.code_choice(experiment, table, case.smallest()[0])
                if table["name"] == names[0]
                else consulted.single_code(experiment, table),
                varied=differing | ({"code": table.get("label", at)} if len(mine) > 1 else {}),
            )
            for at, table in enumerate(mine, 1)
        ] or [case]
    return cases
