"""One point of a memory experiment: from its tables to a task."""

from collections.abc import Mapping
from functools import cached_property

from qeccat_core.errors import InputError, listing
from qeccat_core.jobs.decoded import Task, decoding_task, judging
from qeccat_core.jobs.experiment import Experiment
from qeccat_core.jobs.memory.rows import memory_row
from qeccat_core.jobs.postselection import Postselection
from qeccat_core.model.abilities import DefaultForLevels, TakesNoise, is_standalone
from qeccat_core.model.memory import Memory
from qeccat_core.model.noise import Channels
from qeccat_core.model.simulator import Problem
from qeccat_core.model.sites import LocalNoise
from qeccat_core.plugins.components import Configured, as_configured, configure, create
from qeccat_core.plugins.registry import registry
from qeccat_core.runner.tasks import Budget, Json, Outcome, fingerprint


class MemoryPoint:
    """One combination from `Experiment.expand("memory")`. `memory` is None for a simulator's own circuit."""

    def __init__(self, parts: Mapping[str, Configured], seed: int = 0) -> None:
        self.parts, self.seed = dict(parts), seed
        self.settings = parts["memory"].component
        self.memory: Memory | None = None
        self._proposed: Configured | None = None
        if "simulator" in parts and is_standalone(parts["simulator"].component):
            self._refuse_what_a_circuit_ignores()
            return
        for kind in ("code", "noise"):
            self._require(kind)
        if self.settings.level is None:
            raise InputError('memory.level is missing: "code-capacity", "phenomenological" or "circuit"')
        self.parts["simulator"] = parts.get("simulator") or _default_simulator(self.settings.level)
        code, rounds = parts["code"].built, self.settings.rounds or self._default_rounds()
        with parts["noise"].blamed():
            if isinstance(noise := parts["noise"].component, LocalNoise):
                noise.noisy_round(code, self.settings.level)
            else:
                noise.channels(self.settings.level)
        with parts["memory"].blamed():
            self.memory = Memory(
                code=code,
                noise=parts["noise"].component,
                level=self.settings.level,
                basis=self.settings.basis,
                rounds=rounds,
                joint=self.settings.joint,
            )

    @classmethod
    def of(cls, seed: int = 0, **tables: Mapping[str, object] | Configured) -> "MemoryPoint":
        """The point with these tables of an experiment: `code`, `noise`, `decoder`, `memory` and so on."""
        parts = {}
        for name, table in dict(tables, memory=tables.get("memory", {})).items():
            if isinstance(table, Configured):
                parts[name] = table
            elif name == "memory":
                parts[name] = configure("job", {"name": name, **table}, place=name)
            else:
                parts[name] = configure(name, table)
        return cls(parts, seed)

    def _refuse_what_a_circuit_ignores(self) -> None:
        is_noisy = "noise" in self.parts and isinstance(self.parts["simulator"].component, TakesNoise)
        tables = ["code"] if is_noisy else ["code", "noise"]
        keys = ["basis", "joint"] + ["level"] * (not is_noisy or self.settings.level != "circuit")
        ignored = [f"[{kind}]" for kind in tables if kind in self.parts]
        ignored += [f"memory.{key}" for key in sorted(keys) if key in self.parts["memory"].identity]
        if ignored:
            raise InputError(f"the simulator brings its own circuit, so remove {listing(ignored)}")

    @cached_property
    def channels(self) -> Channels | None:
        """The noise at the point's level; None for a circuit that brings its own, or where qubits differ."""
        if self.memory and isinstance(self.memory.noise, LocalNoise):
            return None
        if self.memory or "noise" not in self.parts:
            return self.memory.channels if self.memory else None
        with self.parts["noise"].blamed():
            return self.parts["noise"].component.channels("circuit")

    @property
    def _postselection(self) -> Postselection | None:
        rules = self.parts.get("postselect")
        return None if rules is None or rules.component.is_empty else rules.component

    def _require(self, kind: str) -> Configured:
        if kind not in self.parts:
            installed = listing(registry().components(kind))
            advice = (
                f"installed: {installed}"
                if installed
                else f"install {listing(registry().providers_of(kind), 'or')}"
            )
            raise InputError(f"[{kind}] is missing, and [memory] needs it; {advice}")
        return self.parts[kind]

    def _default_rounds(self) -> int:
        code = self.parts["code"].built
        if self.settings.level == "code-capacity":
            return 1
        distance = code.distance or registry().hook.qeccat_find_distance(code=code)
        if not distance:
            name = self.parts["code"].name
            raise InputError(f"memory.rounds is missing, and the distance of this {name} code is not known")
        return distance

    @property
    def budget(self) -> Budget:
        return Budget(max_shots=self.settings.max_shots, max_failures=self.settings.max_failures)

    @cached_property
    def source(self) -> Json:
        """All that decides the shots. A code counts by its checks and schedule, however they were given."""
        source = {"seed": self.seed, "simulator": self.parts["simulator"].identity}
        if "noise" in self.parts:
            source |= {"noise": self.parts["noise"].identity}
        if memory := self.memory:
            source |= {
                "code": memory.code.digest(),
                "level": memory.level,
                "basis": memory.basis,
                "rounds": memory.rounds,
                "joint": memory.joint,
            }
        return source

    @cached_property
    def identity(self) -> Json:
        """All that the user sets and that changes the result."""
        decoder = self.parts["decoder"].component if "decoder" in self.parts else None
        return self.source | judging(decoder, self.settings.method, self._postselection)

    @property
    def shape(self) -> str:
        """Shared by points that differ only in the size of their nonzero probabilities."""
        if self.channels is None:
            return fingerprint(self.identity)
        pattern = [min(p, 0.5) in (0, 0.5) and p for p in self.channels.probabilities()]
        return fingerprint(
            [self.identity | {"noise": self.parts["noise"].name}, pattern, self.channels.is_pauli]
        )

    def problem(self) -> Problem:
        simulator, adds_noise = self.parts["simulator"], self.channels is not None and self.memory is None
        with simulator.blamed():
            if adds_noise:
                return simulator.component.prepare_noisy(self.parts["noise"].component)
            return simulator.component.prepare(self.memory)

    def task(self, problem: Problem) -> Task:
        """With no [decoder], this settles which one the point has."""
        given = self.parts.get("decoder")
        task = decoding_task(
            problem,
            self.source,
            decoder=given.component if given else None,
            method=self.settings.method,
            postselection=self._postselection,
        )
        self._proposed = None if given else as_configured("decoder", task.decoder)
        return task

    def check(self, problem: Problem) -> None:
        """Refuse a combination that cannot work, naming one that can."""
        task = self.task(problem)
        try:
            with (self._proposed or self.parts["decoder"]).blamed():
                compiled = problem.compile(task.decoder)
        except InputError as error:
            able = [f'"{name}"' for name in registry().components("decoder") if _decodes(name, problem)]
            where = (
                f"the {self.parts['code'].name} code at the {self.memory.level} level"
                if self.memory
                else "it"
            )
            raise InputError(
                f"{error}. Installed decoders that take {where}: {listing(able) or 'none'}"
            ) from None
        if task.postselection:
            with self.parts["postselect"].blamed():
                task.postselection.check(problem, compiled)
        with self.parts["memory"].blamed():
            task.plan(self.budget)

    def about(self) -> Json:
        """The resolved tables, and the size of the experiment."""
        tables = {kind: self.parts[kind].table if kind in self.parts else {} for kind in _KINDS}
        tables |= {"decoder": self._proposed.table} if self._proposed else {}
        memory = self.memory
        return tables | {
            "method": self.parts["memory"].table["method"],
            "level": memory and memory.level,
            "basis": memory and memory.basis,
            "joint": memory and memory.joint,
            "rounds": memory.rounds if memory else self.settings.rounds,
            "n": memory and memory.code.n,
            "distance": memory and memory.code.distance,
            "distance_is_bound": memory and memory.code.distance_is_bound,
            "qubits": memory and memory.code.qubits,
        }

    def row(self, task: Task, outcome: Outcome) -> Json:
        """The point as it stands in the results."""
        about = self.about() | {"decoder_is_proposed": self._proposed is not None}
        return memory_row(about, self.memory, self.channels, task, outcome)


