"""A program's file, and those that it includes."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import qeccat_core as qc
from qeccat_qasm import library
from qeccat_qasm.source import FILE_BYTES, MARK, Source, parse

INCLUDES = 100
_BUILT_IN = ("qelib1.inc", "stdgates.inc")  # never read, since they spell a Toffoli out or rest on phases


@cache
def _library() -> Source:
    return parse(library.RELATIVE_PHASE, "")


class Files:
    """`sources` are the files read so far, the program's first."""

    def __init__(self, path: Path) -> None:
        self.library = _library()
        self.sources: list[Source] = []
        self._open = [path]

    def main(self) -> Source:
        self.sources.append(parse(qc.read_text(self._open[0], FILE_BYTES), self._open[0].name))
        return self.sources[0]

    @contextmanager
    def included(self, name: str, by: Source) -> Iterator[Source | None]:
        """The file of this name, or None if its gates are built in."""
        name = name.replace(MARK, "").replace("\\", "/")
        if Path(name).name in _BUILT_IN:
            yield None
            return
        path = self._open[-1].parent / name
        if Path(name).is_absolute() or ".." in Path(name).parts or not path.is_file():
            raise qc.InputError(
                f"the include {qc.show(name)} is neither a standard one nor beside the program"
            )
        if any(path.samefile(other) for other in self._open):
            raise qc.InputError(f"{qc.show(name)} includes itself")
        qc.limits.require("includes", len(self.sources), INCLUDES)
        text = qc.read_text(path, FILE_BYTES)
        with qc.located(name):
            self.sources.append(parse(text, name, by.version))
        self._open.append(path)
        yield self.sources[-1]
        self._open.pop()
