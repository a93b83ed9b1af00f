"""From a table of settings to a component, and back."""

import hashlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cached_property
from pathlib import Path
from typing import Any

import attrs

from qeccat_core.errors import InputError, SettingError, listing, show, suggest
from qeccat_core.files import plain, read_bytes
from qeccat_core.model.abilities import Revised, ServesUnnamed
from qeccat_core.model.rules import fields_of, rule_of
from qeccat_core.plugins.registry import fold_name, registry
from qeccat_core.plugins.values import Mismatch, base_folder, convert, describe_type, fold_keys

_first_defaults = ContextVar("first_defaults", default=False)


@attrs.frozen(eq=False, slots=False)
class Configured:
    """A component, with what the user said about it: the keys `given`, a `label`, and the table's `place`."""

    kind: str
    name: str
    component: Any
    given: frozenset[str] = frozenset()
    label: str | None = None
    place: str = ""

    @cached_property
    def table(self) -> dict[str, Any]:
        """The name and every setting that has a value, defaults included, as JSON."""
        return _table(self.name, self.component, identity=False)

    @cached_property
    def identity(self) -> dict[str, Any]:
        """What decides the component's results: its settings that differ from the defaults, with files by
        content, and its class's `revision`. A setting added later with a default leaves this unchanged;
        where a default has changed, the one that counts is the setting's `was`.
        """
        return _table(self.name, self.component, identity=True)

    @cached_property
    def built(self) -> Any:
        """What the component's `build()` returns, for a kind that builds; else the component."""
        with self.blamed():
            return self.component.build() if registry().kind(self.kind).builds else self.component

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Name this table in any InputError raised inside."""
        with _blame(self.place or self.kind, self.name):
            yield


@contextmanager
def _blame(place: str, name: str) -> Iterator[None]:
    try:
        yield
    except SettingError as error:
        raise SettingError(f"{place}.{error.key}", error.value, error.reason) from None
    except InputError as error:
        raise InputError(f"{place if place == name else f'{place} {show(name)}'}: {error}") from None


def configure(
    kind: str, table: Mapping[str, Any], *, base: Path | None = None, place: str = ""
) -> Configured:
    """The component that a table names, with the table's settings. Paths are relative to `base`."""
    kind = registry().kind(kind).name
    place = place or kind
    settings = fold_keys(table)
    name, label = settings.pop("name", None), settings.pop("label", None)
    name = _unnamed(kind) if name is None else name
    if not isinstance(name, str):
        known = listing(registry().offers(kind)) or f"none; see {listing(registry().providers_of(kind))}"
        found = "has no name" if name is None else f"has the name {show(name)}, which is not text"
        raise InputError(f"{place} {found}; installed: {known}")
    cls = registry().lookup(kind, name).component
    name = fold_name(name)
    fields = fields_of(cls)
    for key in [key for key in settings if key not in fields][:1]:
        advice = suggest(key, fields) if fields else "it takes none"
        raise InputError(f"{place}.{key[:60]} is not a setting of {name}; {advice}")
    for key, field in fields.items():
        if field.default is attrs.NOTHING and key not in settings:
            raise InputError(f"{place}.{key} is missing, and {name} needs it: {rule_of(field).help}")
    given = frozenset(settings)
    for key, field in fields.items() if _first_defaults.get() else ():
        if rule_of(field).was is not None:
            settings.setdefault(key, rule_of(field).was)
    token = base_folder.set(base_folder.get() if base is None else base)
    try:
        with _blame(place, name):
            component = cls(
                **{fields[key].alias or key: _value(fields[key], settings[key]) for key in settings}
            )
    finally:
        base_folder.reset(token)
    return Configured(kind, name, component, given, None if label is None else str(label), place)


def _unnamed(kind: str) -> str | None:
    components = registry().components(kind).items()
    names = [name for name, cls in components if isinstance(cls, ServesUnnamed) and cls.serves_unnamed]
    return names[0] if len(names) == 1 else None


