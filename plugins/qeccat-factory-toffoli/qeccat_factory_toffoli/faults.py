"""The phase flips of each operation in the factory, and its bit flips."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import qeccat_core as qc
from qeccat_magic import Conditions

Channel = tuple[float, ...]
"""The chance of each set of phase flips on a gate's qubits. Bit i of the index is qubit i, controls first."""

_NON_ADIABATIC = 0.159  # a CNOT of time T flips its control's phase with this over photons x kappa_2 x T


class PhaseFlips(NamedTuple):
    """All that decides the acceptance, and the error but for bit flips."""

    idle: float
    prepare: float
    measure: float
    cnot: Channel
    toffoli: Channel


class Hardware(NamedTuple):
    """A step lasts `stretch` of the noise model's. Bit flips are for each qubit and step, and each CNOT."""

    phase_flips: PhaseFlips
    stretch: float
    bit_flips_on_idle: float
    bit_flips_on_cnot: float
    note: str


def hardware(conditions: Conditions) -> Hardware:
    """The conditions' noise, as this factory meets it."""
    channels = conditions.channels()
    if conditions.noise.name == "cat":
        return _cats(conditions.noise.table)
    if channels.idle_between_layers:
        raise qc.InputError("this noise idles between layers of gates, which the factory does not model")
    cnot, bit_flips = [0.0] * 4, 0.0
    for (control, target), p in zip(map(tuple, qc.TWO_QUBIT_PAULIS), channels.two_qubit, strict=True):
        cnot[(control in "YZ") + 2 * (target in "YZ")] += p
        bit_flips += p * (control in "XY" or target in "XY")
    flips = PhaseFlips(
        idle=channels.idle.y + channels.idle.z,
        prepare=channels.prepare.x_basis,
        measure=channels.measure.x_basis,
        cnot=_channel(*cnot[1:]),
        toffoli=_channel(*[sum(cnot[1:]) / 7] * 7),
    )
    note = "a Toffoli has a CNOT's phase flips, spread evenly over its seven patterns"
    return Hardware(flips, 1.0, channels.idle.x + channels.idle.y, bit_flips, note)


def _cats(noise: Mapping[str, float]) -> Hardware:
    """Every step has the time at which a CNOT errs least, so the phase flips do not depend on the photons."""
    ratio, photons = noise["kappa_ratio"], noise["mean_photons"]
    if not ratio:
        raise qc.InputError("with kappa_ratio = 0 the best gate is infinitely slow; give a ratio above 0")
    p = math.sqrt(_NON_ADIABATIC / 2 * ratio)
    stretch = p / (photons * ratio)
    flips = PhaseFlips(
        idle=p,
        prepare=p,
        measure=p,
        cnot=_channel(3 * p, p / 2, p / 2),
        # Loss on the target comes with a part of a CZ on the controls, and haste with a whole one: twirled.
        toffoli=_channel(2 * p, 2 * p, p, 5 * p / 8, p / 8, p / 8, p / 8),
    )
    note = "on cats every step has the CNOT's best time, 0.282 / (photons sqrt(kappa_1 kappa_2))"
    if "bit_flip_time" not in noise:
        return Hardware(flips, stretch, 0.0, 0.5 * math.exp(-noise["gamma"] * photons), note)
    step = stretch * noise["cycle_time"] / 5
    on_idle = -math.expm1(-step / float(noise["bit_flip_time"])) / 2
    return Hardware(flips, stretch, on_idle, 2 * on_idle, note)


def _channel(*flips: float) -> Channel:
    if sum(flips) > 1:
        raise qc.InputError(f"a gate's phase flips come to {sum(flips):.3g}, above 1; lower the noise")
    return 1 - sum(flips), *flips
