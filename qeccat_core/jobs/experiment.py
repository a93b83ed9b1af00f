"""An experiment: a seed, tables of components, and the jobs to do with them."""

import contextlib
import copy
import graphlib
import itertools
import math
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, ClassVar, Protocol, runtime_checkable

from qeccat_core import limits
from qeccat_core.errors import InputError, SettingError, listing, located, show, suggest
from qeccat_core.files import plain
from qeccat_core.jobs import sweeps
from qeccat_core.jobs.sweeps import Sweep, Table
from qeccat_core.jobs.syntax import read_toml
from qeccat_core.model.abilities import derived_of
from qeccat_core.plugins.components import Configured, configure, first_defaults
from qeccat_core.plugins.registry import fold_name, registry
from qeccat_core.plugins.values import Mismatch, convert, fold_keys


@runtime_checkable
class Automatic(Protocol):
    """A job that runs, with its defaults, beside any other job."""

    automatic: ClassVar[bool]


@runtime_checkable
class Consulting(Protocol):
    """A job that reads tables of these kinds by itself, so that they are no axes of its sweep."""

    consults: ClassVar[tuple[str, ...]]


@runtime_checkable
class _ReadsTables(Protocol):
    uses: ClassVar[tuple[str, ...]]


def _is_automatic(job: object) -> bool:
    return isinstance(job, Automatic) and job.automatic


def _uses(job: object) -> tuple[str, ...]:
    return job.uses if isinstance(job, _ReadsTables) else ()


def _reads(job: object) -> tuple[str, ...]:
    return _uses(job) + (job.consults if isinstance(job, Consulting) else ())


