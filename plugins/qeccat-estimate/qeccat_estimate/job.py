"""The `estimate` job."""

import json
import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any, ClassVar

import attrs

import qeccat_core as qc
from qeccat_estimate import report
from qeccat_estimate.estimate import Question, refusal
from qeccat_estimate.evidence import THIS_RUN, Evidence
from qeccat_estimate.protocols import Context
from qeccat_estimate.search import OBJECTIVES, Caps
from qeccat_estimate.values import NO_FIT, Infeasible, Notes

Parts = Mapping[str, qc.Configured]
Row = dict[str, Any]

_COUNTS = ("logical_qubits", "toffolis", "t_gates", "rotations")


@attrs.frozen(kw_only=True)
class EstimateJob:
    """Finds the physical qubits and the time that an algorithm needs on each architecture."""

    uses: ClassVar[tuple[str, ...]] = ("noise", "algorithm", "architecture", "factory")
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
        "auto takes your own fit where one describes the architecture, and else the published one",
        choices=("auto", "own", "published"),
    )
    fit_from: Path | None = qc.setting(None, "an earlier run's folder, whose fits replace this run's")

    @classmethod
    def prepare(cls, experiment: qc.Experiment) -> Callable[[qc.Run], None]:
        for kind in ("algorithm", "architecture"):
            if kind not in experiment:
                installed = qc.listing(qc.registry().components(kind))
                raise qc.InputError(f"[{kind}] is missing, and [estimate] needs it; installed: {installed}")
        combinations = experiment.expand("estimate")
        simulates = "memory" in experiment
        earlier = cache(Evidence.read)
        cases = [
            _Case(parts, varied) for parts, varied in zip(combinations, _varied(combinations), strict=True)
        ]
        # Costing is quick, and the surest check. Only what waits for this run's fits is costed again.
        costed: list[tuple[_Case, list[Row]]] = []
        unsuited: dict[str, list[qc.Configured]] = defaultdict(list)
        for case in cases:
            settings = case.settings
            if settings.fit == "own" and not (simulates or settings.fit_from):
                raise qc.SettingError(
                    "estimate.fit", "own", "there is neither a [memory] nor estimate.fit_from"
                )
            with qc.located("estimate.fit_from"):
                evidence = earlier(settings.fit_from) if settings.fit_from else None
            try:
                costed.append((case, case.rows(evidence)))
            except qc.InputError as error:
                unsuited[str(error)].append(case.parts["architecture"])
        # Several [[noise]] or [[factory]] tables need not all suit every architecture, but one must.
        served = {id(case.parts["architecture"]) for case, _ in costed}
        for message, architectures in unsuited.items():
            if any(id(architecture) not in served for architecture in architectures):
                raise qc.InputError(message)

        def work(run: qc.Run) -> None:
            own = Evidence.of(run.results, THIS_RUN) if simulates else None
            run.results["estimates"] = [
                row
                for case, rows in costed
                for row in (case.rows(own) if own and not case.settings.fit_from else rows)
            ]
            report.write_tables(run)
            report.print_report(run, skipped=list(unsuited))

        return work


