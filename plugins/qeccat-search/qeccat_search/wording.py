"""A search's result in words, for the terminal and for report.html alike."""

from collections.abc import Iterator, Mapping
from typing import Any

from qeccat_core.terminal import number
from qeccat_search.confirming import MEETS, MISSES
from qeccat_search.document import NO_CODE, UNCONFIRMED

Row = Mapping[str, Any]

STAGES = {
    "explore": "looked at by the spaces",
    "limits": "offered, distinct and within the limits",
    "distance": "distance proved",
    "count": "light logical operators counted",
    "screen": "compared at raised noise",
    "measure": "measured at the working noise",
    "confirm": "measured again with fresh seeds",
}
ASSUMPTIONS = (
    "Qubits are those of whole blocks with their ancillas: no routing and no factories.",
    "Errors are per cycle and logical qubit, with 95% intervals. A phase-flip code's distance is against "
    "phase flips. Its bit flips are a bound from the noise model, in which each is a logical error; it is "
    "added to both ends.",
    "The frontier is of the codes that the spaces offered and the ranking kept. It does not prove that no "
    "better code exists.",
)


def parameters(row: Row) -> str:
    return f"{row['blocks']:,}x" * (row["blocks"] > 1) + f"[[{row['n']},{row['k']},{row['distance']}]]"


def span(interval: list[float] | None) -> str:
    return f"{number(interval[0], 2)} to {number(interval[1], 2)}" if interval else "-"


def question(search: Row) -> str:
    limits = search["limits"]
    count = limits["logical_qubits"]
    return (
        f"{count:,} logical qubit{'s' * (count != 1)} at {number(limits['error_per_cycle'])} per cycle each"
    )


def winner_of(search: Row) -> Row | None:
    return next((row for row in search["frontier"] if row["name"] == search["winner"]), None)


def conclusion(search: Row) -> str:
    row, target = winner_of(search), search["limits"]["error_per_cycle"]
    if search["verdict"] == NO_CODE:
        reasons = [
            f"{each['codes']:,} as {each['reason']} ({each['first']['detail']})" for each in search["dropped"]
        ]
        return "No code is within the limits. " + (
            f"Dropped: {'; '.join(reasons)}." if reasons else "The spaces offered none."
        )
    if row is None:
        advice = (
            "The warnings give the cause."
            if search["until"] in ("measure", "confirm")
            else f'The search stopped after "{search["until"]}", as search.until asks.'
        )
        return f"No code has a rate at the working noise, so none is shown to meet the target. {advice}"
    photons = f" at {row['mean_photons']:g} photons" if row["mean_photons"] else ""
    code = f"{row['total_qubits']:,} qubits, {parameters(row)}{photons}"
    if row["interval"] is None:
        return f"No code is shown to meet the target. The winner has {code}, but fresh seeds gave it no rate."
    low, high = row["interval"]
    value = (
        f"{number(row['error_per_cycle'])} (95%: {number(low)} to {number(high)})"
        if row["error_per_cycle"]
        else f"at most {number(high)} (95%, no failure seen)"
    )
    seeds = "with fresh seeds" if row["fresh_seeds"] else "during the search"
    measured = f"Measured {seeds}, its error is {value}, bit flips included."
    if row["verdict"] == MEETS:
        cheaper = sum(
            each["total_qubits"] < row["total_qubits"] and each["verdict"] != MISSES
            for each in search["frontier"]
        )
        unsure = f" The frontier has {cheaper} with fewer qubits that may meet it too." * bool(cheaper)
        return f"Meets the target: {code}. {measured}{unsure}"
    if row["verdict"] == UNCONFIRMED:
        return f"Not yet confirmed: {code}. {measured} Only fresh seeds can show that it meets the target."
    negative = f"No code is shown to meet the target. The best candidate has {code}. {measured}"
    if row["verdict"] == MISSES:
        times = number((row["error_per_cycle"] or low) / target, 2)
        cause = f" Bit flips alone may give {number(row['bit_flip_bound'], 2)}." * (
            (row["bit_flip_bound"] or 0) > target
        )
        return f"{negative} That is {times} times the target.{cause}"
    budget = "confirm" if row["fresh_seeds"] else "max"
    reason = (
        f"That interval holds the target; to narrow it, raise search.{budget}_shots and {budget}_failures."
        if low <= target < high
        else "Direct sampling contradicts it."
    )
    return f"{negative} {reason}"


def confirmations(search: Row) -> Iterator[Row]:
    """The confirmation's measurements, by noise."""
    if found := search["confirmation"]:
        yield from filter(None, [found["method"], *found["direct"], found["method_at_reach"]])