class Experiment:
    """The content of an experiment file. `base` is the folder that its paths are relative to.

    `overrides` maps dotted keys to values, as `--set` does.
    """

    def __init__(
        self, content: Mapping[str, Any], *, base: Path = Path(), overrides: Mapping[str, Any] | None = None
    ) -> None:
        self.base = base
        self.path: Path | None = None
        self.seed = 0
        self.title: str | None = None
        self._tables: dict[str, list[Table]] = {}
        self._used: dict[str, list[Configured]] = {}
        self._former: Collection[str] | None = ()
        for name, value in fold_keys(content).items():
            self._read(name, value)
        for key, value in (overrides or {}).items():
            with located(f"--set {key}"):
                self._override(tuple(key.strip().lower().replace("-", "_").split(".")), value)

    @classmethod
    def read(cls, path: str | Path, overrides: Mapping[str, Any] | None = None) -> "Experiment":
        content = read_toml(Path(path))
        with located(str(path)):
            experiment = cls(content, base=Path(path).parent, overrides=overrides)
        experiment.path = Path(path)
        return experiment

    def with_first_defaults(self, places: Collection[str] | None = None) -> "Experiment":
        """The same file, where a setting that is not given takes its `was` value: in these tables, or all."""
        former = copy.copy(self)
        former._used, former._former = {}, places
        return former

    def _read(self, name: str, value: Any) -> None:
        if name == "seed":
            try:
                self.seed = convert(value, int)
            except Mismatch:
                raise SettingError(name, value, "it must be a whole number, without quotes") from None
        elif name == "title":
            self.title = str(value)
        else:
            name = fold_name(name)
            self._tables[name] = sweeps.read_tables(self._kind_of(name), name, value)

    def _kind_of(self, name: str) -> str:
        jobs = registry().offers("job")
        kinds = {kind for job in registry().components("job").values() for kind in _reads(job)}
        if name in jobs or name in kinds:
            return "job" if name in jobs else name
        if absent := registry().why_absent("job", name) or registry().why_absent("kind", name):
            raise InputError(absent)
        known = [*jobs, *kinds, "seed", "title"]
        raise InputError(f"{show(name)} is not a table or key of an experiment; {suggest(name, known)}")

    def _override(self, key: tuple[str, ...], value: Any) -> None:
        name, rest = fold_name(key[0]), key[1:]
        if not rest or name in ("seed", "title"):
            self._read(".".join(key), value)
            return
        tables = self._tables.setdefault(name, [Table(self._kind_of(name), name, {}, {})])
        if rest[0].isdecimal() and len(rest) > 1:
            if len(rest[0]) > 6 or not 1 <= int(rest[0]) <= len(tables):
                raise InputError(f"the file has {len(tables)} of [{name}], counted from 1")
            tables, rest = [tables[int(rest[0]) - 1]], rest[1:]
        if rest[0] == "sweep":
            given = {".".join(rest[1:]): value} if rest[1:] else value
            for table in tables:
                table.sweep = (table.sweep if rest[1:] else {}) | sweeps.read_sweep(given, f"{name}.sweep")
            return
        for table in sweeps.takers(tables, rest):
            sweeps.assign(table.settings, rest, value)
            table.sweep.pop(rest, None)
            table.sweep.pop((key[0], *rest), None)
        # The value must have an effect: it replaces a sweep over it, unless some job reads it unswept.
        readers = [
            t for job, cls in self.jobs().items() if name in cls.uses for t in self._tables.get(job, [])
        ]
        if len(tables) == len(self._tables[name]) and all((key[0], *rest) in t.sweep for t in readers):
            for reader in readers:
                del reader.sweep[key[0], *rest]

    def __contains__(self, name: str) -> bool:
        """Whether the file has a table of this name."""
        return name in self._tables

    def jobs(self) -> dict[str, Any]:
        """The classes of the jobs to run, by name, in order."""
        asked = [name for name, tables in self._tables.items() if tables[0].kind == "job"]
        jobs: dict[str, Any] = {name: registry().lookup("job", name).component for name in asked}
        jobs |= {n: cls for n, cls in registry().components("job").items() if _is_automatic(cls)}
        order = graphlib.TopologicalSorter({name: cls.after for name, cls in jobs.items()}).static_order()
        names = [name for name in order if name in jobs]
        return {name: jobs[name] for name in sorted(names, key=lambda name: "*" in jobs[name].after)}

    def require_work(self) -> None:
        """Refuse a file that asks for nothing, or that has a table which no job would read."""
        jobs, installed = self.jobs(), registry().components("job")
        for name, tables in self._tables.items():
            if tables[0].kind != "job" and not any(name in _reads(cls) for cls in jobs.values()):
                readers = (f"[{job}]" for job, cls in installed.items() if name in _reads(cls))
                raise InputError(f"nothing reads [{name}]; add {listing(readers, 'or')}")
        if all(_is_automatic(cls) for cls in jobs.values()):
            choices = (f"[{name}]" for name, cls in installed.items() if not _is_automatic(cls))
            raise InputError(f"there is nothing to do; add {listing(choices, 'or')}")

    def expand(self, job: str) -> list[dict[str, Configured]]:
        """Every combination that a job must cover.

        Each maps the job's name to its settings, and each kind that the job uses, if the file has it, to one
        component. A swept key goes to those tables of its kind that have such a setting.
        """
        uses = _uses(registry().lookup("job", job).component)
        combinations: list[dict[str, Configured]] = []
        for table in self._tables.get(job, [Table("job", job, {}, {})]):
            axes = self._axes(job, table, uses)
            size = math.prod(sum(t.size(shared) for t, shared in tables) for tables in axes.values())
            limits.require("points in the sweep", len(combinations) + size, limits.SWEEP_POINTS)
            variants = {
                name: [
                    self._configure(t, settings) for t, shared in tables for settings in t.variants(shared)
                ]
                for name, tables in axes.items()
            }
            for name, configured in variants.items():
                self._used.setdefault(name, []).extend(configured)
            combinations += [
                dict(zip(axes, row, strict=True)) for row in itertools.product(*variants.values())
            ]
        return combinations

    def _configure(self, table: Table, settings: dict[str, Any]) -> Configured:
        is_former = self._former is None or table.place in self._former
        with first_defaults() if is_former else contextlib.nullcontext():
            return configure(table.kind, settings, base=self.base, place=table.place)

    def _axes(self, job: str, table: Table, uses: tuple[str, ...]) -> dict[str, list[tuple[Table, Sweep]]]:
        if "name" in table.settings:
            raise InputError(f"{table.place}.name is not a setting of {job}")
        own = Table("job", table.place, {"name": job, **table.settings}, {})
        shared: dict[str, Sweep] = {kind: {} for kind in uses}
        for key, values in table.sweep.items():
            if len(key) > 1 and fold_name(key[0]) in uses:
                shared[fold_name(key[0])][key[1:]] = values
            elif len(key) > 1 and fold_name(key[0]) == job:
                own.sweep[key[1:]] = values
            elif own.takes(key) and key != ("name",):
                own.sweep[key] = values
            else:
                raise InputError(
                    f"{table.place}.sweep.{'.'.join(key)} names nothing that {job} uses; "
                    f"write TABLE.KEY, and for TABLE {suggest(key[0], [*uses, job])}"
                )
        axes: dict[str, list[tuple[Table, Sweep]]] = {job: [(own, {})]}
        for kind, sweep in shared.items():
            if tables := self._tables.get(kind, [Table(kind, kind, {}, {})] if sweep else []):
                meant = {key: [id(t) for t in sweeps.takers(tables, key)] for key in sweep}
                axes[kind] = [(t, {key: sweep[key] for key in sweep if id(t) in meant[key]}) for t in tables]
        return axes

    def resolved(self) -> dict[str, Any]:
        """The experiment with its overrides and defaults filled in, as JSON. It can be run again."""
        content: dict[str, Any] = {"seed": self.seed} | ({} if self.title is None else {"title": self.title})
        for name, tables in self._tables.items():
            written = [self._resolve(name, table) for table in tables]
            content[name] = written if len(written) > 1 else written[0]
        return content

    def _resolve(self, name: str, table: Table) -> dict[str, Any]:
        variants = [used for used in self._used.get(name, []) if used.place == table.place]
        written = plain(table.settings)
        for key, value in variants[0].table.items() if variants else ():
            derived = key in derived_of(variants[0].component) and key not in table.settings
            if not derived and all(variant.table.get(key) == value for variant in variants):
                written[key] = value
        if table.kind == "job":
            written.pop("name", None)
        if table.sweep:
            written["sweep"] = {".".join(key): plain(values) for key, values in table.sweep.items()}
        return written
