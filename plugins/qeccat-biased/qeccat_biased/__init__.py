"""Pauli noise in which phase flips and bit flips have different rates."""

import math
from typing import ClassVar

import attrs

import qeccat_core as qc
from qeccat_depolarizing import OneRate, OperationRates

__all__ = ["Biased", "BitFlip", "Independent", "PhaseFlip"]


def _shared(letter: str, dominant: float, rest: float = 0.0) -> tuple[float, ...]:
    """The three two-qubit Paulis made of `letter` and I share `dominant`, and the other twelve `rest`."""
    return tuple(dominant / 3 if set(pair) <= {"I", letter} else rest / 12 for pair in qc.TWO_QUBIT_PAULIS)


@attrs.frozen(kw_only=True)
class _OneSided(OneRate):
    """Noise with a dominant Pauli, which shows in what it does to each operation of a user's circuit."""

    uniform: bool = qc.setting(
        False,
        "treat a circuit of your own like a built-in memory: every gate keeps the bias, and both bases flip "
        "with p. Otherwise a gate that mixes X and Z depolarizes, and each basis flips as the bias allows",
    )

    def gate_channels(self, keeps: str) -> qc.Channels:
        """For an operation that takes the Paulis in `keeps`, of X and Z, to errors of the same kind."""
        channels = self.channels("circuit")
        if self.uniform:
            return channels
        x, y, z = self.on_one(1.0)
        flips = qc.Flips(*(self.p * (flip / (y + max(x, z))) for flip in (y + z, y + x)))
        channels = attrs.evolve(
            channels,
            prepare=flips if self.prepare is None else channels.prepare,
            measure=flips if self.measure is None else channels.measure,
        )
        if ("Z" if z >= x else "X") in keeps:
            return channels
        one, two = (self.p if rate is None else rate for rate in (self.one_qubit, self.two_qubit))
        return attrs.evolve(channels, one_qubit=qc.PauliChannel(*[one / 3] * 3), two_qubit=(two / 15,) * 15)


@attrs.frozen(kw_only=True)
class Biased(_OneSided):
    """Errors of total probability p, with p_Z / (p_X + p_Y) = bias and p_X = p_Y.

    On a two-qubit gate IZ, ZI and ZZ share the dominant part equally, and the other twelve Paulis share the
    rest. Preparations and measurements flip with p in both bases; for a circuit of your own see `uniform`.
    """

    bias: float = qc.setting(
        100.0, "p_Z / (p_X + p_Y); inf leaves only phase flips", minimum=0, maximum=math.inf
    )

    def _split(self, p: float) -> tuple[float, float]:
        """The phase flips and the rest. Neither is a difference, which a large bias would round away."""
        return (p, 0.0) if self.bias == math.inf else (p * (self.bias / (1 + self.bias)), p / (1 + self.bias))

    def on_one(self, p: float) -> qc.PauliChannel:
        phase, rest = self._split(p)
        return qc.PauliChannel(rest / 2, rest / 2, phase)

    def on_two(self, p: float) -> tuple[float, ...]:
        return _shared("Z", *self._split(p))


@attrs.frozen(kw_only=True)
class BitFlip(_OneSided):
    """X with p; on a two-qubit gate IX, XI and XX with p/3. Preparations and measurements flip with p.

    For a circuit of your own, see `uniform`.
    """

    def on_one(self, p: float) -> qc.PauliChannel:
        return qc.PauliChannel(x=p)

    def on_two(self, p: float) -> tuple[float, ...]:
        return _shared("X", p)


@attrs.frozen(kw_only=True)
class PhaseFlip(_OneSided):
    """Z with p; on a two-qubit gate IZ, ZI and ZZ with p/3. Preparations and measurements flip with p.

    For a circuit of your own, see `uniform`.
    """

    def on_one(self, p: float) -> qc.PauliChannel:
        return qc.PauliChannel(z=p)

    def on_two(self, p: float) -> tuple[float, ...]:
        return _shared("Z", p)


@attrs.frozen(kw_only=True)
class Independent(OperationRates):
    """Bit flips with p_x and, independently, phase flips with p_z; both at once are a Y.

    Preparations and measurements flip with p_z in the X basis and with p_x in the Z basis. The rate given for
    a gate or an idle step replaces the larger of p_x and p_z, and the smaller keeps its proportion.
    """

    strengths: ClassVar[tuple[str, ...]] = ("p_z", "p_x")

    p_x: float = qc.setting(0.0, "the probability of a bit flip", minimum=0, maximum=1)
    p_z: float = qc.setting(0.0, "the probability of a phase flip", minimum=0, maximum=1)

    def __attrs_post_init__(self) -> None:
        for key in ("one_qubit", "two_qubit", "idle"):
            if getattr(self, key) and not self.rate:
                reason = "p_x and p_z are both 0, so it has no proportion of X to Z; set one of them"
                raise qc.SettingError(key, getattr(self, key), reason)

    @property
    def rate(self) -> float:
        return max(self.p_x, self.p_z)

    @property
    def flips(self) -> qc.Flips:
        return qc.Flips(x_basis=self.p_z, z_basis=self.p_x)

    def _split(self, p: float) -> tuple[float, float]:
        return (p * (self.p_x / self.rate), p * (self.p_z / self.rate)) if self.rate else (0.0, 0.0)

    def on_one(self, p: float) -> qc.PauliChannel:
        x, z = self._split(p)
        return qc.PauliChannel(x * (1 - z), x * z, z * (1 - x))

    def on_two(self, p: float) -> tuple[float, ...]:
        x, z = self._split(p)
        return tuple(
            (x / 3 if set(pair) & {"X", "Y"} else 1 - x) * (z / 3 if set(pair) & {"Z", "Y"} else 1 - z)
            for pair in qc.TWO_QUBIT_PAULIS
        )


@qc.hookimpl
def qeccat_noise_models() -> dict[str, type]:
    return {"biased": Biased, "bit-flip": BitFlip, "phase-flip": PhaseFlip, "independent": Independent}