@contextmanager
def first_defaults() -> Iterator[None]:
    """Inside, a setting that is not given takes its `was` value, if it has one."""
    token = _first_defaults.set(True)
    try:
        yield
    finally:
        _first_defaults.reset(token)


def create(kind: str, name: str, /, **settings: Any) -> Any:
    """The component of this kind and name. For "code", the StabilizerCode that it builds."""
    return configure(kind, {"name": name, **settings}).built


def nested(kind: str, value: Any, place: str = "") -> Any:
    """A component given, inside another, as a name, a table, or a list of those."""
    if isinstance(value, list | tuple):
        return tuple(nested(kind, item, place) for item in value)
    if isinstance(value, str | Mapping):
        return configure(kind, {"name": value} if isinstance(value, str) else value, place=place).component
    if value is not None and _name_of(kind, value) is None:
        raise SettingError(place or kind, value, f"it must be the name of a {kind}, or a table with one")
    return value


def _value(field: "attrs.Attribute[Any]", value: Any) -> Any:
    rule = rule_of(field)
    if rule.kind is not None:
        if isinstance(value, list | tuple) and "tuple" not in str(field.type):
            raise SettingError(field.name, value, f"it must be one {rule.kind}")
        return nested(rule.kind, value, field.name)
    try:
        converted = convert(value, field.type or Any)
    except Mismatch:
        if type(value) is int and abs(value) < 10**18 and "text" in describe_type(field.type).split(" or "):
            return _value(field, str(value))  # such as a mask of 110, which a command line gives unquoted
        hint = ""
        if isinstance(value, list):
            hint = "; several values belong in a sweep" if "list" not in describe_type(field.type) else ""
        elif isinstance(value, str) and value.strip()[:1].isdigit():
            hint = ", with a decimal point and without quotes, commas or units"
        raise SettingError(field.name, value, f"it must be {describe_type(field.type)}{hint}") from None
    except InputError as error:
        raise SettingError(field.name, value, str(error)) from None
    if isinstance(converted, str) and rule.choices is not None:
        return next((c for c in rule.choices if fold_name(str(c)) == fold_name(converted)), converted)
    return converted


def _name_of(kind: str, component: Any) -> str | None:
    return next((name for name, cls in registry().components(kind).items() if type(component) is cls), None)


def as_configured(kind: str, component: object) -> Configured:
    """A component that is at hand, such as one inside another, with its table and its identity."""
    return Configured(kind, _name_of(kind, component) or type(component).__name__, component)


def _table(name: str, component: Any, identity: bool) -> dict[str, Any]:
    def written(value: Any, kind: str | None) -> Any:
        if isinstance(value, list | tuple):
            return [written(item, kind) for item in value]
        if kind is not None:
            return _table(_name_of(kind, value) or type(value).__name__, value, identity)
        if identity and isinstance(value, Path) and value.is_file():
            return "sha256:" + hashlib.sha256(read_bytes(value)).hexdigest()
        return plain(value)

    table: dict[str, Any] = {"name": name}
    for key, field in fields_of(type(component)).items():
        value, rule = getattr(component, key), rule_of(field)
        unsaid = field.default if rule.was is None else rule.was
        if value is not None and not (identity and rule.kind is None and value == unsaid):
            table[key] = written(value, rule.kind)
    if identity and isinstance(component, Revised) and component.revision:
        table["revision"] = component.revision
    return table


def providers(configured: Configured) -> set[str]:
    """The distributions that a component and those inside it come from."""

    def of(kind: str, value: Any) -> set[str]:
        if isinstance(value, tuple):
            return set().union(*(of(kind, item) for item in value))
        name = _name_of(kind, value)
        found = {registry().lookup(kind, name).provider} if name else set()
        for key, field in fields_of(type(value)).items():
            if inner := rule_of(field).kind:
                found |= of(inner, getattr(value, key))
        return found

    return of(configured.kind, configured.component)
