"""Tables with sweeps, and the combinations that they stand for."""

import copy
import itertools
import math
from collections.abc import Iterator, Mapping
from typing import Any

import attrs

from qeccat_core.errors import InputError, show
from qeccat_core.model.rules import fields_of
from qeccat_core.plugins.registry import fold_name, registry
from qeccat_core.plugins.values import fold_keys

Key = tuple[str, ...]
Sweep = dict[Key, list[Any]]


@attrs.define
class Table:
    """One table of an experiment file, with its own `sweep` set apart."""

    kind: str
    place: str
    settings: dict[str, Any]
    sweep: Sweep

    def takes(self, key: Key) -> bool:
        """Whether the component that it names has this setting."""
        offers = registry().offers(self.kind)
        name = fold_name(str(self.settings.get("name", "")))
        return name not in offers or key[0] in ("name", "label", *fields_of(offers[name][0].component))

    def size(self, shared: Sweep) -> int:
        return math.prod(map(len, (shared | self.sweep).values()))

    def variants(self, shared: Sweep) -> Iterator[dict[str, Any]]:
        """The settings for each combination. The table's own sweep wins over the shared one."""
        sweep = shared | self.sweep
        for values in itertools.product(*sweep.values()):
            settings = copy.deepcopy(self.settings)
            for key, value in zip(sweep, values, strict=True):
                assign(settings, key, value)
            yield settings


def read_tables(kind: str, name: str, value: Any) -> list[Table]:
    """`[name]` or `[[name]]`."""
    items = value if isinstance(value, list) else [value]
    if not items or not all(isinstance(item, Mapping) for item in items):
        raise InputError(f"{name} = {show(value)}, but it must be a table: write [{name}] on its own line")
    tables = []
    for number, item in enumerate(items, 1):
        place = f"{name}.{number}" if len(items) > 1 else name
        settings = copy.deepcopy(fold_keys(item))
        sweep = read_sweep(settings.pop("sweep", {}), f"{place}.sweep")
        tables.append(Table(kind, place, settings, sweep))
    return tables


def read_sweep(table: Any, place: str, prefix: Key = ()) -> Sweep:
    """Nested or dotted keys, each with its list of values."""
    if not isinstance(table, Mapping):
        raise InputError(f"{place} = {show(table)}, but it must be a table of lists")
    sweep: Sweep = {}
    for name, values in fold_keys(table).items():
        key = (*prefix, *name.split("."))
        if isinstance(values, Mapping):
            found = read_sweep(values, place, key)
        elif isinstance(values, list | tuple | range) and len(values):
            found = {key: list(values)}
        else:
            raise InputError(f"{place}.{'.'.join(key)} = {show(values)}, but it must be a list of values")
        for twice in found.keys() & sweep.keys():
            raise InputError(f"{place}.{'.'.join(twice)} is given twice")
        sweep |= found
    return sweep


def assign(settings: dict[str, Any], key: Key, value: Any) -> None:
    """Set a dotted key. An inner component that was given by its name alone becomes a table."""
    for part in key[:-1]:
        inner = settings.get(part, {})
        if not isinstance(inner, str | Mapping):
            raise InputError(f"cannot set {'.'.join(key)}, because {part} is not a table")
        settings[part] = {"name": inner} if isinstance(inner, str) else fold_keys(inner)
        settings = settings[part]
    settings[key[-1]] = value


def takers(tables: list[Table], key: Key) -> list[Table]:
    """The tables that a key is meant for: those that have it. If none has, all, so that it is refused."""
    return [table for table in tables if table.takes(key)] or tables
