"""The stages with shots: a screen at raised noise, and then the survivors at the working noise."""

import math
from collections.abc import Sequence

import attrs

import qeccat_core as qc
from qeccat_search.entrants import Entrant, orders
from qeccat_search.question import check_noise
from qeccat_search.readings import DIRECT, Meter, Reading, Setup

_STEP = 1.25  # between the factors that are tried on the noise
_MOST_STEPS = 62  # which is a factor of a million
_PROBE_FAILURES = 4
_BIT_FLIP_SHARE = 0.5  # of the target, at the first photon number


@attrs.define(eq=False)
class Finalist:
    """A code that reached the screen. `screens` has a reading for each gate order that was compared, and
    `readings` one for each photon number.
    """

    entrant: Entrant
    screens: list[Reading] = attrs.field(factory=list)
    readings: list[Reading] = attrs.field(factory=list)
    beaten_by: "Finalist | None" = None

    @property
    def screen(self) -> Reading:
        return min(self.screens, key=lambda reading: reading.rate)

    @property
    def best(self) -> Reading | None:
        return min(self.readings, key=lambda reading: reading.error, default=None)

    @property
    def error(self) -> float:
        return self.best.error if self.best else math.inf

    def is_under(self, target: float) -> bool:
        return bool(self.best and self.best.interval and self.best.interval[1] <= target)


def first_photons(meter: Meter, entrant: Entrant, order: qc.Configured) -> float | None:
    """The fewest photons that leave half of the target to phase flips; failing that, the fewest bit flips."""
    numbers, room = meter.question.photon_numbers, _BIT_FLIP_SHARE * meter.question.settings.error_per_cycle
    if len(numbers) == 1 or not entrant.code.is_phase_flip:
        return numbers[(len(numbers) - 1) // 2]
    return min(numbers, key=lambda photons: max(meter.bit_flips(Setup(entrant, order, photons)), room))


def screen(meter: Meter, finalists: Sequence[Finalist], warnings: list[str]) -> float:
    """Compare the codes, and then the survivors' gate orders, under one noise. Returns its factor."""
    question, settings = meter.question, meter.question.settings
    strongest = min((each.entrant for each in finalists), key=lambda each: each.score(settings.discount))
    photons = first_photons(meter, strongest, strongest.configured)
    setups = [Setup(each.entrant, each.entrant.configured, photons) for each in finalists]
    for setup in setups:
        meter.check(setup)
    factor = settings.raise_noise or _factor(meter, Setup(strongest, strongest.configured, photons))

    def read(owners: Sequence[Finalist], setups: Sequence[Setup]) -> None:
        raised = [setup._replace(factor=factor) for setup in setups]
        readings = meter.read("screen", raised, DIRECT, settings.screen_shots, settings.screen_failures)
        for owner, reading in zip(owners, readings, strict=True):
            owner.screens.append(reading)
        for each in finalists:
            each.beaten_by = next((rival for rival in finalists if _screens_better(rival, each)), None)

    read(finalists, setups)
    others = []
    for each in (each for each in finalists if not each.beaten_by):
        found, problems = orders(each.entrant, settings.max_orders, question.base)
        others += [(each, Setup(each.entrant, order, photons)) for order in found[1:]]
        warnings += problems
    read([owner for owner, _ in others], [setup for _, setup in others])
    return factor


def _screens_better(rival: Finalist, other: Finalist) -> bool:
    """A greater distance gains more as the noise falls, so it is never dropped on raised noise alone."""
    first, second = rival.entrant, other.entrant
    is_alike = first.code.is_phase_flip == second.code.is_phase_flip
    is_no_worse = first.qubits <= second.qubits and first.distance >= second.distance
    return is_alike and is_no_worse and rival.screen.rate < other.screen.rate


def _factor(meter: Meter, strongest: Setup) -> float:
    """About the least at which the strongest code fails `screen_failures` times in `screen_shots`."""
    settings, factor = meter.question.settings, 1.0
    shots = min(
        -(-_PROBE_FAILURES * settings.screen_shots // settings.screen_failures), settings.screen_shots
    )
    wanted = min(_PROBE_FAILURES, settings.screen_failures, shots)
    for step in range(1, _MOST_STEPS + 1 if meter.question.strengths else 0):
        (probe,) = meter.read("screen", [strongest._replace(factor=factor)], DIRECT, shots, wanted)
        if probe.row["failures"] >= wanted or probe.row["failures"] > probe.row["shots"] / 4:
            break
        higher = float(f"{_STEP**step:.3g}")
        try:
            check_noise(meter.question, strongest.photons, higher)
        except qc.InputError:
            break
        factor = higher
    return factor


def measure(meter: Meter, finalists: Sequence[Finalist]) -> None:
    """The screen's survivors at the working noise, cheapest first, until enough are under the target."""
    settings = meter.question.settings
    under: list[int] = []
    for each in sorted(finalists, key=lambda each: (each.entrant.qubits, each.screen.rate)):
        if not each.beaten_by and (len(under) < settings.max_designs or each.entrant.qubits == under[-1]):
            _climb(meter, each)
            under += [each.entrant.qubits] * each.is_under(settings.error_per_cycle)
    measured = sorted((each for each in finalists if each.error < math.inf), key=lambda each: each.error)
    for each in measured:
        rivals = (rival for rival in measured if rival.entrant.qubits <= each.entrant.qubits)
        each.beaten_by = next((rival for rival in rivals if rival.error < each.error), None)


def _climb(meter: Meter, finalist: Finalist) -> None:
    """From the first photon number, go up or else down for as long as the error falls."""
    settings, numbers = meter.question.settings, meter.question.photon_numbers
    entrant, order = finalist.entrant, finalist.screen.setup.order

    def improves(at: int) -> bool:
        setup, before = Setup(entrant, order, numbers[at]), finalist.error
        if before < math.inf and meter.bit_flips(setup) >= before:
            return False
        finalist.readings += meter.read(
            "measure", [setup], meter.method, settings.max_shots, settings.max_failures
        )
        return finalist.error < before

    start = numbers.index(first_photons(meter, entrant, order))
    if not improves(start):  # the budget gave no rate, and would give none beside it
        return
    for step in (1, -1):
        at = start + step
        while 0 <= at < len(numbers) and improves(at):
            at += step
        if at != start + step:
            return


def winner(finalists: Sequence[Finalist], target: float) -> Finalist | None:
    """The cheapest whose interval is under the target; else whose estimate is; else the nearest to it."""
    measured = [each for each in finalists if each.error < math.inf]
    for able in ([e for e in measured if e.is_under(target)], [e for e in measured if e.error <= target]):
        if able:
            return min(able, key=lambda each: (each.entrant.qubits, each.error))
    return min(measured, key=lambda each: (each.error, each.entrant.qubits), default=None)
