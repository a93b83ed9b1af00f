"""The text of an experiment file and of KEY=VALUE arguments."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import tomli

from qeccat_core import limits
from qeccat_core.errors import InputError, show
from qeccat_core.files import read_text

_DEEPEST = 20
_USUAL_CAUSES = {
    "[“”‘’]": 'it has curly quotes; use straight ones (")',
    "[−–—]": "it has a typographic dash; use a plain minus sign (-)",
    r"=\s*[-+]?\d+,\d": "a number has a comma; write 0.5 and 100_000",
    r"=.*;": "it has a semicolon; a list has commas, and a comment begins with #",
    r"^\s*(;|//)": "a comment begins with #",
    r"=\s*(True|False|TRUE|FALSE)\b": "write true and false in lower case",
    r"(=|[\[,])\s*[-+]?\.\d": "a number needs a digit before its point",
    r'=\s*"[^"]*\\': "a backslash in double quotes is an escape; use / or single quotes",
    r"=\s*[A-Za-z]": 'text needs quotes, as in name = "text"',
    r"^\s*[^=\[\]#]+$": "it is not KEY = VALUE; a title or a remark begins with #",
}


def read_toml(path: Path) -> dict[str, Any]:
    """The tables of a user's file. A syntax error names its line and, where it can, the usual cause."""
    text = read_text(path, limits.EXPERIMENT_BYTES)
    lines = [_plain_spaces(line) for line in text.split("\n")]
    first = next((at for at, line in enumerate(lines) if line.strip()), 0)
    if re.fullmatch(r"[^=\[\]#]+", lines[first]) and any(line.lstrip().startswith("[") for line in lines):
        if not re.match(r"\s*(seed\b|\w+_\w+[\s:]+\d)", lines[first], re.IGNORECASE):  # a forgotten =
            lines[first] = ""  # a title
    try:
        return _loads("\n".join(lines))
    except tomli.TOMLDecodeError as error:
        line = lines[min(error.lineno, len(lines)) - 1].strip()
        cause = error.msg[0].lower() + error.msg[1:]
        if cause.startswith("cannot"):
            cause += "; a table that is given several times needs [[double brackets]], and a key comes once"
        else:
            code = line.partition("#")[0]
            cause = next((why for sign, why in _USUAL_CAUSES.items() if re.search(sign, code)), cause)
        raise InputError(f"{path}, line {error.lineno}: {show(line)} is not valid TOML: {cause}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _plain_spaces(line: str) -> str:
    """Text pasted from a page has no-break spaces. Those before any quote cannot be part of a value."""
    head = re.match("[^\"']*", line)
    end = head.end() if head else 0
    return re.sub("[\u00a0\u2009\u202f]", " ", line[:end]) + line[end:].rstrip("\u00a0")


def _loads(text: str) -> dict[str, Any]:
    try:
        tables = tomli.loads(text)
    except tomli.TOMLDecodeError:
        raise
    except RecursionError:
        raise InputError(f"tables and lists are nested more than {_DEEPEST} deep") from None
    except ValueError:
        raise InputError("a number has too many digits") from None
    level: list[Any] = [tables]
    for _ in range(_DEEPEST):
        inner = (item.values() if isinstance(item, dict) else item for item in level)
        level = [item for items in inner for item in items if isinstance(item, dict | list)]
    if level:
        raise InputError(f"tables and lists are nested more than {_DEEPEST} deep")
    return tables


def parse_assignment(text: str) -> tuple[str, Any]:
    """KEY=VALUE, where VALUE is TOML, or else text that needs no quotes."""
    key, equals, value = (part.strip() for part in text.partition("="))
    if not equals or not re.fullmatch(r"[\w-]+(\.[\w-]+){0,9}", key, re.ASCII):
        raise InputError(f"{show(text)} is not KEY=VALUE")
    if not value:
        raise InputError(f"{show(text)} has no value after the equals sign")
    return key, _parse_value(value)


def _parse_value(text: str) -> Any:
    try:
        parsed = _loads(f"value = {text}")
        if (
            len(parsed) == 1
            and "#" not in text.rpartition('"')[2]
            and not hasattr(parsed["value"], "isoformat")
        ):
            return parsed["value"]
    except tomli.TOMLDecodeError:
        pass
    if re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", text, re.ASCII) and text[0] != "0":
        return float(text)
    if re.fullmatch(r"\[[^\[\]{};]+\]", text):  # a shell has taken the quotes from a list of words
        return [_parse_value(item.strip()) for item in text[1:-1].split(",")]
    return text


def parse_settings(assignments: Iterable[str]) -> dict[str, Any]:
    """Several KEY=VALUE as one table; a dotted key makes an inner table."""
    table: dict[str, Any] = {}
    for key, value in map(parse_assignment, assignments):
        *path, last = key.split(".")
        inner = table
        for part in path:
            if isinstance(inner.get(part), str):
                inner[part] = {"name": inner[part]}
            inner = inner.setdefault(part, {})
            if not isinstance(inner, dict):
                break
        if not isinstance(inner, dict) or last in inner:
            raise InputError(f"{key} is given twice")
        inner[last] = value
    return table
