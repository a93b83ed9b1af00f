"""The run log: one JSON object to a line, only ever appended to.

A line is {"format": 1, "point": KEY, ..., "crc": CRC}, with either "about" (the point's settings) or "batch"
and "result". The CRC-32 covers the other keys, written sorted. A line that fails it is skipped.
"""

import json
import os
import time
import zlib
from pathlib import Path
from typing import Any

import attrs

from qeccat_core.errors import InputError
from qeccat_core.files import plain

FORMAT = 1
NAME = "batches.jsonl"
_SECONDS_BETWEEN_SYNCS = 2.0


@attrs.define
class LogContent:
    """By point key: its settings, and the results of its batches. `damaged` lists the skipped lines."""

    about: dict[str, dict[str, Any]] = attrs.field(factory=dict)
    batches: dict[str, dict[str, dict[str, Any]]] = attrs.field(factory=dict)
    damaged: list[int] = attrs.field(factory=list)


def read_log(folder: str | Path) -> LogContent:
    """Every batch that was ever run in a folder, those of earlier experiments included."""
    path, content = Path(folder) / NAME, LogContent()
    if not path.is_file():
        return content
    with open(path, "rb") as file:
        for number, line in enumerate(file, 1):
            record = _parse(line)
            if record is None:
                content.damaged += [number] if line.strip() else []
            elif record["format"] > FORMAT:
                raise InputError(
                    f"{path}, line {number}: has format {record['format']}, which needs a newer qeccat"
                )
            elif _checksum({key: record[key] for key in record if key != "crc"}) != record.get("crc"):
                content.damaged.append(number)
            elif "about" in record:
                content.about[record["point"]] = record["about"]
            else:
                content.batches.setdefault(record["point"], {})[record["batch"]] = record["result"]
    return content


def _parse(line: bytes) -> dict[str, Any] | None:
    try:
        record = json.loads(line)
    except (ValueError, RecursionError):
        return None
    return record if isinstance(record, dict) and isinstance(record.get("format"), int) else None


def _checksum(record: dict[str, Any]) -> int:
    return zlib.crc32(json.dumps(record, sort_keys=True).encode())


class Log:
    """Appends to a folder's log. `content` is what it held before, and with `remember` what is added too."""

    def __init__(self, folder: Path, *, remember: bool = False) -> None:
        self.path, self._remember = folder / NAME, remember
        self.content = read_log(folder)
        self._file = open(self.path, "ab+", buffering=0)
        self._synced = time.monotonic()
        self._torn = False
        if self._file.seek(0, os.SEEK_END):
            self._file.seek(-1, os.SEEK_END)
            self._torn = self._file.read(1) != b"\n"

    def describe(self, point: str, about: dict[str, Any]) -> None:
        if point not in self.content.about:
            self._append({"point": point, "about": plain(about)})
            if self._remember:
                self.content.about[point] = plain(about)

    def add(self, point: str, batch: str, result: dict[str, Any]) -> dict[str, Any]:
        """Log a result, and return it as a resumed run would read it."""
        stored = json.loads(json.dumps(result))
        self._append({"point": point, "batch": batch, "result": stored})
        if self._remember:
            self.content.batches.setdefault(point, {})[batch] = stored
        return stored

    def _append(self, fields: dict[str, Any]) -> None:
        record = {"format": FORMAT, **fields}
        line = b"\n" * self._torn + json.dumps(record | {"crc": _checksum(record)}).encode() + b"\n"
        self._torn = False
        try:
            while line:
                line = line[self._file.write(line) :]
            if time.monotonic() - self._synced > _SECONDS_BETWEEN_SYNCS:
                os.fsync(self._file.fileno())
                self._synced = time.monotonic()
        except OSError as error:
            raise OSError(error.errno, error.strerror, str(self.path)) from None

    def close(self) -> None:
        with self._file:
            try:
                os.fsync(self._file.fileno())
            except OSError:  # the next run finds out what was kept
                pass
