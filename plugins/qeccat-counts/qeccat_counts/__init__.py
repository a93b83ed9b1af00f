"""The algorithm `counts`: logical counts that another tool wrote as JSON."""

from pathlib import Path

import attrs

import qeccat_core as qc
from qeccat_counts.document import read_tables
from qeccat_counts.formats import MOST_QUBITS, to_workload
from qeccat_estimate import Workload

__all__ = ["Counts"]


@attrs.frozen(kw_only=True)
class Counts:
    """Logical counts in the JSON of Microsoft's QDK or of Qualtran."""

    file: Path = qc.setting(help="QDK's logical counts or estimator results, or Qualtran's gate counts")
    logical_qubits: int | None = qc.setting(
        None, "logical qubits, without routing; by default the file's", minimum=1, maximum=MOST_QUBITS
    )
    entry: int | None = qc.setting(None, "which of a list of differing results, counted from 1", minimum=1)

    def build(self) -> Workload:
        with qc.located(str(self.file)):
            tables = read_tables(self.file)
            if self.entry is not None:
                if self.entry > len(tables):
                    raise qc.InputError(f"holds {len(tables)} result(s), so there is no entry {self.entry}")
                tables = [tables[self.entry - 1]]
            failed = [table for table in tables if table.failure is not None]
            if len(failed) == len(tables):
                raise qc.InputError(f"holds no counts, because the estimator failed: {failed[0].failure}")
            workloads = []
            for table in tables:
                if table.failure is None:
                    with qc.located(table.place):
                        workloads.append(to_workload(table.counts, self.file.name, self.logical_qubits))
            if any(workload != workloads[0] for workload in workloads):
                raise qc.InputError(
                    f"its results have different counts; pick one with entry = 1 to {len(tables)}"
                )
        skipped = f"{self.file.name}: {len(failed)} of {len(tables)} results failed, and hold no counts"
        return attrs.evolve(workloads[0], warnings=workloads[0].warnings + (skipped,) * bool(failed))


@qc.hookimpl
def qeccat_algorithms() -> dict[str, type]:
    return {"counts": Counts}
