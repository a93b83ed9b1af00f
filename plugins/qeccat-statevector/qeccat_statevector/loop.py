"""Error correction as it runs: measure, decode a sliding window, and correct the state."""

import math
from collections.abc import Iterator
from functools import partial
from itertools import chain
from typing import Generic, TypeVar

import attrs
import numpy as np
from numpy.typing import ArrayLike

import qeccat_core as qc
from qeccat_core.arrays import Amplitudes
from qeccat_statevector.choice import machines, stabilizer_register
from qeccat_statevector.corrections import AnyPauli, Chooser, Corrections, Matched
from qeccat_statevector.cuts import CutCheck, CutReport
from qeccat_statevector.planar import NotPlanar, Planar
from qeccat_statevector.program import DEFAULT_MIB
from qeccat_statevector.registers import Fixes, Register, Vectors
from qeccat_statevector.stored import checked_amplitudes, magic_amplitudes, pauli_fidelity
from qeccat_statevector.streams import Streams, sector_models
from qeccat_window import Correction, Stream, Window

MOST_CYCLES = 10**9
MOST_RUNS = 100_000
_OFF = "it was turned off"


@attrs.frozen(kw_only=True)
class Readout:
    """What a perfect round and a last correction would find after `cycle` cycles, over all the `runs`.

    x_errors, z_errors: the runs in which some logical qubit has an X error, or a Z error. A Y error is both.
    fidelity:           the mean of |<stored|found>|^2.
    corrections:        the Paulis applied so far, in all runs.
    simulator:          the one that ran.
    cut_check:          what the minimum-cut check found, or why there was none.
    """

    cycle: int
    runs: int
    x_errors: int
    z_errors: int
    fidelity: float
    corrections: int
    simulator: str = "state-vector"
    cut_check: CutReport | str = _OFF

    @property
    def fidelity_interval(self) -> tuple[float, float]:
        """A 95% interval, as wide as if each run's fidelity were 0 or 1."""
        total = round(self.fidelity * self.runs, 6)
        return (
            qc.binomial_interval(math.floor(total), self.runs)[0],
            qc.binomial_interval(math.ceil(total), self.runs)[1],
        )


