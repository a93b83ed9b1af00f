"""A simulated factory, as an estimate takes it."""

import qeccat_core as qc
from qeccat_estimate import Bench, Comparison, Grounds, Notes
from qeccat_magic.trials import Conditions, Performance


def bench_conditions(bench: Bench, **changes: float) -> Conditions:
    """The estimate's noise, with these settings changed, and its precision."""
    if bench.noise is None:
        raise qc.InputError("there is no [noise] to simulate it under")
    noise = qc.configure("noise", bench.noise.table | changes) if changes else bench.noise
    return Conditions(
        noise=noise,
        seed=bench.seed,
        budget=qc.Budget(max_shots=bench.max_shots, max_failures=round(bench.precision**-2)),
    )


def grounds_of(found: Performance, published: tuple[float | None, ...] | None, holds_for: str) -> Grounds:
    """`published` has the error, the acceptance and the seconds of an attempt that a table gives."""
    error, acceptance, seconds = published or (None, None, None)
    how = (
        f"the factory's error and acceptance are simulated at this noise ({found.method}), and the budget is "
        "held at the upper end of its error"
    )
    notes = Notes(assumptions=(how, *found.notes), warnings=found.warnings).citing("this run's measurements")
    comparisons = (
        Comparison("factory error", error, found.error, found.interval, holds_for),
        Comparison("acceptance", acceptance, found.acceptance, found.acceptance_interval, holds_for),
        Comparison("attempt, s", seconds, found.seconds, None, holds_for),
    )
    return Grounds("measured", notes, comparisons=comparisons)
