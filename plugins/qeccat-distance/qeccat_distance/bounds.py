"""The Python interface: `distance` and what it returns."""

import math
import time
from collections.abc import Callable, Collection
from contextlib import closing
from functools import lru_cache
from itertools import accumulate
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

import qeccat_core as qc

if TYPE_CHECKING:
    from qeccat_distance.sector import Sector

ERRORS = {"any": "any error", "x": "bit flips (X errors)", "z": "phase flips (Z errors)"}
METHODS = ("product", "cycles", "clusters", "information-sets", "integer-program", "minors", "random", "bch")
DEFAULT_METHODS = tuple(method for method in METHODS if method != "integer-program")
DEFAULT_SECONDS = 60.0
QUICK_WORK = 2e9  # rough nanoseconds
LEAST_WORK = 1e8  # done even past the deadline, which compiling alone can use up
REPORT_EVERY = 0.2  # seconds


@attrs.frozen(kw_only=True)
class Bounds:
    """lower <= distance <= upper, against `errors`.

    The lower bound is proved. The upper one is the weight of the logical operator that has the Pauli
    `witness_paulis[i]` on the qubit `witness[i]`.
    """

    errors: str
    lower: int
    upper: int
    lower_method: str
    upper_method: str
    witness: tuple[int, ...]
    witness_paulis: str

    @property
    def exact(self) -> bool:
        return self.lower == self.upper

    def as_dict(self) -> dict[str, Any]:
        return attrs.asdict(self) | {"witness": list(self.witness), "exact": self.exact}

    def __str__(self) -> str:
        if self.exact:
            return f"d = {self.upper} against {ERRORS[self.errors]}, exact"
        return f"{self.lower} <= d <= {self.upper} against {ERRORS[self.errors]}, bounds only"


def distance(
    code: qc.StabilizerCode,
    *,
    errors: str | None = None,
    seconds: float = DEFAULT_SECONDS,
    methods: Collection[str] | None = None,
    seed: int = 0,
    until: tuple[int, int] | None = None,
    progress: Callable[[Bounds], None] | None = None,
) -> Bounds:
    """Bound the least weight of a logical operator, until the bounds meet or time runs out.

    errors:   "any", "x" or "z"; by default "z" for a phase-flip code and "any" for the rest.
    methods:  a choice from METHODS; by default all but "integer-program".
    until:    (lower, upper) bounds that are good enough to stop at.
    progress: called a few times a second with the bounds so far.
    """
    deadline = time.monotonic() + _checked_seconds(seconds)
    errors = usual_errors(code) if errors is None else errors
    if errors not in ERRORS:
        raise qc.SettingError("errors", errors, 'it must be "any", "x" or "z"')
    methods = DEFAULT_METHODS if methods is None else methods
    methods = [methods] if isinstance(methods, str) else list(methods)
    if not methods or not set(methods) <= set(METHODS):
        raise qc.SettingError("methods", methods, f"it must be a choice from {', '.join(METHODS)}")
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise qc.SettingError("seed", seed, "it must be a whole number, 0 or more")
    if code.k == 0:
        raise qc.InputError(
            "the code has no logical qubit (k = 0), so it has no distance; remove some checks"
        )

    from qeccat_distance.search import narrow
    from qeccat_distance.split import split

    sectors, reported = split(code, errors, "product" in methods), -math.inf
    with closing(narrow(sectors, methods, seed, deadline, until or (code.n, 0))) as steps:
        for work in accumulate(steps):
            if time.monotonic() > deadline and work >= min(LEAST_WORK, 2e8 * seconds):
                break
            if progress and time.monotonic() > reported + REPORT_EVERY:
                reported = time.monotonic()
                progress(_bounds(sectors, errors))
    return _bounds(sectors, errors)


@lru_cache(maxsize=4)  # every point of a sweep asks
def quick_distance(code: qc.StabilizerCode) -> int | None:
    """The distance, if a fixed amount of work proves it: the answer is the same on any machine."""
    if code.k == 0:
        return None
    from qeccat_distance.search import narrow
    from qeccat_distance.split import split

    sectors = split(code, usual_errors(code), use_product=True)
    for work in accumulate(narrow(sectors, DEFAULT_METHODS, 0, math.inf, (code.n, 0))):
        if work > QUICK_WORK:
            break
    bounds = _bounds(sectors, usual_errors(code))
    return bounds.upper if bounds.exact else None


def usual_errors(code: qc.StabilizerCode) -> str:
    return "z" if code.is_phase_flip else "any"


def _checked_seconds(seconds: float) -> float:
    if not isinstance(seconds, int | float | np.number) or not seconds >= 0:
        raise qc.SettingError("seconds", seconds, "it must be a number, 0 or more")
    return float(seconds)


def _bounds(sectors: list["Sector"], errors: str) -> Bounds:
    weakest, lightest = min(sectors, key=lambda s: s.lower), min(sectors, key=lambda s: s.upper)
    qubits = np.flatnonzero(lightest.witness)
    return Bounds(
        errors=errors,
        lower=weakest.lower,
        upper=lightest.upper,
        lower_method=weakest.lower_method,
        upper_method=lightest.upper_method,
        witness=tuple(qubits.tolist()),
        witness_paulis="".join("IXZY"[pauli] for pauli in lightest.witness[qubits]),
    )