def memory_points(experiment: Experiment) -> list[MemoryPoint]:
    """The points of [memory]. One that is asked for twice is there once, at the larger budget."""
    points: dict[str, MemoryPoint] = {}
    for parts in experiment.expand("memory"):
        point = MemoryPoint(parts, experiment.seed)
        key = fingerprint([point.identity, parts["code"].identity if "code" in parts else None])
        if key not in points or (point.budget.max_shots or 0) > (points[key].budget.max_shots or 0):
            points[key] = point
    return list(points.values())


_KINDS = ("code", "noise", "decoder", "simulator", "postselect")


def _default_simulator(level: str) -> Configured:
    simulators = registry().components("simulator")
    able = [
        name
        for name, cls in simulators.items()
        if isinstance(cls, DefaultForLevels) and level in cls.default_for
    ]
    if len(able) > 1:
        raise InputError(f"{listing(able)} both claim the {level} level; choose one in [simulator]")
    if not able:
        providers = listing(registry().providers_of("simulator"), "or")
        raise InputError(f"no installed simulator is the default at the {level} level; install {providers}")
    return configure("simulator", {"name": able[0]})


def _decodes(name: str, problem: Problem) -> bool:
    try:
        problem.compile(create("decoder", name))
    except Exception:  # another plugin's failure must not hide the message
        return False
    return True
