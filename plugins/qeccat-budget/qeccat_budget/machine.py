"""The machine that a budget's savings in qubits are counted on."""

import math
from typing import Any

import qeccat_core as qc
from qeccat_budget.shares import LEAST_FAILURES
from qeccat_budget.sizes import LARGEST_DISTANCE, Family, Law
from qeccat_core.terminal import number

Row = dict[str, Any]


def fitted_law(family: Family, row: Row, other: Row) -> Law:
    """The law through a budget's `row` and the `other` distance's point. It fills in the row's `machine`,
    or raises InputError with the reason that there is none.
    """
    distance, goal = family.neighbour or 0, (row["target"], row["logical_qubits"])
    if other["failures"] < LEAST_FAILURES / 3 or other["per_cycle_per_logical"] is None:
        raise qc.InputError(
            f"{other['failures']:,} of {other['shots']:,} shots failed at distance {distance}"
        )
    step, between = distance - family.distance, f"between the distances {family.distance} and {distance}"
    slope = math.log(row["decoded_error"] / other["per_cycle_per_logical"]) / step
    widths = (math.log(high / low) for low, high in (row["decoded_interval"], other["per_cycle_interval"]))
    law = Law(
        family, row["decoded_error"], slope, row["bit_flip_error"] or 0.0, math.hypot(*widths) / abs(2 * step)
    )
    if slope <= law.spread:
        raise qc.InputError(f"the error does not clearly fall {between}")
    if not law.size(*goal):
        law = law._replace(bit_flips=0.0)
    if (size := law.size(*goal)) is None:
        raise qc.InputError(f"no distance of this code up to {LARGEST_DISTANCE} meets the target")
    if row["bit_flip_error"] and not law.bit_flips:
        row["warnings"].append(
            f"with its bit flips, {number(row['bit_flip_error'])} a cycle here, no distance meets the "
            "target; the qubits are for the phase flips ALONE"
        )
    row["machine"] = {
        "distance": size.distance,
        "total_qubits": size.qubits,
        "total_qubits_interval": [(end := each.size(*goal)) and end.qubits for each in law.extremes],
        "suppression": math.exp(2 * slope),
        "counts_bit_flips": bool(law.bit_flips) if row["bit_flip_error"] else None,
        "second_point": other,
    }
    row["assumptions"] += [
        f"qubits are extrapolated: the error falls {number(math.exp(2 * slope))} times for each 2 of "
        f"distance, as measured {between}. They are those of whole blocks with their ancillas, and their "
        "intervals hold only if that law does",
        "halving helps each of the (d + 1) / 2 faults of a failure alike at every distance; halving a part "
        "means halving as large a fraction of the large code",
        *(note for note in other["warnings"] if note not in row["warnings"]),
    ]
    return law


def qubits_saved(law: Law, row: Row, ratios: list[float], bit_flips: float) -> Row:
    """For a ratio of rates and the ends of its interval, with these bit flips left."""
    goal = row["target"], row["logical_qubits"]
    sizes = [
        (now, each.improved(ratio, bit_flips if law.bit_flips else 0.0).size(*goal) or now)
        for each in (law, *law.extremes)
        if (now := each.size(*goal))
        for ratio in ratios
    ]
    saved = [now.qubits - then.qubits for now, then in sizes]
    return {
        "distance_if_halved": sizes[0][1].distance,
        "qubits_saved": saved[0],
        "qubits_saved_interval": [min(saved), max(saved)],
    }
