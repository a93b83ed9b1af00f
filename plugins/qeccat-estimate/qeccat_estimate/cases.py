"""One combination of an experiment's tables, and its rows."""

import math
from functools import cached_property
from typing import Any

import attrs

import qeccat_core as qc
from qeccat_estimate import chips, meter, simulated
from qeccat_estimate.consulted import CodeChoice
from qeccat_estimate.estimate import Question
from qeccat_estimate.evidence import Evidence
from qeccat_estimate.gate_inquiry import GateMeter, GateReading
from qeccat_estimate.laws import PUBLISHED, Law
from qeccat_estimate.measured import measured_answer
from qeccat_estimate.protocols import Bench, Context, Factory, HasFactory, Measurable, Simulation
from qeccat_estimate.rows import MEASURED, Row, refusal
from qeccat_estimate.search import Caps
from qeccat_estimate.sweeps import Parts
from qeccat_estimate.values import NO_FIT, Infeasible, Notes

_COUNTS = ("logical_qubits", "toffolis", "t_gates", "rotations")


@attrs.frozen(kw_only=True, slots=False)
class Case:
    """`varied` has the settings in which it differs from others. See `Question` for `detailed`."""

    parts: Parts = attrs.field(converter=chips.as_uniform)
    varied: dict[str, Any]
    code: CodeChoice = CodeChoice()
    seed: int = 0
    detailed: bool = False

    @property
    def settings(self) -> Any:
        """Those of the job."""
        return self.parts["estimate"].component

    @property
    def is_measured(self) -> bool:
        return self.settings.rates == MEASURED and isinstance(
            self.parts["architecture"].component, Measurable
        )

    @cached_property
    def question(self) -> Question:
        """With no fit of the user's."""
        settings, noise = self.settings, self.parts.get("noise")
        caps = (settings.max_qubits, settings.max_runtime, settings.max_factories)
        return Question(
            architecture=self.parts["architecture"].component,
            factory=self._factory[0],
            context=Context(
                workload=self.parts["algorithm"].built,
                noise=noise.table if noise else {},
                given=noise.given if noise else frozenset(),
                error_budget=settings.error_budget,
                fit="proposal" if self.is_measured else settings.fit,
                code=self.code.single,
            ),
            objective=settings.objective,
            caps=Caps(*(cap or math.inf for cap in caps)),
            frontier=settings.frontier,
            parallel=settings.parallel,
            distances=self.code.distances,
            detailed=self.detailed,
        )

    @cached_property
    def _factory(self) -> tuple[Factory | None, dict[str, Any] | None]:
        architecture, workload = self.parts["architecture"], self.parts["algorithm"].built
        default = architecture.component.default_factory
        if default is None or not (workload.toffolis or workload.t_gates or workload.rotations):
            return None, None
        if isinstance(architecture.component, HasFactory) and architecture.component.factory:
            return architecture.component.factory, architecture.table["factory"]
        with architecture.blamed():
            chosen = self.parts.get("factory") or qc.configure("factory", {"name": default})
        return chosen.component, chosen.table

    @property
    def _notes(self) -> Notes:
        ignores = "factory" in self.parts and self.parts["architecture"].component.default_factory is None
        warnings = ["this model has its own factories, and ignores [factory]"] * ignores
        if self.settings.rates == MEASURED and not self.is_measured:
            warnings.append("this architecture has no circuit to simulate, so its rates are NOT measured")
        return Notes(warnings=tuple(warnings)) + chips.notes(self.parts, is_measured=self.is_measured)

    def rows(self, evidence: Evidence | None) -> list[Row]:
        """A row for each fit that describes the architecture, or one from the fits that it has itself."""
        question = self.question
        with self.parts["architecture"].blamed():
            answers = self._answers(question, evidence, self._notes)
        return [self._row(answer, several=len(answers) > 1) for answer in answers]

    def _answers(self, question: Question, evidence: Evidence | None, notes: Notes) -> list[Row]:
        request = question.architecture.request(question.context)
        if evidence is None or request is None or self.settings.fit == "published":
            return [question.answer(notes)]
        if choices := evidence.choices(request):
            return [_with_laws(question, laws).answer(notes) for laws in choices]
        why = evidence.why_none(request)
        absent = f"{evidence.source} did not simulate the {request.code['name']} code"
        if self.settings.fit == "own":
            return [refusal(Infeasible(NO_FIT, why or absent, 'change [memory], or set fit = "auto"'), notes)]
        if why or self.settings.fit_from:
            notes += Notes(warnings=(f"not your fit, but the architecture's own: {why or absent}",))
        else:
            notes += Notes(assumptions=(f"{absent}, so the architecture's own fit is used",))
        return [question.answer(notes)]

    def smallest(self) -> tuple[int, float]:
        """The architecture's least distance, and its fewest photons there."""
        question = attrs.evolve(self.question, distances=(), factory=None)
        with self.parts["architecture"].blamed():
            p = question.search(attrs.evolve(question.context, fit="proposal")).processors
        return int(p.distance.min()), float(p.mean_photons[p.distance == p.distance.min()].min())

    def _simulation(self, distance: int, photons: float) -> Simulation:
        return self.parts["architecture"].component.simulation(self.question.context, distance, photons)

    def point(self, distance: int, photons: float) -> qc.MemoryPoint:
        """Nothing of the algorithm enters it, so every estimate on this hardware shares it."""
        simulation, settings = self._simulation(distance, photons), self.settings
        code = qc.configure("code", {**simulation.code, **self.code.settings})
        memory = {
            "level": "circuit",
            "basis": simulation.basis,
            "method": meter.SPLITTING,
            "max_shots": settings.max_shots or meter.default_shots(code.built.qubits * distance),
            "max_failures": meter.failures_for(settings.precision),
        }
        decoder = {"decoder": self.parts["decoder"]} if "decoder" in self.parts else {}
        chip = self.parts.get(chips.CHIP)
        noise = chips.extended(chip, heralds=False) if chip else simulation.noise
        return qc.MemoryPoint.of(self.seed, code=code, noise=noise, memory=memory, **decoder)

    def measured_row(self, run: qc.Run, evidence: Evidence | None) -> Row:
        """The user's fit proposes, if it leaves the whole search open."""
        question = self.question
        request = question.architecture.request(question.context)
        if evidence and request and self.settings.fit != "published":
            is_searched = "mean_photons" in request.free_noise
            choices = [c for c in evidence.choices(request) if not (is_searched and c[0].mean_photons)]
            decoder = self.parts["decoder"].table if "decoder" in self.parts else None
            if choices:
                question = _with_laws(question, min(choices, key=lambda c: c[0].fit.decoder != decoder))
        assumptions = [self._simulation(*self.smallest()).assumption]
        if "decoder" not in self.parts:
            assumptions.append("there is no [decoder], so the one proposed for the code is used")
        bench = Bench(
            run=run,
            noise=self.parts.get("noise"),
            seed=self.seed,
            precision=self.settings.precision,
            max_shots=self.settings.max_shots,
        )
        remade, of_factory = question, Notes()
        if self.settings.factories != PUBLISHED:
            remade, of_factory = simulated.with_simulated_factory(question, bench)
        gate_meter, of_gates = self._gate_meter(run)
        answer = measured_answer(
            remade,
            lambda distance, photons: meter.read(run, self.point(distance, photons)),
            self.settings.max_measurements,
            self._notes,
            Notes(assumptions=tuple(filter(None, assumptions))).citing("this run's measurements"),
            gate_meter=gate_meter,
            published=question,
        )
        answer["warnings"] += [*of_gates.warnings, *of_factory.warnings]
        return self._row(answer, several=False)

    def _gate_meter(self, run: qc.Run) -> tuple[GateMeter | None, Notes]:
        job, settings = simulated.operations(), self.settings
        if settings.gates == PUBLISHED:
            return None, Notes()
        if job is None:
            return None, Notes(warnings=(simulated.NO_OPERATIONS,))
        if not self._simulation(*self.smallest()).cnot_rounds:
            return None, Notes(warnings=("the gates are NOT measured: this architecture describes no CNOT",))
        cnots = simulated.CnotMeter(
            job=job,
            run=run,
            decoder=self.parts.get("decoder"),
            max_shots=settings.max_shots,
            precision=settings.precision,
        )

        def read(distance: int, photons: float) -> GateReading:
            code = self.point(distance, photons).parts["code"]
            return cnots.read(code, self._simulation(distance, photons))

        return read, Notes()

    def _row(self, answer: Row, *, several: bool) -> Row:
        algorithm, architecture = self.parts["algorithm"], self.parts["architecture"]
        counts = attrs.asdict(algorithm.built)
        return {
            "algorithm": algorithm.label or algorithm.name,
            "label": architecture.label or architecture.name,
            "varied": self.varied | ({"fit": answer["fit"]["label"]} if several and answer["fit"] else {}),
            **answer,
            "code_family": answer["code_family"] or architecture.table.get("family", architecture.name),
            "objective": self.settings.objective,
            "error_budget": self.settings.error_budget,
            **{key: counts[key] for key in _COUNTS},
            "counts": counts,
            "noise": _stated(self.parts["noise"]) if "noise" in self.parts else {},
            "architecture": architecture.table,
            "factory": self._factory[1],
        }


def _with_laws(question: Question, laws: tuple[Law, ...]) -> Question:
    return attrs.evolve(question, context=attrs.evolve(question.context, law=laws[-1], laws=laws))


def _stated(noise: qc.Configured) -> dict[str, Any]:
    """The table, without a default photon number, which would be mistaken for the one that was costed."""
    return {key: value for key, value in noise.table.items() if key != "mean_photons" or key in noise.given}
