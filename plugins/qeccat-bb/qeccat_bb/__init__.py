"""Bivariate bicycle codes, and polynomials in cyclic shifts for other families to build on."""

from typing import NamedTuple

import attrs

import qeccat_core as qc
from qeccat_bb.construction import two_block_code
from qeccat_bb.polynomials import Monomial, parse_polynomial, polynomial_matrix, translations

__all__ = ["BivariateBicycle", "parse_polynomial", "polynomial_matrix", "translations", "two_block_code"]


class _Published(NamedTuple):
    orders: tuple[int, int]
    a: str
    b: str
    distance: int
    distance_is_bound: bool = False


# Bravyi et al., arXiv:2308.07915, table 3. The order of the terms decides the circuit.
_PRESETS = {
    "72-12-6": _Published((6, 6), "x^3 + y + y^2", "y^3 + x + x^2", 6),
    "90-8-10": _Published((15, 3), "x^9 + y + y^2", "1 + x^2 + x^7", 10),
    "108-8-10": _Published((9, 6), "x^3 + y + y^2", "y^3 + x + x^2", 10),
    "144-12-12": _Published((12, 6), "x^3 + y + y^2", "y^3 + x + x^2", 12),
    "288-12-18": _Published((12, 12), "x^3 + y^2 + y^7", "y^3 + x + x^2", 18),
    "360-12-24": _Published((30, 6), "x^9 + y + y^2", "y^3 + x^25 + x^26", 24, True),
    "756-16-34": _Published((21, 18), "x^3 + y^10 + y^17", "y^5 + x^3 + x^19", 34, True),
}


@attrs.frozen(kw_only=True)
class BivariateBicycle:
    """Bivariate bicycle codes (Bravyi et al., arXiv:2308.07915): H_X = [A | B] and H_Z = [B^T | A^T].

    A and B are polynomials in two commuting shifts with x^l = y^m = 1, and n = 2 l m. Give a preset, or l, m,
    a and b. Without m they are generalised bicycle codes. Polynomials of three terms each get the paper's
    seven layers of CNOTs, which follow the order of the terms.
    """

    preset: str | None = qc.setting(None, "a published code, as n-k-d", choices=tuple(_PRESETS), size=True)
    l: int | None = qc.setting(None, "the period of x", minimum=1)  # noqa: E741 (the paper's symbol)
    m: int | None = qc.setting(None, "the period of y", minimum=1)
    a: str | None = qc.setting(None, 'the polynomial A, such as "x^3 + y + y^2"')
    b: str | None = qc.setting(None, 'the polynomial B, such as "y^3 + x + x^2"')

    def __attrs_post_init__(self) -> None:
        qc.require_preset_or(self, ["l", "a", "b"], optional=["m"])

    def build(self) -> qc.StabilizerCode:
        orders = _PRESETS[self.preset].orders if self.preset else (self.l or 1, self.m or 1)
        a, b = (self._terms(key, orders) for key in "ab")
        for published in _PRESETS.values():
            if published.orders == orders and (set(a), set(b)) == tuple(
                set(_parse(text, orders)) for text in (published.a, published.b)
            ):
                return two_block_code(
                    a, b, orders, distance=published.distance, distance_is_bound=published.distance_is_bound
                )
        return two_block_code(a, b, orders)

    def _terms(self, key: str, orders: tuple[int, int]) -> list[Monomial]:
        text = getattr(_PRESETS[self.preset] if self.preset else self, key)
        with qc.about_setting(key, text):
            terms = _parse(text, orders)
        if "y" in text.lower() and not (self.preset or self.m):
            raise qc.SettingError(key, text, "y has no period; give m")
        if not terms:
            raise qc.SettingError(key, text, f"its terms all cancel, since x^{orders[0]} = y^{orders[1]} = 1")
        return terms


def _parse(text: str, orders: tuple[int, int]) -> list[Monomial]:
    return parse_polynomial(text, dict(zip("xy", orders, strict=True)))


@qc.hookimpl
def qeccat_codes() -> dict[str, type]:
    return {"bb": BivariateBicycle}
