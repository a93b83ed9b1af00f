"""The gates that need no definition: those of stdgates.inc and qelib1.inc, and a few that are as common.

Their phases are exact, because a control turns a phase into a gate.
"""

import math
from collections.abc import Callable
from math import pi
from typing import NamedTuple

TOLERANCE = 1e-9  # radians


def eighths(angle: float) -> int | None:
    """The angle in eighths of a turn, from 0 to 7, if it is a whole number of them.

    A tiny angle is not 0: the last rotations of a long Fourier transform are still rotations.
    """
    if abs(angle) > 1e12:  # a float no longer tells
        return None
    nearest = round(angle / (pi / 4))
    return nearest % 8 if abs(angle - nearest * pi / 4) <= TOLERANCE * bool(nearest) else None


def added(*angles: float) -> float:
    """The sum, which is 0 if it is no more than the rounding of its terms."""
    total = math.fsum(angles)
    return 0.0 if abs(total) <= TOLERANCE * min(max(map(abs, angles)), 1) else total


class Turn(NamedTuple):
    """exp(i phase) on the +1 eigenstate of the axis (x, y, z or h), and exp(i (phase + angle)) on the other.

    With a `frame` it has two targets, and stands between two controlled Paulis of that name, from the first
    target to the second. It acts on the target `turned`; in a swap the other one controls it.
    """

    axis: str
    angle: float
    phase: float = 0.0
    frame: str = ""
    turned: int = 0
    swaps: bool = False


class Euler(NamedTuple):
    """exp(i phase) P(phi) Ry(theta) P(lam)."""

    theta: float
    phi: float
    lam: float
    phase: float = 0.0


Unitary = Turn | Euler


class Standard(NamedTuple):
    """A gate with this many angles, controls and targets. `controls` is None if the call decides."""

    angles: int
    unitary: Callable[..., Unitary]
    controls: int | None = 0
    targets: int = 1


def power(gate: Unitary, exponent: float) -> Unitary:
    """The principal power, whose eigenphases are the gate's own in (-pi, pi] times the exponent."""
    if isinstance(gate, Euler) and eighths(gate.theta) == 0:
        gate = Turn("z", added(gate.phi, gate.lam), gate.phase + gate.theta / 2)
    if isinstance(gate, Turn):
        first, second = gate.phase, added(gate.phase, gate.angle)
        if exponent != int(exponent):
            first, second = _principal(first), _principal(second)
        return gate._replace(angle=added(second, -first) * exponent, phase=first * exponent)
    if exponent == -1:
        return Euler(-gate.theta, -gate.lam, -gate.phi, -gate.phase)
    return _euler_power(gate, exponent)


def _principal(angle: float) -> float:
    return pi if eighths(angle) == 4 else 0.0 if eighths(angle) == 0 else math.remainder(angle, 2 * pi)


def _euler_power(gate: Euler, exponent: float) -> Euler:
    """The gate is exp(i centre) (w - i (x X + y Y + z Z)), with eigenphases centre -+ half."""
    mean, skew = (gate.phi + gate.lam) / 2, (gate.phi - gate.lam) / 2
    cos, sin = math.cos(gate.theta / 2), math.sin(gate.theta / 2)
    length = math.hypot(cos * math.sin(mean), sin)
    half, centre = math.atan2(length, cos * math.cos(mean)), gate.phase + mean
    turn = power(Turn("z", 2 * half, centre - half), exponent)
    assert isinstance(turn, Turn)
    scale = math.sin(turn.angle / 2) / length
    w, z, across = math.cos(turn.angle / 2), scale * cos * math.sin(mean), scale * sin
    w, z, across = (0.0 if abs(part) < 1e-14 else part for part in (w, z, across))
    mean = math.atan2(z, w)
    theta = 2 * math.atan2(across, math.hypot(w, z))
    return Euler(theta, added(mean, skew), added(mean, -skew), turn.phase + turn.angle / 2 - mean)


def _fixed(axis: str, angle: float) -> Standard:
    return Standard(0, lambda: Turn(axis, angle))


def _rotation(axis: str, frame: str = "", turned: int = 0) -> Standard:
    return Standard(1, lambda angle: Turn(axis, angle, -angle / 2, frame, turned), targets=1 + bool(frame))


_PHASE = Standard(1, lambda angle: Turn("z", angle))
_PLAIN = {
    "id": _fixed("z", 0),
    "u0": Standard(1, lambda _: Turn("z", 0)),
    **{axis: _fixed(axis, pi) for axis in "xyzh"},
    "s": _fixed("z", pi / 2),
    "sdg": _fixed("z", -pi / 2),
    "t": _fixed("z", pi / 4),
    "tdg": _fixed("z", -pi / 4),
    "sx": _fixed("x", pi / 2),
    "sxdg": _fixed("x", -pi / 2),
    **dict.fromkeys(("p", "phase", "u1"), _PHASE),
    **{f"r{axis}": _rotation(axis) for axis in "xyz"},
    "U": Standard(3, lambda theta, phi, lam: Euler(theta, phi, lam, theta / 2)),
    "u": Standard(3, Euler),
    "u2": Standard(2, lambda phi, lam: Euler(pi / 2, phi, lam, -(phi + lam) / 2)),
    "u3": Standard(3, lambda theta, phi, lam: Euler(theta, phi, lam, -(phi + lam) / 2)),
    "rxx": _rotation("x", "x"),
    "ryy": _rotation("y", "y"),
    "rzz": _rotation("z", "x", turned=1),
    "rzx": _rotation("x", "z", turned=1),
    "swap": Standard(0, lambda: Turn("x", pi, frame="x", swaps=True), targets=2),
    "gphase": Standard(1, lambda angle: Turn("z", 0, angle), targets=0),
}
_CONTROLLED = {
    1: {f"c{name}": name for name in "x y z h s sdg sx p phase u1 rx ry rz swap u".split()},
    2: {"ccx": "x", "ccz": "z", "ccnot": "x"},
    3: {"c3x": "x", "c3sqrtx": "sx"},
    4: {"c4x": "x"},
    None: {"mcx": "x", "mcz": "z", "mcp": "p", "mcphase": "p"},
}
STANDARD = _PLAIN | {
    name: _PLAIN[target]._replace(controls=controls)
    for controls, names in _CONTROLLED.items()
    for name, target in names.items()
}
STANDARD |= {"CX": STANDARD["cx"], "cnot": STANDARD["cx"], "cu3": STANDARD["cu"], "cu": Standard(4, Euler, 1)}

# Toffolis up to relative phases (Maslov, arXiv:1508.03273), whose very point is their T count.
RELATIVE_PHASE = """
gate rccx a, b, q { h q; t q; cx b, q; tdg q; cx a, q; t q; cx b, q; tdg q; h q; }
gate rc3x a, b, c, q {
    h q; t q; cx c, q; tdg q; h q;
    cx a, q; t q; cx b, q; tdg q; cx a, q; t q; cx b, q; tdg q;
    h q; t q; cx c, q; tdg q; h q;
}
"""
