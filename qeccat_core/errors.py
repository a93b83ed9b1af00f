"""The errors that users see, and the wording they share."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any


class InputError(ValueError):
    """The user's input is wrong. The command line prints the message alone and exits with status 2."""


class SettingError(InputError):
    """One setting of a component is wrong; the reader of the experiment adds the file and the table."""

    def __init__(self, key: str, value: Any, reason: str) -> None:
        super().__init__(key, value, reason)
        self.key, self.value, self.reason = key, value, reason

    def __str__(self) -> str:
        return f"{self.key} = {show(self.value)}, but {self.reason}"


class DecodingError(ValueError):
    """No set of possible faults explains a shot's detections."""


class RunError(RuntimeError):
    """Good input could not be run. The command line prints the message alone and exits with status 1."""


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` in front of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        if not place or str(error).startswith(f"{place}:"):
            raise
        raise InputError(f"{place}: {error}") from None


@contextmanager
def about_setting(key: str, value: Any) -> Iterator[None]:
    """Make any InputError raised inside the reason why this setting is wrong."""
    try:
        yield
    except InputError as error:
        raise SettingError(key, value, str(error)) from None


def show(value: Any, width: int = 60) -> str:
    """A value as the user would have typed it, cut short."""
    if isinstance(value, bool):
        text = str(value).lower()
    elif isinstance(value, str):
        text = '"' + "".join(c if c.isprintable() else repr(c)[1:-1] for c in value[: width + 1]) + '"'
    elif isinstance(value, list | tuple):
        text = "[" + ", ".join(show(item) for item in value[:width]) + "]"
    elif isinstance(value, int) and value.bit_length() > 200:
        text = "a huge number"
    else:
        text = str(value)
    return text if len(text) <= width else text[: width - 3] + "..."


def listing(items: Iterable[Any], last: str = "and") -> str:
    """'a, b and c'."""
    words = [str(item) for item in items]
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)


def suggest(word: str, known: Iterable[str]) -> str:
    """The way out of a misspelling: the nearest known word, or else all of them."""
    names = sorted(known)
    nearest = difflib.get_close_matches(word[:100].lower(), names, n=1)
    if nearest:
        return f'did you mean "{nearest[0]}"?'
    return f"choose from {listing(names)}" if names else "there is none to choose from"
