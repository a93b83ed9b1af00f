"""Quantum BCH codes."""

import attrs
import numpy as np

import qeccat_core as qc
from qeccat_core.arrays import Numbers

# A primitive polynomial for each length 2^m - 1, with the coefficient of x^i in bit i.
_PRIMITIVE = {7: 0xB, 15: 0x13, 31: 0x25, 63: 0x43, 127: 0x83, 255: 0x11D, 511: 0x211, 1023: 0x409}
_PRIMITIVE |= {2047: 0x805, 4095: 0x1053, 8191: 0x201B, 16383: 0x4443, 32767: 0x8003}


@attrs.frozen(kw_only=True)
class Bch:
    """A quantum BCH code: a proved distance at a high rate, but checks on about half of all qubits.

    X and Z checks are both those of the primitive, narrow-sense binary BCH code. It contains its dual for
    length 2^m - 1 up to the designed distance 2^ceil(m/2) - 1 (Aly, Klappenecker and Sarvepalli,
    quant-ph/0501126). The distance is at least the designed one. The code is not LDPC, and one ancilla for
    each check does not measure it fault tolerantly.
    """

    length: int = qc.setting(help="the data qubits, 2^m - 1", choices=tuple(_PRIMITIVE))
    designed_distance: int = qc.setting(help="the distance is at least this; odd", minimum=3)

    def __attrs_post_init__(self) -> None:
        m, designed = self.length.bit_length(), self.designed_distance
        if designed > (most := 2 ** -(-m // 2) - 1):
            reason = f"at length {self.length} the checks commute only up to {most}; use a greater length"
            raise qc.SettingError("designed_distance", designed, reason)
        if designed % 2 == 0:
            reason = f"it must be odd; {designed + 1} gives the same code"
            raise qc.SettingError("designed_distance", designed, reason)
        checks = m * (designed - 1)
        qc.limits.require_code_size(self.length, checks, checks * (self.length - checks // 2) // 2)

    def build(self) -> qc.StabilizerCode:
        from qeccat_core.gf2 import BitMatrix

        n, designed = self.length, self.designed_distance
        # Each bit of alpha^(i j) is a check on the qubits j. Even i follow from odd ones.
        values = _powers(n)[np.outer(np.arange(1, designed, 2), np.arange(n)) % n].astype(np.uint16)
        planes = np.concatenate([values >> bit & 1 for bit in range(n.bit_length())])
        reduced, pivots = BitMatrix(planes.astype(np.uint8)).row_reduce()
        checks = reduced.sparse().take_rows(np.arange(len(pivots)))
        # A subgroup, or a subspace less its zero, is a codeword of this weight: odd, and so logical.
        is_exact = n % designed == 0 or designed & (designed + 1) == 0
        facts = {"designed_distance": f"{designed} (a lower bound, by the BCH theorem)"}
        return qc.StabilizerCode.css(checks, checks, distance=designed if is_exact else None, facts=facts)


def _powers(n: int) -> Numbers:
    """The powers of a primitive element alpha of the field with n + 1 elements."""
    powers = [1]
    while len(powers) < n:
        doubled = 2 * powers[-1]
        powers.append(doubled ^ _PRIMITIVE[n] * (doubled > n))
    return np.array(powers)


@qc.hookimpl
def qeccat_codes() -> dict[str, type]:
    return {"bch": Bch}
