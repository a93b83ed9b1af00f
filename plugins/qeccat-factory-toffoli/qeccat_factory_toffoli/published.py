"""The figures of the papers, and the conditions that they hold under."""

import math
from typing import NamedTuple

from qeccat_factory_toffoli.attempt import Shape
from qeccat_magic import Conditions, Published

SOURCE = "Gouzien et al., arXiv:2302.06639"
KAPPA_RATIO, GAMMA, CYCLE_TIME = 1e-5, 2, 500e-9  # at which the rows were simulated


class Row(NamedTuple):
    """A published design. The table gives no `cycles`: these are the numbers whose acceptance matches it.
    A row without them corrects its errors instead of starting again, and has no circuit here.
    """

    distance: int
    cycles: int | None
    photons: float
    error: float
    microseconds: float
    acceptance: float


ROWS = (
    Row(3, 2, 3.75, 1.05e-3, 54.7, 0.84),
    Row(3, 3, 5.08, 1.02e-4, 50.9, 0.745),
    Row(3, 4, 5.32, 8.14e-5, 58.7, 0.66),
    Row(5, 4, 7.15, 4.62e-6, 57.4, 0.456),
    Row(5, 5, 8.18, 7.00e-7, 57.8, 0.362),
    Row(5, 6, 8.38, 5.36e-7, 63.9, 0.288),
    Row(7, 6, 9.71, 6.14e-8, 67.1, 0.148),
    Row(7, 7, 10.76, 8.40e-9, 67.2, 0.105),
    Row(7, 8, 11.06, 5.16e-9, 71.8, 0.0727),
    Row(9, 8, 11.64, 2.28e-9, 79.7, 0.0262),
    Row(9, 9, 12.83, 2.30e-10, 78.6, 0.0154),
    Row(9, 10, 13.44, 7.36e-11, 81.0, 0.00975),
    Row(19, None, 17.35, 7.90e-12, 4920, 1),
    Row(21, None, 18.94, 5.40e-13, 6650, 1),
    Row(23, None, 20.53, 3.74e-14, 9270, 1),
)

# The stand-in under phase flips of p on every operation: by distance, cycles and p, the error and acceptance.
_UNIFORM = {(7, 5, 1e-3): (5e-8, 0.40), (7, 6, 5e-3): (3e-5, 0.004)}


def row_of(distance: int, cycles: int) -> int | None:
    """The number of the published design of this size."""
    return next((at for at, row in enumerate(ROWS) if row[:2] == (distance, cycles)), None)


def published(shape: Shape, conditions: Conditions) -> Published | None:
    """What a paper gives for this size under this very noise."""
    noise, at = conditions.noise, row_of(shape.distance, shape.cycles)
    if noise.name == "cat":
        holds = at is not None and math.isclose(noise.table["kappa_ratio"], KAPPA_RATIO)
        return Published(SOURCE, ROWS[at].error, ROWS[at].acceptance) if holds and at is not None else None
    figures = _UNIFORM.get((shape.distance, shape.cycles, conditions.uniform_phase_flips() or 0))
    return figures and Published("Ruiz et al., arXiv:2507.12511", *figures)
