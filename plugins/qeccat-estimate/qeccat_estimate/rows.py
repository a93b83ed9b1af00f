"""An estimate as a row of the results. Every row has the same keys; what is not known is None."""

import math
from typing import Any

from qeccat_estimate.gates import Compiled
from qeccat_estimate.laws import PUBLISHED
from qeccat_estimate.search import Machines, Search
from qeccat_estimate.values import NO_FIT, Infeasible, Notes

Row = dict[str, Any]

FEASIBLE, OVER_BUDGET, INFEASIBLE = "feasible", "over budget", "infeasible"
MEASURED, FIT, FORMULA = "measured", "fit", "formula"

_KEYS = (
    "status",
    "code_family",
    "code_distance",
    "mean_photons",
    "data_qubits",
    "syndrome_qubits",
    "routing_qubits",
    "factory_qubits",
    "total_qubits",
    "total_qubits_interval",
    "num_factories",
    "runtime_seconds",
    "logical_error_per_cycle",
    "failure_probability",
    "expected_errors",
    "physical_error_rate",
    "factory_design",
    "factory_error",
    "fit",
    "infeasible",
    "frontier",
    "failure_probability_high",
    "phase_flip_error",
    "phase_flip_interval",
    "bit_flip_error",
    "rate_source",
    "rate_sources",
    "t_states",
    "t_per_rotation",
    "decoder",
    "tradeoff",
    "factory_acceptance",
    "factory_caveat",
)


def blank(notes: Notes) -> Row:
    """A row with nothing but its notes."""
    return dict.fromkeys(_KEYS) | {
        "measurements": [],
        "comparisons": [],
        "fit": notes.fit and dict(notes.fit),
        "assumptions": list(notes.assumptions),
        "assumption_sources": [
            {"text": text, "source": notes.sources.get(text, "qeccat's model")} for text in notes.assumptions
        ],
        "warnings": list(notes.warnings),
    }


def refusal(cause: Infeasible, notes: Notes) -> Row:
    """The row of an estimate that has no answer."""
    status = NO_FIT if cause.term == NO_FIT else INFEASIBLE
    term = "" if status == NO_FIT else f" because of {cause.term}"
    headline = Notes(warnings=(f"{status}{term}: {cause.reason}. To fix it: {cause.fix}",))
    return blank(headline + notes) | {
        "status": status,
        "infeasible": {"term": cause.term, "reason": cause.reason, "fix": cause.fix},
        "rate_source": source_of(notes) if notes.fit else None,
    }


def source_of(notes: Notes) -> str:
    """What kind of law is behind a rate that this run did not measure."""
    if notes.fit and "measurement" in notes.fit:
        return MEASURED
    source = notes.fit["source"] if notes.fit else None
    return FORMULA if source in (None, "quick model") else PUBLISHED if source == PUBLISHED else FIT


def summary(search: Search, machine: Machines, synthesis: float) -> Row:
    """A point of the frontier."""
    p = search.processors
    return {
        "total_qubits": int(machine.qubits),
        "runtime_seconds": float(machine.runtime),
        "num_factories": int(machine.factories),
        "code_distance": int(p.distance[machine.option]),
        "mean_photons": photons_of(search, machine.option),
        "failure_probability": -math.expm1(-machine.errors - synthesis),
        "factory_design": search.designs.describe(int(machine.design)),
    }


def photons_of(search: Search, option: int) -> float | None:
    photons = float(search.processors.mean_photons[option])
    return (int(photons) if photons.is_integer() else photons) or None


def costs(search: Search, machine: Machines, compiled: Compiled) -> Row:
    """The qubits, the time and the errors of one machine."""
    p, designs, option = search.processors, search.designs, machine.option
    parts = {
        "data_qubits": int(p.data_qubits[option]),
        "syndrome_qubits": int(p.syndrome_qubits[option]),
        "routing_qubits": int(p.routing_qubits[option]),
        "factory_qubits": int(machine.factory_qubits),
    }
    errors = {
        "phase_flips": float(p.phase_share * machine.code_errors),
        "bit_flips": float(machine.bit_flips + (1 - p.phase_share) * machine.code_errors),
        "magic_states": float(machine.magic_errors),
    }
    if machine.gate_errors:
        errors["gates"] = float(machine.gate_errors)
    grounds = designs.grounds(int(machine.design))
    return {
        "status": FEASIBLE if machine.errors <= search.allowance else OVER_BUDGET,
        **summary(search, machine, compiled.synthesis),
        **parts,
        "total_qubits": sum(parts.values()),
        "logical_error_per_cycle": float(p.code_errors[option] + p.bit_flips[option]),
        "phase_flip_error": float(p.phase_share * p.code_errors[option]),
        "bit_flip_error": float(p.bit_flips[option] + (1 - p.phase_share) * p.code_errors[option]),
        "factory_error": float(designs.states_per_toffoli * designs.error[machine.design]),
        "factory_acceptance": float(designs.acceptance[machine.design]) if machine.factories else None,
        "factory_caveat": grounds.caveat or None,
        "comparisons": [each._asdict() for each in grounds.comparisons],
        "expected_errors": errors | ({"synthesis": compiled.synthesis} if compiled.t_per_rotation else {}),
        "t_states": compiled.t_states,
        "t_per_rotation": compiled.t_per_rotation,
    }


def certainty(
    search: Search, machine: Machines, synthesis: float, source: str, interval: list[float] | None
) -> Row:
    """Where each rate comes from, and what follows from the `interval` of the code's errors per cycle."""
    p = search.processors
    counts_bit_flips = p.own_factories is None or p.bit_flips.any()
    row: Row = {
        "rate_source": source,
        "rate_sources": {
            "phase_flips": source,
            "bit_flips": source if p.phase_share < 1 else FORMULA if counts_bit_flips else None,
            "gates": FORMULA,
            "factory": search.designs.grounds(int(machine.design)).source if machine.factories else None,
        },
    }
    if interval:
        exposure = p.logical_qubits * machine.runtime / p.cycle_time
        errors = exposure * interval[1] + machine.bit_flips + synthesis
        errors += machine.magic_errors * search.designs.caution[machine.design]
        errors += machine.gate_errors + p.gate_margin[machine.option]
        row["phase_flip_interval"] = [p.phase_share * end for end in interval]
        row["failure_probability_high"] = -math.expm1(-errors)
    return row
