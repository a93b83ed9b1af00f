"""results.json: what a run found."""

import json
from pathlib import Path
from typing import Any

from qeccat_core.errors import InputError
from qeccat_core.files import read_text

FORMAT = 1
NAME = "results.json"


class LaterFormat(InputError):
    """The file was written by a later release."""


class Results(dict[str, Any]):
    """The content of results.json. Keys are also attributes, here and in every table inside."""

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(name) from None

    @classmethod
    def from_json(cls, text: str) -> "Results":
        return json.loads(text, object_hook=cls)


def read_results(path: str | Path) -> Results:
    """The results in a run's folder, or in the results file itself."""
    file = Path(path) / NAME if Path(path).is_dir() else Path(path)
    text = read_text(file)
    try:
        results = Results.from_json(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{file}: is not valid JSON: {error}") from None
    if not isinstance(results, Results) or not isinstance(results.get("format"), int):
        raise InputError(f"{file}: is not a qeccat results file: it has no format number")
    if results.format > FORMAT:
        raise LaterFormat(f"{file}: has format {results.format}, which needs a newer qeccat")
    for key in ("points", "fits", "estimates"):
        rows = results.setdefault(key, [])
        if not isinstance(rows, list) or not all(isinstance(row, Results) for row in rows):
            raise InputError(f"{file}: {key} must be a list of tables")
    if not isinstance(results.get("files", []), list):
        raise InputError(f"{file}: files must be a list")
    return results
