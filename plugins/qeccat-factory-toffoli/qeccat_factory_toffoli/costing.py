"""The designs of an estimate with measured rates: those that start again are simulated, and the rest kept."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import qeccat_core as qc
from qeccat_core.terminal import number
from qeccat_estimate import Bench, Comparison, Designs, Grounds, Host, Notes
from qeccat_factory_toffoli.attempt import Shape
from qeccat_factory_toffoli.faults import hardware
from qeccat_factory_toffoli.published import CYCLE_TIME, KAPPA_RATIO, ROWS, row_of
from qeccat_factory_toffoli.table import is_worse, table_designs
from qeccat_factory_toffoli.trial import toffoli_trial
from qeccat_magic import Performance, bench_conditions, grounds_of, simulate

_AMPLE = 1 / 30  # of the budget: once a design needs no more, larger ones are not simulated
_SAFE = 1 / 2  # of the budget: a design within it leaves the processor room
_BIT_FLIPS = 0.1  # of the phase flips' error, that the photon number is chosen to allow
_MOST_PHOTONS = 300


class _Design(NamedTuple):
    distance: int
    error: float
    caution: float
    seconds: float
    acceptance: float
    name: str
    grounds: Grounds


def simulated_designs(shapes: Sequence[Shape], kept: Sequence[int], host: Host, bench: Bench) -> Designs:
    """`kept` are the table's rows that have no circuit. On cats worse than the table's they are offered only
    if no simulated design will do, since they would win by being too hopeful.
    """
    designs: list[_Design] = []
    for _, alike in groupby(shapes, lambda shape: shape.distance):
        hopeful = [shape for shape in alike if not kept or _least_error(shape, bench) <= bench.most_error]
        designs += _simulated(hopeful, host, bench)
        if any(each.error <= _AMPLE * bench.most_error for each in designs):
            break
    has_room = any(each.error * each.caution <= _SAFE * bench.most_error for each in designs)
    if kept and not (has_room and is_worse(host)):
        designs += _kept(kept, host, has_room)
    if not designs:
        raise qc.InputError("no design of cat-toffoli gave a figure at this noise")
    distance, error, caution, seconds, acceptance, names, grounds = zip(*designs, strict=True)
    return Designs(
        state="toffoli",
        error=error,
        caution=caution,
        seconds=seconds,
        acceptance=acceptance,
        qubits=[4 * (2 * d - 1) for d in distance],
        repetition_distance=distance,
        describe=names.__getitem__,
        explain=grounds.__getitem__,
        rate_source="measured",
        advice='lower the noise, give a larger factory.distance, or choose the [factory] "15-to-1"',
    )


def _least_error(shape: Shape, bench: Bench) -> float:
    """Just the chance that the last two steps flip a bare majority of B, and leave the outcome alone."""
    flips, d = hardware(bench_conditions(bench)).phase_flips, shape.distance
    each = min(flips.toffoli[0b010] + flips.toffoli[0b110] + flips.idle, 0.5)
    return math.comb(d, d // 2) * each ** (d // 2 + 1) * (1 - each) ** (d // 2)


def _simulated(shapes: Sequence[Shape], host: Host, bench: Bench) -> Iterator[_Design]:
    """The phase flips do not depend on the photons, so choosing those takes no second simulation."""
    trials = [toffoli_trial(shape, bench_conditions(bench)) for shape in shapes]
    for shape, first in zip(shapes, simulate(bench.run, trials) if trials else [], strict=True):
        if first.acceptance is None:
            raise qc.InputError(first.warnings[0])
        if first.error is None:
            continue
        photons = _photons(shape, first, bench)
        (found,) = simulate(bench.run, [toffoli_trial(shape, bench_conditions(bench, mean_photons=photons))])
        assert found.error and found.interval and found.seconds and found.acceptance
        at, published, holds_for = row_of(shape.distance, shape.cycles), None, ""
        if at is not None:
            seconds = ROWS[at].microseconds * 1e-6 * host.cycle_time / CYCLE_TIME
            published, holds_for = (ROWS[at].error, ROWS[at].acceptance, seconds), _holds_for(at)
        name = f"cat-toffoli, simulated ({found.design}, {photons:g} photons)"
        figures = found.error, found.interval[1] / found.error, found.seconds, found.acceptance
        yield _Design(shape.distance, *figures, name, grounds_of(found, published, holds_for))


def _photons(shape: Shape, found: Performance, bench: Bench) -> float:
    """The user's, or else the fewest that make bit flips a small part of the error."""
    assert bench.noise is not None
    noise, phase_flips = bench.noise.table, found.details["phase_flip_error"]
    if "mean_photons" in bench.noise.given or "bit_flip_time" in noise or not noise["gamma"]:
        return float(noise["mean_photons"])
    assert isinstance(phase_flips, float)
    needed = math.log(0.5 * shape.cnots / (_BIT_FLIPS * phase_flips)) / noise["gamma"]
    return float(min(math.ceil(needed), _MOST_PHOTONS))


def _holds_for(row: int) -> str:
    return f"row {row}, ratio {number(KAPPA_RATIO)}"


def _kept(rows: Sequence[int], host: Host, has_room: bool) -> Iterator[_Design]:
    table = table_designs(rows, host, "")
    why = "it is cheaper than those that were" if has_room else "none of those that were errs little enough"
    for at, row in enumerate(rows):
        warning = (
            f"the factory is NOT simulated: row {row} of cat-toffoli corrects its errors, and has no circuit "
            f"here; its published figures are used because {why}"
        )
        error, seconds = float(table.error[at]), float(table.seconds[at])
        comparison = Comparison("factory error", error, None, None, _holds_for(row))
        notes = Notes(warnings=(warning,)) + table.notes
        grounds = Grounds("published", notes, table.caveat, (comparison,))
        yield _Design(ROWS[row].distance, error, 1.0, seconds, 1.0, table.describe(at), grounds)
