"""Fibre-bundle codes."""

import random

import attrs
import numpy as np

import qeccat_core as qc
from qeccat_classical import ClassicalFamily
from qeccat_product.blocks import Factor, block_product, require_product_size


@attrs.frozen(kw_only=True)
class FibreBundle:
    """A ring twisted over a classical code (Hastings, Haah and O'Donnell, arXiv:2009.03921).

    Each bit and check of the base carries a copy of the ring, and each edge of the base's Tanner graph turns
    the ring by its twist. With no twists this is the hypergraph product of the base and the ring.
    """

    base: ClassicalFamily = qc.setting(help="see `qeccat list classical`", kind="classical")
    fibre: int = qc.setting(help="the length of the ring", minimum=2)
    twists: tuple[int, ...] | str = qc.setting(
        "random", '"random", "none", or one number for each 1 of the base\'s check matrix, row by row'
    )
    twist_step: int = qc.setting(1, "random twists are multiples of this", minimum=1)
    seed: int = qc.setting(0, "picks the random twists", minimum=0)

    def __attrs_post_init__(self) -> None:
        if isinstance(self.twists, str) and self.twists.lower() not in ("random", "none"):
            raise qc.SettingError("twists", self.twists, 'it must be "random", "none" or a list of numbers')
        if self.fibre % self.twist_step:
            raise qc.SettingError("twist_step", self.twist_step, f"it must divide fibre = {self.fibre}")

    def build(self) -> qc.StabilizerCode:
        base = self.base.build().checks
        require_product_size((*base.shape, base.nnz), (1, 1, 2), self.fibre)
        ring = np.arange(self.fibre)
        turn = np.roll(ring, -1)
        moves = (np.array(self._twists(base.nnz), int)[:, None] + ring) % self.fibre
        return block_product(
            Factor(base.shape, *base.entries(), moves),
            Factor((1, 1), np.zeros(2, int), np.zeros(2, int), np.array([ring, turn])),
            site_symmetries=[turn],
        )

    def _twists(self, edges: int) -> list[int]:
        if isinstance(self.twists, str):
            stream = random.Random(self.seed)  # whose random() is the same in every version of Python
            choices = self.fibre // self.twist_step if self.twists.lower() == "random" else 1
            return [int(stream.random() * choices) * self.twist_step for _ in range(edges)]
        if len(self.twists) != edges:
            reason = f"the base has {edges} edges, so it needs {edges} twists and not {len(self.twists)}"
            raise qc.SettingError("twists", self.twists, reason)
        return [twist % self.fibre for twist in self.twists]
