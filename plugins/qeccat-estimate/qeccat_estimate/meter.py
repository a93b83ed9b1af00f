"""Measuring one memory's error per cycle per logical qubit, through the run's log and workers."""

import math
from collections.abc import Mapping
from typing import Any

import attrs

import qeccat_core as qc

SPLITTING, DIRECT = "splitting", "direct"

_MOST_SHOTS = 4_000_000
_WORK = 4_000_000_000  # shots times qubits times rounds, which is what a default budget's time follows


@attrs.frozen(kw_only=True)
class Reading:
    """A measured point: its `row` as in `points` of the results."""

    row: Mapping[str, Any]

    @property
    def interval(self) -> list[float] | None:
        """Per cycle per logical qubit, at 95%; None if the chains have not mixed."""
        return self.row["per_cycle_interval"]

    @property
    def value(self) -> float:
        """The rate, or its upper limit if nothing failed. It needs an `interval`."""
        return self.row["per_cycle_per_logical"] or self.row["per_cycle_interval"][1]

    @property
    def complaint(self) -> str:
        """Why there is no rate."""
        return self.row["warnings"][-1] if self.row["warnings"] else self.row["status"]

    def excludes(self, other: "Reading") -> bool:
        """Whether both have an interval, and those do not overlap."""
        own, theirs = self.interval, other.interval
        return bool(own and theirs and (own[1] < theirs[0] or theirs[1] < own[0]))

    def record(self) -> dict[str, Any]:
        """For the results."""
        keys = ("code", "noise", "decoder", "basis", "rounds", "status", "shots", "seconds", "id")
        return {key: self.row[key] for key in keys} | {
            "method": self.row["method"]["name"],
            "error_per_cycle": self.row["per_cycle_per_logical"],
            "interval": self.interval,
        }


def require_splitting() -> None:
    """Refuse, naming the distribution, if the method is not installed."""
    qc.configure("method", {"name": SPLITTING})


def failures_for(precision: float) -> int:
    """The count whose relative standard error this is."""
    return math.ceil(round(precision**-2, 6))


def shots_setting() -> Any:
    """The field `max_shots` of a job that measures."""
    text = f"shots or fault sets for one measurement; by default {_MOST_SHOTS:,}, and fewer for a large code"
    return qc.setting(None, text, minimum=1, maximum=10**15)


def default_shots(size: int) -> int:
    """A budget of ten or twenty processor minutes at most, for a memory of this many qubits times rounds."""
    return min(_MOST_SHOTS, max(_WORK // size, 1))


def read(run: qc.Run, point: qc.MemoryPoint) -> Reading:
    """Batches that the log holds are not run again."""
    return Reading(row=qc.measure_points(run, [point])[0])


def decoder_name(table: Mapping[str, Any]) -> str:
    return table["name"] + (f" (preset {table['preset']})" if table.get("preset") else "")