def feedback(
    code: qc.StabilizerCode,
    noise: qc.NoiseModel,
    decoder: qc.Decoder,
    *,
    cycles: int,
    state: ArrayLike | None = None,
    runs: int = 1,
    every: int | None = None,
    level: str = "circuit",
    seed: int = 0,
    max_mib: float = DEFAULT_MIB,
    simulator: str = "auto",
    cut_check: bool = True,
    min_cut: int | None = None,
) -> Iterator[Readout]:
    """Keep a logical state for some cycles, correcting it on the way; read a copy out `every` so many.

    `state` has the 2^k amplitudes, with logical qubit i as bit i; by default each qubit is T|+>. A decoder
    that is not a `Window` gets one whose commit and buffer are the code's distance. Input is checked at once,
    and the cycles run as the readouts are asked for.

    `simulator` is "state-vector", Stim's "tableau" or "frame", or "auto": the state vector if it fits, else
    the tableau. The minimum-cut check only reports, and holds no correction back; see `CutReport`.
    """
    every = max(1, cycles // 10) if every is None else every
    for key, value, most in (
        ("cycles", cycles, MOST_CYCLES),
        ("runs", runs, MOST_RUNS),
        ("every", every, MOST_CYCLES),
        ("min_cut", 1 if min_cut is None else min_cut, qc.limits.QUBITS),
    ):
        if not isinstance(value, int | np.integer) or not 1 <= value <= most:
            raise qc.SettingError(key, value, f"it must be a whole number from 1 to {most:,}")
    if level == "code-capacity":
        raise qc.SettingError("level", level, 'it has one round only; use "phenomenological" or "circuit"')
    memory = qc.Memory(code=code, noise=noise, level=level)
    stored = None if state is None else checked_amplitudes(state, code.k)
    pair = machines(memory, simulator, runs=runs, max_mib=max_mib)
    planar, check = _cut_check(code, runs, min_cut)
    check = check if cut_check else _OFF
    stops = chain(range(every, cycles, every), [cycles])
    if not isinstance(decoder, Window):
        span = code.distance or qc.registry().hook.qeccat_find_distance(code=code) or code.n
        decoder = Window(decoder=decoder, commit=span, buffer=span)
    streams = partial(Streams, memory, sector_models(memory), decoder, runs)
    if pair is None:
        name = "tableau" if simulator == "auto" else simulator
        register = stabilizer_register(name, memory, runs=runs, seed=seed, max_mib=max_mib)
        chooser = AnyPauli(memory) if planar is None else Matched(memory, planar)
        return _readouts(_Loop(register, streams(), chooser, check), None, stored, name, stops)
    # No one state shows both X and Z errors, so Bell pairs run beside it with the same random numbers.
    table, stored = Corrections(memory), magic_amplitudes(code.k) if stored is None else stored
    loop = _Loop(Vectors(pair[0], None, runs, seed), streams(), table, check)
    plain = _Loop(Vectors(pair[1], stored, runs, seed), streams(), table, _OFF)
    return _readouts(loop, plain, stored, "state-vector", stops)


def _cut_check(
    code: qc.StabilizerCode, runs: int, min_cut: int | None
) -> tuple[Planar | None, CutCheck | str]:
    try:
        planar = Planar.of(code)
    except NotPlanar as error:
        if min_cut is not None:
            raise qc.SettingError(
                "min_cut", min_cut, f"the minimum-cut check does not apply: {error}"
            ) from None
        return None, f"it does not apply: {error}"
    return planar, CutCheck(planar, runs, min_cut)


R = TypeVar("R", bound=Register)


class _Loop(Generic[R]):
    """Several runs side by side, so that each window is decoded in one batch."""

    def __init__(self, register: R, streams: Streams, chooser: Chooser, check: CutCheck | str) -> None:
        self._register, self._streams, self._chooser, self.check = register, streams, chooser, check
        self._expected, self.corrections = register.signs, 0

    def cycle(self) -> None:
        outcomes = self._register.noisy_round()
        correction = self._streams.answer(Stream.push, outcomes ^ self._expected)
        if fixes := self._fixes(correction):
            if isinstance(self.check, CutCheck):
                self.check.record(fixes)
            self._register.apply(fixes)
            self.corrections += len(fixes.runs)
        self._expected = outcomes ^ correction.checks  # a correction must not look like a new error

    def closed(self) -> tuple[R, Fixes | None]:
        """A copy of the runs, after a perfect round and the correction of all that was pending."""
        twin = self._register.copy()
        if fixes := self._fixes(self._streams.answer(Stream.close, twin.perfect_round() ^ self._expected)):
            twin.apply(fixes)
        return twin, fixes

    def _fixes(self, correction: Correction) -> Fixes | None:
        needy = np.flatnonzero(correction.checks.any(axis=1) | correction.observables.any(axis=1))
        if not len(needy):
            return None
        return Fixes(needy, *self._chooser.paulis(correction.checks[needy], correction.observables[needy]))


def _readouts(
    paired: _Loop[R],
    plain: _Loop[Vectors] | None,
    stored: Amplitudes | None,
    simulator: str,
    stops: Iterator[int],
) -> Iterator[Readout]:
    """Without a `plain` loop the noise is Pauli, so the logical errors give the fidelity exactly."""
    done = 0
    for cycle in stops:
        for _ in range(cycle - done):
            paired.cycle()
            if plain:
                plain.cycle()
        done, (closed, fixes), check = cycle, paired.closed(), paired.check
        z, x = np.hsplit(closed.logical_flips(), 2)  # an X error flips logical Z
        fidelity = pauli_fidelity(stored, x, z) if plain is None else plain.closed()[0].fidelity()
        yield Readout(
            cycle=cycle,
            runs=len(x),
            x_errors=int(x.any(axis=1).sum()),
            z_errors=int(z.any(axis=1).sum()),
            fidelity=min(fidelity, 1.0),
            corrections=(plain or paired).corrections,
            simulator=simulator,
            cut_check=check if isinstance(check, str) else check.report(fixes, (x | z).max(axis=1) > 0),
        )
