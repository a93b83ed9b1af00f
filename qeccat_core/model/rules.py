"""What a field of a component allows, and how to read that off its class."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import attrs

from qeccat_core.errors import SettingError, listing, show, suggest

RULE = "qeccat"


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
    was: object = None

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


def rule_of(field: "attrs.Attribute[Any]") -> Rule:
    """The rule of a field; a plain attrs field has an empty one."""
    return field.metadata.get(RULE, Rule())


def fields_of(component: type) -> dict[str, "attrs.Attribute[Any]"]:
    """A component's settings by key, with their annotations resolved."""
    if not attrs.has(component):
        return {}
    return {field.name: field for field in attrs.fields(attrs.resolve_types(component)) if field.init}
