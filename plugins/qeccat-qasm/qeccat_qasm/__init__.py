"""The algorithm `qasm`: the logical counts of an OpenQASM 2 or 3 program. The parser loads on first use."""

from pathlib import Path

import attrs

import qeccat_core as qc
from qeccat_estimate import Workload

__all__ = ["Qasm"]


@attrs.frozen(kw_only=True)
class Qasm:
    """An OpenQASM 2 or 3 program, whose gates and depth are counted as written."""

    file: Path = qc.setting(help="the program; any file that it includes must be beside it")
    inputs: dict[str, float] | None = qc.setting(None, "the values of its `input` variables, by name")

    def build(self) -> Workload:
        from qeccat_qasm.counting import count

        with qc.located(str(self.file)):
            return count(self.file, self.inputs or {})


@qc.hookimpl
def qeccat_algorithms() -> dict[str, type]:
    return {"qasm": Qasm}
