"""A search file, checked: its settings, its spaces, and the tables of every measurement."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import attrs

import qeccat_core as qc
from qeccat_search.protocol import Space
from qeccat_search.settings import Settings

Json = dict[str, Any]

PHOTONS = "mean_photons"
MOST_GENERATIONS = 1000
MOST_BATCHES = 100_000


@attrs.frozen(kw_only=True)
class Question:
    """`spaces` has each with the batches of its generations, and `shared` any [decoder] and [simulator]."""

    job: qc.Configured
    seed: int
    base: Path
    spaces: list[tuple[qc.Configured, list[int]]]
    noise: qc.Configured
    shared: dict[str, qc.Configured]

    @property
    def settings(self) -> Settings:
        return self.job.component

    @property
    def photon_numbers(self) -> list[float | None]:
        """None is that of [noise], if it has one."""
        return [*self.settings.photon_numbers] or [None]

    @property
    def fresh_seed(self) -> int:
        """For the confirmation. Nothing else draws from it, so it played no part in choosing the winner."""
        fresh = int(qc.fingerprint([self.seed, "confirmation"])[:12], 16)
        return fresh + (fresh == self.seed)

    @property
    def strengths(self) -> list[str]:
        """The settings of [noise] that raising it multiplies."""
        named = (key for key in qc.strengths_of(self.noise.component) if key != PHOTONS)
        return [key for key in named if type(self.noise.table.get(key)) is float and self.noise.table[key]]

    def noise_table(self, photons: float | None, factor: float = 1.0) -> Json:
        derived = qc.derived_of(self.noise.component)
        table = {key: value for key, value in self.noise.table.items() if key not in derived}
        table |= {key: float(f"{table[key] * factor:.12g}") for key in self.strengths if factor != 1}
        return table | ({} if photons is None else {PHOTONS: photons})

    def point(
        self,
        code: qc.Configured,
        noise: Json,
        memory: Mapping[str, Any],
        seed: int | None,
        decoder: qc.Configured | None,
    ) -> qc.MemoryPoint:
        """A phase-flip code is simulated in the basis that it protects, and any other code in both."""
        memory = {
            "level": self.settings.level,
            "basis": "x" if code.built.is_phase_flip else "both",
            **memory,
        }
        shared = self.shared | ({"decoder": decoder} if decoder else {})
        try:
            return qc.MemoryPoint.of(
                self.seed if seed is None else seed, code=code, noise=noise, memory=memory, **shared
            )
        except qc.InputError as error:
            raise qc.InputError(str(error).replace("memory.", "search.")) from None


def read_question(experiment: qc.Experiment) -> Question:
    if "noise" not in experiment:
        installed = qc.listing(qc.registry().components("noise"))
        raise qc.InputError(f"[noise] is missing, and [search] needs it; installed: {installed}")
    if "space" not in experiment and "code" not in experiment:
        raise qc.InputError(
            "[search] has nothing to search; add [[code]] tables, or a [space]: "
            + qc.listing(qc.registry().components("space"), "or")
        )
    combinations = experiment.expand("search")
    parts = {kind: _distinct(each[kind] for each in combinations) for kind in combinations[0]}
    for kind in sorted(parts.keys() - {"space", "code"}):
        if len(parts[kind]) > 1:
            advice = f"; photon numbers go in search.{PHOTONS}" * (kind == "noise")
            raise qc.InputError(f"a search takes one [{kind}], neither repeated nor swept{advice}")
    job, noise = parts["search"][0], parts["noise"][0]
    spaces = parts.get("space", [])
    if codes := parts.get("code"):
        for code in codes:
            _ = code.built  # so that the user's own table is refused, and not merely dropped
        spaces.append(qc.configure("space", {"name": "listed", "codes": [_table(code) for code in codes]}))
    question = Question(
        job=job,
        seed=experiment.seed,
        base=experiment.base,
        spaces=[(space, _generations(space, job.component)) for space in spaces],
        noise=noise,
        shared={kind: parts[kind][0] for kind in ("decoder", "simulator") if kind in parts},
    )
    _check_noise(question)
    return question


def _table(code: qc.Configured) -> Json:
    return code.table | ({} if code.label is None else {"label": code.label})


def _distinct(parts: Iterable[qc.Configured]) -> list[qc.Configured]:
    found: dict[str, qc.Configured] = {}
    for part in dict.fromkeys(parts):
        found.setdefault(qc.fingerprint(part.identity), part)
    return list(found.values())


def _generations(space: qc.Configured, settings: Settings) -> list[int]:
    with space.blamed():
        if not isinstance(space.component, Space):
            raise qc.InputError("it is no space: it needs the methods generations and explore")
        batches = space.component.generations(settings.limits)
        if not isinstance(batches, list | tuple) or not all(type(n) is int and n >= 0 for n in batches):
            raise qc.InputError(f"its generations must be a list of whole numbers, not {qc.show(batches)}")
        qc.limits.require("generations", len(batches), MOST_GENERATIONS)
        qc.limits.require("batches", sum(batches), MOST_BATCHES)
    return list(batches)


def _check_noise(question: Question) -> None:
    settings, name = question.settings, question.noise.name
    if settings.mean_photons is not None:
        if PHOTONS not in attrs.fields_dict(type(question.noise.component)):
            reason = f"the noise {qc.show(name)} has no photon number; leave it out"
            raise qc.SettingError(f"search.{PHOTONS}", settings.mean_photons, reason)
        if PHOTONS in question.noise.given and question.noise.table[PHOTONS] not in settings.photon_numbers:
            reason = f"search.{PHOTONS} leaves it out; give the photon numbers in one place"
            raise qc.SettingError(f"noise.{PHOTONS}", question.noise.table[PHOTONS], reason)
    if settings.raise_noise not in (None, 1) and not question.strengths:
        reason = f"the noise {qc.show(name)} has no strength to multiply; leave it out"
        raise qc.SettingError("search.raise_noise", settings.raise_noise, reason)
    for photons in question.photon_numbers:
        check_noise(question, photons, 1.0)
        with qc.about_setting("search.raise_noise", settings.raise_noise):
            check_noise(question, photons, settings.raise_noise or 1.0)


def check_noise(question: Question, photons: float | None, factor: float) -> None:
    """Raise InputError if there is no such noise."""
    noise = qc.configure("noise", question.noise_table(photons, factor))
    if not isinstance(noise.component, qc.LocalNoise):
        with noise.blamed():
            noise.component.channels(question.settings.level)
