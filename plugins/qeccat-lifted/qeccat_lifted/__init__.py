"""Lifted-product codes."""

from typing import NamedTuple

import attrs

import qeccat_core as qc
from qeccat_lifted.bases import Written, parse_base
from qeccat_lifted.product import BaseMatrix, Known, lifted_product

__all__ = ["BaseMatrix", "LiftedProduct", "lifted_product", "parse_base"]


class _Published(NamedTuple):
    lift: int
    base: str
    distance: int
    second_base: str | None = None
    distance_is_bound: bool = False


def _circulant(first_row: str) -> str:
    """Each row is the one before, shifted right."""
    entries = first_row.split()
    return "; ".join(" ".join(entries[-row:] + entries[:-row]) for row in range(len(entries)))


_PRESETS = {
    # Roffe et al., arXiv:2202.01702
    "416-18-20": _Published(13, "0 11 7 12; 1 8 1 8; 11 0 4 8; 6 2 4 12", 20, distance_is_bound=True),
    # Xu et al., arXiv:2308.08648. The names hold their upper bounds; `qeccat distance` proves ours.
    "544-80-12": _Published(16, "0 0 0 0 0; 0 2 4 7 11; 0 3 10 14 15", 12),
    "714-100-16": _Published(21, "0 0 0 0 0; 0 4 5 7 17; 0 14 18 12 11", 16),
    "1020-136-20": _Published(30, "0 0 0 0 0; 0 2 14 24 25; 0 16 11 14 13", 16),
    # Panteleev and Kalachev, arXiv:1904.02703. Their H_X is [A | b I] with b = 1 + x + x^6, so H2 is b^T.
    "882-24-24": _Published(63, _circulant("27 - - - - 0 54"), 24, "1 + x^-1 + x^-6", True),
    "882-48-16": _Published(63, _circulant("27 - - 0 18 27 0"), 16, "1 + x^-1 + x^-6"),
}


@attrs.frozen(kw_only=True)
class LiftedProduct:
    """Lifted-product codes (Panteleev and Kalachev, arXiv:2012.04068): the hypergraph product of two matrices
    whose entries are circulants.

    Give a preset, or lift and base. A base matrix is written "0 2 -; 1+x 4 0", or as a list of rows. A number
    e stands for the shift x^e, a dash for zero, and anything with an x in it is a polynomial.
    """

    preset: str | None = qc.setting(
        None, "a published code, as n-k-d with the paper's bound on d", choices=tuple(_PRESETS), size=True
    )
    lift: int | None = qc.setting(None, "the size of the circulants", minimum=1, maximum=qc.limits.QUBITS)
    base: Written | None = qc.setting(None, "the first factor")
    second_base: Written | None = qc.setting(None, "the second factor; by default the same as the first")
    bias_tailored: bool = qc.setting(
        False, "a Hadamard on the second block of qubits, for biased noise (Roffe et al., arXiv:2202.01702)"
    )

    def __attrs_post_init__(self) -> None:
        qc.require_preset_or(self, ["lift", "base"], optional=["second_base"])

    def build(self) -> qc.StabilizerCode:
        first, second = _factors(_PRESETS[self.preset] if self.preset else self)
        for published in _PRESETS.values():
            if published.lift == first.lift and _same(_factors(published), (first, second)):
                known = Known(distance=published.distance, distance_is_bound=published.distance_is_bound)
                return lifted_product(first, second, bias_tailored=self.bias_tailored, **known)
        return lifted_product(first, second, bias_tailored=self.bias_tailored)


def _factors(source: _Published | LiftedProduct) -> tuple[BaseMatrix, BaseMatrix]:
    def parse(key: str) -> BaseMatrix:
        with qc.about_setting(key, getattr(source, key)):
            return parse_base(getattr(source, key), source.lift or 1)

    first = parse("base")
    return first, first if source.second_base is None else parse("second_base")


def _same(some: tuple[BaseMatrix, ...], others: tuple[BaseMatrix, ...]) -> bool:
    return all(a.shape == b.shape and a.binary() == b.binary() for a, b in zip(some, others, strict=True))


@qc.hookimpl
def qeccat_codes() -> dict[str, type]:
    return {"lifted-product": LiftedProduct}
