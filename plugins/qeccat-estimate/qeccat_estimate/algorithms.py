"""The algorithms: published logical counts, and the user's own."""

import attrs

import qeccat_core as qc
from qeccat_estimate.values import Workload

_GOUZIEN = "Gouzien et al., arXiv:2302.06639"
_MOST = 10**18


@attrs.frozen(kw_only=True)
class Ecdlp256:
    """A discrete logarithm on a 256-bit elliptic curve. Published: Gouzien et al., arXiv:2302.06639."""

    def build(self) -> Workload:
        return Workload(
            logical_qubits=2326,
            toffolis=356_281_316,
            cnots=403_923_072,
            single_qubit_gates=30_109_710,
            measurements=3_240_960,
            source=_GOUZIEN,
            confidence="published",
        )


@attrs.frozen(kw_only=True)
class Rsa2048:
    """Factoring a 2,048-bit RSA modulus. Published: Gouzien et al., arXiv:2302.06639."""

    def build(self) -> Workload:
        return Workload(
            logical_qubits=6214,
            toffolis=3_149_984_164,
            cnots=4_197_018_637,
            single_qubit_gates=2_631_565,
            measurements=1_030_259_399,
            source=_GOUZIEN,
            confidence="published",
        )


@attrs.frozen(kw_only=True)
class Rsa2048Gidney:
    """RSA-2048 on 1,400 logical qubits. Published: Gidney, arXiv:2505.15917; the depth is assumed."""

    def build(self) -> Workload:
        return Workload(
            logical_qubits=1400,
            toffolis=6_500_000_000,
            depth=10**9,
            source="Gidney, arXiv:2505.15917, with an assumed depth of 1e9",
            confidence="published",
        )


@attrs.frozen(kw_only=True)
class Ecdlp256Coarse:
    """A planning figure for a 256-bit elliptic-curve logarithm. Unconfirmed: it has no known source."""

    def build(self) -> Workload:
        return Workload(
            logical_qubits=768,
            toffolis=128 * 10**9,
            depth=10**9,
            source="a planning figure with no known source",
            confidence="unconfirmed",
        )


@attrs.frozen(kw_only=True)
class Ecdlp256Babbush:
    """A 256-bit elliptic-curve logarithm in 7e7 Toffolis. Unconfirmed: second-hand from arXiv:2603.28846."""

    def build(self) -> Workload:
        return Workload(
            logical_qubits=1450,
            toffolis=70_000_000,
            source="Babbush et al., arXiv:2603.28846, second-hand",
            confidence="unconfirmed",
        )


@attrs.frozen(kw_only=True)
class Custom:
    """Your own logical counts."""

    logical_qubits: int = qc.setting(help="logical qubits, without routing", minimum=1, maximum=10**9)
    toffolis: int = qc.setting(0, "Toffoli gates", minimum=0, maximum=_MOST)
    cnots: int | None = qc.setting(None, "CNOT gates; by default one per Toffoli", minimum=0, maximum=_MOST)
    single_qubit_gates: int = qc.setting(0, "one-qubit gates and preparations", minimum=0, maximum=_MOST)
    measurements: int = qc.setting(0, "logical measurements", minimum=0, maximum=_MOST)
    t_gates: int = qc.setting(0, "T gates and their inverses", minimum=0, maximum=_MOST)
    rotations: int = qc.setting(0, "rotations by arbitrary angles", minimum=0, maximum=_MOST)
    rotation_depth: int | None = qc.setting(None, "layers that hold a rotation", minimum=0, maximum=_MOST)
    depth: int | None = qc.setting(
        None, "layers of gates, which bound the run time", minimum=1, maximum=_MOST
    )

    def __attrs_post_init__(self) -> None:
        cliffords = self.cnots or self.single_qubit_gates or self.measurements
        if not (self.toffolis or self.t_gates or self.rotations or cliffords):
            raise qc.SettingError(
                "toffolis", 0, "there is then no operation to cost; give some count above 0"
            )
        self.build()

    def build(self) -> Workload:
        return Workload(**attrs.asdict(self), source="the experiment file", confidence="user")


ALGORITHMS: dict[str, type] = {
    "ecdlp-256": Ecdlp256,
    "rsa-2048": Rsa2048,
    "rsa-2048-gidney": Rsa2048Gidney,
    "ecdlp-256-coarse": Ecdlp256Coarse,
    "ecdlp-256-babbush": Ecdlp256Babbush,
    "custom": Custom,
}
