"""Import paths of earlier releases. Each still gives its names, from wherever they are now."""

import importlib
import sys
from collections.abc import Sequence
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

_PREFIX = "qeccat_core."
_ANALYSIS = ("crossings", "curves", "fits", "rates", "scaling", "thresholds")

# From each old module to those that hold its names, the lowest layer first. An old package holds none.
MOVED: dict[str, tuple[str, ...]] = {
    "analysis": (),
    **{f"analysis.{name}": (f"jobs.analysis.{name}",) for name in _ANALYSIS},
    "analysis.rates": ("runner.intervals", "jobs.analysis.rates"),
    "decoding": (),
    "decoding.compiled": ("model.decoder",),
    **{f"decoding.{name}": (f"model.{name}",) for name in ("faults", "graph", "sampler")},
    "experiments": (),
    **{f"experiments.{name}": (f"jobs.{name}",) for name in ("experiment", "folder", "results", "run")},
    **{f"experiments.{name}": (f"jobs.{name}",) for name in ("sweeps", "syntax")},
    "matrix": ("gf2.sparse",),
    "memory": (),
    **{f"memory.{name}": (f"jobs.memory.{name}",) for name in ("bit_flips", "direct", "job", "labels")},
    **{f"memory.{name}": (f"jobs.memory.{name}",) for name in ("report", "tables")},
    "memory.problem": ("model.memory", "model.simulator"),
    "memory.progress": ("runner.progress",),
    "memory.setup": ("jobs.memory.point",),
    "noise": ("model.noise",),
    "protocols": (
        *("codes.stabilizer", "model.noise", "model.decoder", "model.simulator"),
        *("runner.tasks", "runner.pools", "jobs.job", "cli.arguments"),
    ),
    "runner.sampling": ("runner.direct", "jobs.decoded"),
    "runner.task": ("runner.tasks", "jobs.decoded"),
}


class _OldModule(ModuleType):
    def __getattr__(self, name: str) -> object:
        old = self.__name__.removeprefix(_PREFIX)
        if f"{old}.{name}" in MOVED:
            return importlib.import_module(f"{self.__name__}.{name}")
        homes = (vars(importlib.import_module(_PREFIX + home)) for home in MOVED[old])
        if name == "__all__":
            return [each for home in homes for each in home if not each.startswith("_")]
        for home in () if name.startswith("__") else homes:
            if name in home:
                return home[name]
        raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")


class _OldPaths(MetaPathFinder, Loader):
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        homes = MOVED.get(name.removeprefix(_PREFIX)) if name.startswith(_PREFIX) else None
        return None if homes is None else ModuleSpec(name, self, is_package=not homes)

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return _OldModule(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        """Its names load on first use."""


def keep_old_paths() -> None:
    """Ahead of Python's own finders, which would take a folder of stale bytecode for a package."""
    sys.meta_path.insert(0, _OldPaths())
