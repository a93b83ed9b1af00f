"""Balanced products over any finite group."""

from collections.abc import Callable
from typing import Any, TypeVar

import attrs
import numpy as np
from numpy.typing import NDArray

import qeccat_core as qc
from qeccat_product.blocks import Factor, block_product, require_product_size
from qeccat_product.groups import Group

T = TypeVar("T")

# Tiew and Breuckmann, arXiv:2411.03302: H_X = [p1(x) | p2(y)] with x^3 = y^3. Our H_X holds the transpose of
# the second matrix, so that one is p2 with its exponents negated.
_PRESETS = {
    "72-8-8": ("C12", "1 + a + a^5", "1 + a^-1 + a^-8"),
    "90-8-10": ("C15", "1 + a + a^5", "1 + a^-2 + a^-7"),
    "144-8-12": ("C24", "1 + a + a^5", "1 + a^-1 + a^-11"),
}


@attrs.frozen(kw_only=True)
class BalancedProduct:
    """The balanced product of two codes that a group acts on (Breuckmann and Eberhardt, arXiv:2012.09271).

    Each code is a matrix over the group's algebra, such as "1 + a, b; 0, a^2 b", where a, b, ... are the
    group's generators. Its entries multiply from the left in the first code and from the right in the second,
    so the group acts freely on both from the other side, abelian or not. The hypergraph product of the two
    is divided by that action. The presets are from Tiew and Breuckmann (arXiv:2411.03302).
    """

    preset: str | None = qc.setting(None, "a published code, as n-k-d", choices=tuple(_PRESETS), size=True)
    group: str | tuple[tuple[int, ...], ...] | None = qc.setting(
        None, 'such as "C12", "D5", "S4", "A5", "C7:C3" or "C3 x S3"; or generators, as in [[1,2,0], [1,0,2]]'
    )
    first: str | None = qc.setting(None, "the first check matrix: commas part entries, and semicolons rows")
    second: str | None = qc.setting(None, "the second check matrix; by default the same as the first")
    subgroup: str | None = qc.setting(
        None,
        'divide by the subgroup that these words generate, as in "a^3, b"; by default by the whole group',
    )

    def __attrs_post_init__(self) -> None:
        qc.require_preset_or(self, ["group", "first"], optional=["second", "subgroup"])

    def build(self) -> qc.StabilizerCode:
        if self.preset is not None:
            name, a, b = _PRESETS[self.preset]
            code = BalancedProduct(group=name, first=a, second=b, subgroup="a^3").build()
            return attrs.evolve(code, distance=int(self.preset.rpartition("-")[2]))
        group = self._parsed("group", Group)
        shape1, terms1 = self._parsed("first", group.matrix)
        shape2, terms2 = (shape1, terms1) if self.second is None else self._parsed("second", group.matrix)
        subgroup = list(range(group.order))
        if self.subgroup is not None:
            subgroup = self._parsed(
                "subgroup", lambda words: group.span(map(group.element, words.split(",")))
            )
        size = group.order**2 // len(subgroup)
        require_product_size((*shape1, len(terms1)), (*shape2, len(terms2)), size)
        pairs = _Pairs(group, subgroup)
        commuting = [
            *pairs.left(group.centraliser(terms1[:, 2])),
            *pairs.right(group.centraliser(terms2[:, 2])),
        ]
        return block_product(
            Factor(shape1, terms1[:, 0], terms1[:, 1], pairs.left(terms1[:, 2])),
            Factor(shape2, terms2[:, 0], terms2[:, 1], pairs.right(terms2[:, 2])),
            site_symmetries={move.tobytes(): move for move in commuting}.values(),
            facts={"group_order": group.order, "divided_by": len(subgroup)},
        )

    def _parsed(self, key: str, parse: Callable[[Any], T]) -> T:
        with qc.about_setting(key, getattr(self, key)):
            return parse(getattr(self, key))


class _Pairs:
    """Pairs of elements, where (g h, g') is the same as (g, h g') for h in the subgroup.

    Each class has one pair (t, g') whose t is the first of its coset; it is site `coset * order + g'`.
    """

    def __init__(self, group: Group, subgroup: list[int]) -> None:
        self.table, self.order = group.table, group.order
        self.leaders = np.unique(group.table[:, subgroup].min(axis=1))
        members = group.table[self.leaders[:, None], subgroup]
        self.coset, self.rest = np.empty((2, group.order), np.int64)  # g = leaders[coset[g]] rest[g]
        self.coset[members], self.rest[members] = np.arange(len(self.leaders))[:, None], subgroup

    def left(self, elements: Any) -> NDArray[np.int64]:
        """For each element a, where (t, g') goes: to (a t, g')."""
        moved = self.table[np.ix_(np.asarray(elements, int), self.leaders)]
        return self._sites(self.coset[moved], self.table[self.rest[moved]])

    def right(self, elements: Any) -> NDArray[np.int64]:
        """For each element b, where (t, g') goes: to (t, g' b)."""
        return self._sites(np.arange(len(self.leaders))[None], self.table.T[np.asarray(elements, int), None])

    def _sites(self, cosets: NDArray[Any], elements: NDArray[Any]) -> NDArray[np.int64]:
        return (cosets[:, :, None] * self.order + elements).reshape(-1, len(self.leaders) * self.order)