@attrs.frozen
class _Case:
    """One combination of tables, and the settings in which it differs from others."""

    parts: Parts
    varied: dict[str, Any]

    @property
    def settings(self) -> EstimateJob:
        return self.parts["estimate"].component

    def rows(self, evidence: Evidence | None) -> list[Row]:
        """A row for each fit that describes the architecture, or one from the published fit."""
        architecture, settings = self.parts["architecture"], self.settings
        workload, noise = self.parts["algorithm"].built, self.parts.get("noise")
        context = Context(
            workload=workload,
            noise=noise.table if noise else {},
            given=noise.given if noise else frozenset(),
            error_budget=settings.error_budget,
        )
        with architecture.blamed():
            factory, factory_table, notes = (
                self._factory()
                if workload.toffolis or workload.t_gates or workload.rotations
                else (None, None, Notes())
            )
            question = Question(
                architecture=architecture.component,
                factory=factory,
                context=context,
                objective=settings.objective,
                caps=Caps(
                    *(
                        cap or math.inf
                        for cap in (settings.max_qubits, settings.max_runtime, settings.max_factories)
                    )
                ),
                frontier=settings.frontier,
            )
            answers = self._answers(question, evidence, notes)
        return [self._row(answer, factory_table, several=len(answers) > 1) for answer in answers]

    def _answers(self, question: Question, evidence: Evidence | None, notes: Notes) -> list[Row]:
        request = question.architecture.request(question.context)
        if evidence is None or request is None or self.settings.fit == "published":
            return [question.answer(notes)]
        if laws := evidence.laws(request):
            contexts = [attrs.evolve(question.context, law=law) for law in laws]
            return [attrs.evolve(question, context=context).answer(notes) for context in contexts]
        why = evidence.why_none(request)
        absent = f"{evidence.source} did not simulate the {request.code['name']} code"
        if self.settings.fit == "own":
            return [refusal(Infeasible(NO_FIT, why or absent, 'change [memory], or set fit = "auto"'), notes)]
        if why or self.settings.fit_from:
            return [
                question.answer(
                    notes + Notes(warnings=(f"not your fit, but the published one: {why or absent}",))
                )
            ]
        return [question.answer(notes + Notes(assumptions=(f"{absent}, so the published fit is used",)))]

    def _factory(self) -> tuple[Any, dict[str, Any] | None, Notes]:
        architecture, chosen = self.parts["architecture"], self.parts.get("factory")
        default = architecture.component.default_factory
        if default is None:
            return (
                None,
                None,
                Notes(warnings=("this model has its own factories, and ignores [factory]",) * bool(chosen)),
            )
        if inner := getattr(architecture.component, "factory", None):
            return inner, architecture.table["factory"], Notes()
        chosen = chosen or qc.configure("factory", {"name": default})
        return chosen.component, chosen.table, Notes()

    def _row(self, answer: Row, factory: dict[str, Any] | None, *, several: bool) -> Row:
        algorithm, architecture, noise = (
            self.parts.get(kind) for kind in ("algorithm", "architecture", "noise")
        )
        assert algorithm and architecture
        counts = attrs.asdict(algorithm.built)
        return {
            "algorithm": algorithm.label or algorithm.name,
            "label": architecture.label or architecture.name,
            "varied": self.varied | ({"fit": answer["fit"]["label"]} if several and answer["fit"] else {}),
            **answer,
            "code_family": answer["code_family"] or architecture.table.get("family", architecture.name),
            "objective": self.settings.objective,
            "error_budget": self.settings.error_budget,
            **{key: value for key, value in counts.items() if key in _COUNTS},
            "counts": attrs.asdict(algorithm.built),
            "noise": _stated(noise) if noise else {},
            "architecture": architecture.table,
            "factory": factory,
        }


def _stated(noise: qc.Configured) -> dict[str, Any]:
    """The table, without a default photon number, which would be mistaken for the one that was costed."""
    return {key: value for key, value in noise.table.items() if key != "mean_photons" or key in noise.given}


def _varied(combinations: Sequence[Parts]) -> list[dict[str, Any]]:
    """For each combination, the settings that tell it from those with the same algorithm and architecture."""
    alike: dict[tuple[str, str, str | None], set[qc.Configured]] = defaultdict(set)
    for parts in combinations:
        for kind, part in parts.items():
            alike[kind, part.name, part.label].add(part)
    differing: dict[qc.Configured, dict[str, Any]] = {}
    for (kind, name, label), group in alike.items():
        tables = {part: _flat(part.table) for part in group}
        keys = sorted({key for table in tables.values() for key in table})
        keys = [key for key in keys if len({json.dumps(table.get(key)) for table in tables.values()}) > 1]
        named = kind in ("noise", "factory") and sum(other[0] == kind for other in alike) > 1
        for part, table in tables.items():
            derived = set(getattr(part.component, "derived", ())) - part.given
            differing[part] = {kind: label or name} if named else {}
            differing[part] |= {
                f"{kind}.{key}": table[key] for key in keys if key in table and key not in derived
            }
    return [{k: v for part in parts.values() for k, v in differing[part].items()} for parts in combinations]


def _flat(table: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in table.items():
        flat |= _flat(value, f"{prefix}{key}.") if isinstance(value, Mapping) else {prefix + key: value}
    return flat
