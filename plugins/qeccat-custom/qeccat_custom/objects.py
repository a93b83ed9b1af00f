"""A code saved as a JSON object, or printed as a Python dict."""

import json
import re
from collections.abc import Iterator
from functools import partial

import qeccat_core as qc
from qeccat_custom.contents import Contents, Matrix, role_of
from qeccat_custom.named import Reader, choose, with_stated
from qeccat_custom.strings import operators_of
from qeccat_tables import Row, fold_name, inline_rows, matrix_cells, parse_grid, require_shape

_OPENING = re.compile(r"""(?:\s++|(?:#|//|```).*+)*+(\w+\s*=)?(?=\s*(?:\[\s*)?\{\s*(?:["'][^\n:]*:|\}|//))""")
_LOOSE = re.compile(  # what Python and hand-written files have, and JSON does not
    r""""(?:[^"\\\n]|\\.)*+"|'(?P<text>[^'"\\\n]*)'|\b(?P<word>True|False|None)\b|(?P<whole>(?<=\d)\.(?!\d))"""
    r"""|(?:\#|//|```).*|,(?=\s*[\]}])|(?:np\.)?array\(|(?:,\s*dtype=[\w.]+)?\)"""
)
_SIZES = {"n": "n", "numqubits": "n", "nqubits": "n", "k": "k", "numlogicalqubits": "k", "numlogicals": "k"}
_FOLDERS = ("code", "data", "matrices", "metadata", "parameters", "params")


def looks_like_object(text: str) -> bool:
    return bool(_OPENING.match(text[:100_000]))


def parse_object(text: str) -> Contents:
    found = _loaded(text)
    if isinstance(found, list):
        if len(found) != 1:
            raise qc.InputError(f"holds a list of {len(found)} codes; save one alone")
        found = found[0]
    members = list(_members(found, ""))
    stated: dict[str, int] = {}
    for key, value in members:
        if (size := _SIZES.get(fold_name(key))) and value is not None:
            if not re.fullmatch(r"[0-9]{1,18}(\.0)?", str(value)[:30]):
                raise qc.InputError(f"{qc.show(key)} is {qc.show(value)}, but must be a whole number")
            if stated.setdefault(size, whole := int(float(str(value)))) != whole:
                raise qc.InputError(f"states {size} = {stated[size]} and {size} = {whole}; keep one")
    readers: dict[str, Reader] = {}
    for key, value in members:
        if _could_be_checks(key, value):
            if key in readers:
                raise qc.InputError(f"has the key {qc.show(key)} twice; keep one")
            readers[key] = partial(_checks, key, value)
    return with_stated(choose(readers), stated)


def _loaded(text: str) -> object:
    opening = _OPENING.match(text[:100_000])
    start = opening.end() if opening else 0
    text = "\n" * text.count("\n", 0, start) + text[start:]
    try:
        try:
            return json.loads(text, object_pairs_hook=_without_repeats)
        except json.JSONDecodeError:
            return json.loads(_LOOSE.sub(_strict, text), object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        rest = error.doc[error.pos : error.pos + 30].partition("\n")[0]
        found = f"has {qc.show(rest)}" if rest else "ends"
        reason = "entries were left out in printing" if rest.startswith("...") else error.msg.lower()
        raise qc.InputError(f"is not valid JSON: line {error.lineno} {found} ({reason})") from None
    except qc.InputError:
        raise
    except (RecursionError, ValueError):
        raise qc.InputError("is JSON that is nested too deep, or has a number with too many digits") from None


def _strict(match: re.Match[str]) -> str:
    if match["text"] is not None:
        return f'"{match["text"]}"'
    if match["word"]:
        return "null" if match["word"] == "None" else match["word"].lower()
    return match[0] if match[0].startswith('"') else "\n" * match[0].count("\n")


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    found: dict[str, object] = {}
    for key, value in pairs:
        if found.setdefault(key, value) != value and value == value:
            raise qc.InputError(f"has the key {qc.show(key)} twice; keep one")
    return found


def _members(found: object, folder: str) -> Iterator[tuple[str, object]]:
    """Also those of an inner object such as "code", or "checks": {"X": ..., "Z": ...}."""
    for key, value in found.items() if isinstance(found, dict) else ():
        is_half = fold_name(key) in ("x", "z") and role_of(folder) == ""
        if isinstance(value, dict) and (fold_name(key) in _FOLDERS or role_of(key) == ""):
            yield from _members(value, key)
        else:
            yield f"{folder}.{key}" if is_half else key, value


def _could_be_checks(key: str, value: object) -> bool:
    if role_of(key) in ("x", "z"):
        return not isinstance(value, int | float)
    if role_of(key) == "" and isinstance(value, str):
        return bool(re.fullmatch(r"[-+01IXYZ_\s,;|\[\]]{2,}", value))
    if not isinstance(value, list) or not value:
        return False
    first = value[0]
    if isinstance(first, list) and role_of(key) is None:
        return all(entry in (0, 1) for entry in first) or "gauge" in key.lower()
    return role_of(key) == "" or (isinstance(first, str) and not first.strip("+-01IXYZ_| "))


def _checks(key: str, value: object) -> Contents | None:
    with qc.located(qc.show(key)):
        if value is None or value in ([], [[]]):
            return None
        if isinstance(value, str):
            value = [row for _, row in inline_rows(value)]
        if not isinstance(value, list):
            raise qc.InputError("must be a list of rows, each with a 0 or 1 for every qubit")
        if not any(isinstance(row, list | str) for row in value):
            raise qc.InputError("is one flat list; put each row in brackets of its own")
        require_shape(len(value), 0)
        first = "".join(_cells(value[0])[:9]) if value else ""
        if re.match(r"[-+\s]*[IXYZ_]", first, re.IGNORECASE):
            return operators_of((0, row if isinstance(row, str) else " ".join(_cells(row))) for row in value)
        return Matrix(parse_grid(Row(0, _cells(row)) for row in value))


def _cells(row: object) -> list[str]:
    if isinstance(row, str):
        return matrix_cells(row, "," if "," in row else None)
    return list(map(str, row)) if isinstance(row, list) else [str(row)]
