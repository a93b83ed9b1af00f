"""The conversion from a rate per shot to a rate per cycle."""

import math


def per_cycle_per_logical(per_shot: float, *, k: int, rounds: int) -> float | None:
    """The rate at which k independent logical qubits must flip each round to fail `per_shot` of the shots.

    None if the point is saturated: each logical qubit is then wrong half of the time or more.
    """
    per_logical = -math.expm1(math.log1p(-per_shot) / k) if per_shot < 1 else 1.0
    if per_logical >= 0.5:
        return None
    return abs(math.expm1(math.log1p(-2 * per_logical) / rounds)) / 2
