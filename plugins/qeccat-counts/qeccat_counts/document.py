"""Finding the tables of counts in a JSON file."""

import json
import re
from collections.abc import Mapping
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import NamedTuple

import qeccat_core as qc

FILE_BYTES = 64_000_000

# What QDK's estimator derived from the counts, for its own machine.
_DERIVED = frozenset(
    "status jobParams physicalCounts physicalCountsFormatted logicalQubit tfactory errorBudget reportData "
    "frontierEntries".split()
)
# Keys whose value is itself a table of counts: in an estimator result, and in Qualtran's AlgorithmSummary.
_RESULT, _SUMMARY = "logicalCounts", "n_logical_gates"
_REMARKS = frozenset("$schema name label title description comment source".split())


class Table(NamedTuple):
    """One result: its place in a list, and its counts as written or else why the estimator gave none."""

    place: str
    counts: Mapping[str, object]
    failure: str | None = None


def read_tables(path: Path) -> list[Table]:
    """The results in a file, which holds one or a list."""
    content = _parse(qc.read_text(path, FILE_BYTES))
    if isinstance(content, str):  # json.dump of QDK's `result.json`, which is already text
        content = _parse(content)
    if isinstance(content, dict) and content and list(content) == [str(at) for at in range(len(content))]:
        content = list(content.values())  # json.dump of a batch of QDK results
    if not isinstance(content, list):
        return [_table("", content)]
    if not content:
        raise qc.InputError("holds an empty list, and no counts")
    return [_table(f"entry {at}", entry) for at, entry in enumerate(content, 1)]


def _parse(text: str) -> object:
    if not text.strip():
        raise qc.InputError("is empty")
    try:
        # As decimals, 1e18 stays exact, and NaN or a thousand digits can be refused by name.
        return json.loads(
            text, parse_float=Decimal, parse_int=Decimal, parse_constant=Decimal, object_pairs_hook=_once
        )
    except json.JSONDecodeError as error:
        printed = "'" in text[error.pos : error.pos + 1] or text.lstrip().startswith("GateCounts(")
        advice = "; write it with json.dump, not with print" * printed
        if re.search(r",\s*[]}]|^\s*(//|/\*|#|```)", text[max(error.pos - 200, 0) : error.pos + 200], re.M):
            advice = advice or "; JSON has no comments, no code fences, and no comma after a last item"
        raise qc.InputError(
            f"line {error.lineno}, column {error.colno}: is not JSON: {error.msg}{advice}"
        ) from None
    except RecursionError:
        raise qc.InputError("is nested too deeply to be logical counts") from None
    except InvalidOperation:
        raise qc.InputError("holds a number with an exponent too large to read") from None


def _once(pairs: list[tuple[str, object]]) -> dict[str, object]:
    table: dict[str, object] = {}
    for key, value in pairs:
        if key in table:
            raise qc.InputError(f"{qc.show(key)} comes twice in one table; keep one")
        table[key] = value
    return table


def _table(place: str, content: object) -> Table:
    with qc.located(place):
        if not isinstance(content, dict):
            raise qc.InputError('must be a table of counts, such as {"numQubits": 100, "tCount": 2000}')
        if _RESULT in content:
            for key, value in content.items():
                if key != _RESULT and key not in _DERIVED and not _is_remark(key, value):
                    raise qc.InputError(f"{qc.show(key)} stands beside {_RESULT}, and cannot be costed")
            return Table(place, _inner(content, _RESULT))
        if {"code", "message"} <= content.keys():
            return Table(place, {}, qc.show(content["message"], 200))
        if content.keys() & _DERIVED:
            raise qc.InputError(f"is an estimator result without its {_RESULT}")
        counts = {key: value for key, value in content.items() if not _is_remark(key, value)}
        if _SUMMARY in counts:
            gates = _inner(counts, _SUMMARY)
            del counts[_SUMMARY]
            counts = _once([*counts.items(), *gates.items()])
        return Table(place, counts)


def _is_remark(key: str, value: object) -> bool:
    return key in _REMARKS and isinstance(value, str)


def _inner(table: Mapping[str, object], key: str) -> dict[str, object]:
    inner = table[key]
    if not isinstance(inner, dict):
        raise qc.InputError(f"{key} must be a table of counts")
    return inner
