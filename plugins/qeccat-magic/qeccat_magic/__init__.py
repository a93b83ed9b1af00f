"""Simulates magic-state factories at the user's noise.

A factory takes part by being `Simulable`. One whose shots are decoded writes its circuit on a `Timeline`,
and leaves the rest to `Distillation`.
"""

import qeccat_core as qc
from qeccat_magic.costing import bench_conditions, grounds_of
from qeccat_magic.decoded import Distillation
from qeccat_magic.job import MagicJob
from qeccat_magic.repeats import RepeatPlan
from qeccat_magic.section import Factories
from qeccat_magic.timeline import Record, Timeline, rotation_noise
from qeccat_magic.trials import Conditions, Performance, Published, Simulable, Trial, simulate

__all__ = [
    "Conditions",
    "Distillation",
    "Performance",
    "Published",
    "Record",
    "RepeatPlan",
    "Simulable",
    "Timeline",
    "Trial",
    "bench_conditions",
    "grounds_of",
    "rotation_noise",
    "simulate",
]


@qc.hookimpl
def qeccat_jobs() -> dict[str, type]:
    return {"magic": MagicJob}


@qc.hookimpl
def qeccat_sections() -> dict[str, type]:
    return {"factories": Factories}
