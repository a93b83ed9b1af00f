"""A component's fields are its TOML keys, its validation and its `describe` page."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import attrs

from qeccat_core.errors import InputError, SettingError, listing, show, suggest

_RULE = "qeccat"


@attrs.frozen(kw_only=True)
class Rule:
    """What `setting` records about a field."""

    help: str = ""
    minimum: float | None = None
    maximum: float | None = None
    above: float | None = None
    below: float | None = None
    choices: Sequence[Any] | None = None
    kind: str | None = None
    size: bool = False

    def allowed(self) -> str:
        """The allowed values in words, or nothing if any will do."""
        if self.choices is not None:
            return listing(map(show, self.choices), "or")
        bounds = {"at least": self.minimum, "above": self.above, "at most": self.maximum, "below": self.below}
        return " and ".join(
            f"{words} {bound:,}" for words, bound in bounds.items() if bound is not None and bound != math.inf
        )

    def check(self, _: Any, field: "attrs.Attribute[Any]", value: Any) -> None:
        for item in _leaves(value):
            if self.choices is not None and item not in self.choices:
                advice = suggest(item, map(str, self.choices)) if isinstance(item, str) else ""
                hint = f"; {advice}" if advice.endswith("?") else ""
                raise SettingError(field.name, value, f"it must be {self.allowed()}{hint}")
            if isinstance(item, int | float) and not isinstance(item, bool):
                if not self._within(item):
                    raise SettingError(field.name, value, f"it must be {self.allowed() or 'a number'}")
                if abs(item) == math.inf and item not in (self.minimum, self.maximum):
                    raise SettingError(field.name, value, "it must be finite")

    def _within(self, number: float) -> bool:
        return (
            (-math.inf if self.minimum is None else self.minimum) <= number
            and number <= (math.inf if self.maximum is None else self.maximum)
            and (self.above is None or number > self.above)
            and (self.below is None or number < self.below)
        )


def _leaves(value: Any) -> Iterator[Any]:
    if isinstance(value, list | tuple):
        for item in value:
            yield from _leaves(item)
    elif value is not None:
        yield value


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
) -> Any:
    """A field of a component. Without a default the user must give it.

    Its annotation may be bool, int, float, str, Path (which must exist), a tuple or dict of these, or a
    union. The bounds and `choices` apply to each item of a list; infinity needs `maximum=math.inf`.

    kind: the value is another component, of this kind, given by its name or as a table with `name`.
    size: on a code's text or true/false setting, says that it picks a size within one family. Otherwise
          codes that differ in it are different families, and no fit or threshold joins them.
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
    )
    converter: Callable[[Any], Any] | None = None
    if kind is not None:

        def converter(value: Any) -> Any:
            from qeccat_core.plugins.components import nested

            return nested(kind, value)

    return attrs.field(default=default, converter=converter, validator=rule.check, metadata={_RULE: rule})


def rule_of(field: "attrs.Attribute[Any]") -> Rule:
    """The rule of a field; a plain attrs field has an empty one."""
    return field.metadata.get(_RULE, Rule())


def fields_of(component: type) -> dict[str, "attrs.Attribute[Any]"]:
    """A component's settings by key, with their annotations resolved."""
    if not attrs.has(component):
        return {}
    return {field.name: field for field in attrs.fields(attrs.resolve_types(component)) if field.init}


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
