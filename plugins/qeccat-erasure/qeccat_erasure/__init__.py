"""The noise model `erasure`."""

from collections.abc import Iterator
from typing import ClassVar

import attrs

import qeccat_core as qc

__all__ = ["Erasure"]


@attrs.frozen
class _Noiseless:
    def channels(self, level: str) -> qc.Channels:
        return qc.Channels()


@attrs.frozen(kw_only=True)
class Erasure:
    """Erasures: errors at places that a herald reports, on top of any Pauli model.

    An erased qubit suffers each of `paulis` equally often, and an erased outcome is random. Every herald is a
    detector, after the ordinary ones, and bp-osd, mwpm and union-find use them shot by shot.
    """

    strengths: ClassVar[tuple[str, ...]] = ("p", "gate", "measurement")

    p: float = qc.setting(0.0, "the chance that a data qubit is erased before a round", minimum=0, maximum=1)
    gate: float = qc.setting(0.0, "the chance that a gate erases each of its qubits", minimum=0, maximum=1)
    measurement: float = qc.setting(0.0, "the chance that a check's outcome is erased", minimum=0, maximum=1)
    paulis: str = qc.setting(
        "IXYZ", "what erasing does to a qubit; IZ keeps the bias of cats", choices=("IXYZ", "IZ", "IX")
    )
    heralded: bool = qc.setting(True, "false hides the heralds, to show what they are worth")
    base: qc.NoiseModel | None = qc.setting(None, "a Pauli noise model that acts as well", kind="noise")

    def channels(self, level: str) -> qc.Channels:
        raise qc.InputError(
            "erasures are no Pauli channel; they run in the memory of a code, with the default simulator. "
            "In a circuit of your own, write HERALDED_ERASE"
        )

    def noisy_round(self, code: qc.StabilizerCode, level: str) -> qc.NoisyRound:
        if self.gate and level != "circuit":
            raise qc.SettingError("gate", self.gate, f"the {level} level has no gates; use circuit")
        if self.measurement and level == "code-capacity":
            raise qc.SettingError(
                "measurement", self.measurement, "at code capacity the outcomes are perfect"
            )
        base = qc.noisy_round(code, self.base or _Noiseless(), level)
        sites = (
            qc.Site(kind, base.names[qubit], at, (qubit,), self._outcomes(p, paulis), self.heralded)
            for kind, at, qubit, p, paulis in self._places(code, base)
            if p
        )
        return attrs.evolve(base, sites=(*base.sites, *sites))

    def _outcomes(self, p: float, paulis: str) -> dict[str, float]:
        return {pauli: p / len(paulis) for pauli in paulis if self.heralded or pauli != "I"}

    def _places(
        self, code: qc.StabilizerCode, base: qc.NoisyRound
    ) -> Iterator[tuple[str, int, int, float, str]]:
        """The kind, the following step, the qubit, the chance and the Paulis of each erasure."""
        yield from (("erasure", 0, qubit, self.p, self.paulis) for qubit in range(code.n))
        measured: dict[int, int] = {}
        for at, step in enumerate(base.steps):
            for operation in step:
                qubits = operation.qubits.ravel().tolist()
                if operation.kind == "gate":
                    yield from (
                        ("erasure in a gate", at + 1, each, self.gate, self.paulis) for each in qubits
                    )
                measured |= dict.fromkeys(qubits, at) if operation.kind == "measure" else {}
        for ancilla, is_z in enumerate(code.is_z_check.tolist(), code.n):
            yield (
                "erased outcome",
                measured.get(ancilla, 0),
                ancilla,
                self.measurement,
                "IX" if is_z else "IZ",
            )


@qc.hookimpl
def qeccat_noise_models() -> dict[str, type]:
    return {"erasure": Erasure}
