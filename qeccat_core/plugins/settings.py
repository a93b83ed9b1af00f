"""A component's fields are its TOML keys, its validation and its `describe` page."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import attrs

from qeccat_core.errors import InputError, SettingError, listing
from qeccat_core.model.rules import RULE, Rule, fields_of, rule_of
from qeccat_core.plugins.components import nested

__all__ = ["Rule", "fields_of", "require_preset_or", "rule_of", "setting"]


def setting(
    default: Any = attrs.NOTHING,
    help: str = "",
    *,
    minimum: float | None = None,
    maximum: float | None = None,
    above: float | None = None,
    below: float | None = None,
    choices: Sequence[Any] | None = None,
    kind: str | None = None,
    size: bool = False,
    was: object = None,
) -> Any:
    """A field of a component. Without a default the user must give it.

    Its annotation may be bool, int, float, str, Path (which must exist), a tuple or dict of these, or a
    union. The bounds and `choices` apply to each item of a list; infinity needs `maximum=math.inf`.

    kind: the value is another component, of this kind, given by its name or as a table with `name`.
    size: on a code's text or true/false setting, says that it picks a size within one family. Otherwise
          codes that differ in it are different families, and no fit or threshold joins them.
    was:  how the first release behaved, if the default differs now. A point's identity then tells the two
          apart, and a log from that release resumes with this value.
    """
    rule = Rule(
        help=help,
        minimum=minimum,
        maximum=maximum,
        above=above,
        below=below,
        choices=choices,
        kind=kind,
        size=size,
        was=was,
    )
    converter = None if kind is None else partial(nested, kind)
    return attrs.field(default=default, converter=converter, validator=rule.check, metadata={RULE: rule})


def require_preset_or(component: Any, needed: Sequence[str], optional: Sequence[str] = ()) -> None:
    """A component takes its setting `preset`, or else all of `needed` and any of `optional`."""
    given = [key for key in (*needed, *optional) if getattr(component, key) is not None]
    if component.preset is not None and given:
        value = getattr(component, given[0])
        raise SettingError(given[0], value, "the preset fixes it; remove one of the two")
    if component.preset is None and (missing := [key for key in needed if key not in given]):
        presets = rule_of(attrs.fields(type(component)).preset).choices
        choice = f": {listing(map(str, presets), 'or')}" if presets else ""
        raise InputError(f"give {listing(missing)}, or else a preset{choice}")
