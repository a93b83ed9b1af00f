"""A component's reference page, from its docstring and its fields."""

import inspect
from typing import Any

import attrs

from qeccat_core.errors import show
from qeccat_core.model.rules import fields_of, rule_of
from qeccat_core.plugins.registry import fold_name, registry
from qeccat_core.plugins.values import describe_type


def summary(component: type) -> str:
    """The first paragraph of a docstring, on one line."""
    return " ".join(inspect.cleandoc(component.__doc__ or "").split("\n\n")[0].split())


def describe(kind: str, name: str) -> dict[str, Any]:
    """`kind`, `name`, `provider`, `description` and `settings` (each `key`, `type`, `default`, `help`)."""
    kind = registry().kind(kind).name
    component, provider = registry().lookup(kind, name)
    return {
        "kind": kind,
        "name": fold_name(name),
        "provider": provider,
        "description": inspect.cleandoc(component.__doc__ or ""),
        "settings": [_setting(field) for field in fields_of(component).values()],
    }


def _setting(field: "attrs.Attribute[Any]") -> dict[str, str]:
    rule = rule_of(field)
    if rule.kind is not None:
        allowed = f"a {rule.kind}: a name or a table"
    elif rule.choices is not None:
        allowed = rule.allowed()
    else:
        allowed = ", ".join(filter(None, [describe_type(field.type), rule.allowed()]))
    if field.default is attrs.NOTHING:
        default = "required"
    else:
        computed = field.default is None or isinstance(field.default, attrs.Factory)  # type: ignore[arg-type]
        default = "optional" if computed else show(field.default)
    return {"key": field.name, "type": allowed, "default": default, "help": rule.help}
