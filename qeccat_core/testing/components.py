"""What every component must do, whatever its kind."""

import pickle
from typing import Any

import attrs

from qeccat_core.errors import InputError
from qeccat_core.model.rules import fields_of, rule_of
from qeccat_core.plugins.components import Configured, configure
from qeccat_core.plugins.registry import registry


def require(condition: Any, reason: str) -> None:
    """An assert that `python -O` does not remove."""
    if not condition:
        raise AssertionError(reason)


def check_component(kind: str, component: Any) -> None:
    """It is registered, frozen and documented; its table gives it back; it refuses an unknown key."""
    cls = type(component)
    names = [name for name, each in registry().components(kind).items() if each is cls]
    require(
        names, f"{cls.__name__} is not registered as a {kind}, or its name is taken: {registry().problems}"
    )
    require(attrs.has(cls), f"{cls.__name__} must be an attrs class")
    require(cls.__doc__, f"{cls.__name__} needs a docstring, which `qeccat describe` shows")
    for key, field in fields_of(cls).items():
        require(rule_of(field).help, f"the setting {key} needs help text")
        require(key not in ("name", "label", "sweep"), f"the key {key} is reserved")
        try:
            setattr(component, key, getattr(component, key))
        except attrs.exceptions.FrozenError:
            continue
        raise AssertionError(f"{cls.__name__} must be frozen")
    table = Configured(kind, names[0], component).table
    require(configure(kind, table).table == table, f"the table {table} does not give the component back")
    copy = pickle.loads(pickle.dumps(component))
    require(Configured(kind, names[0], copy).table == table, "it must survive being sent to a worker")
    try:
        configure(kind, table | {"no_such_key": 1})
    except InputError:
        return
    raise AssertionError("an unknown key must be refused")
