"""The code `automaton`."""

import attrs

import qeccat_core as qc
from qeccat_ldpccat import lattice
from qeccat_ldpccat.masks import Cells, parse_mask, parse_order
from qeccat_ldpccat.shapes import parse_shape

Words = tuple[str, ...] | str | None


@attrs.frozen(kw_only=True)
class Automaton:
    """A phase-flip code from your own cellular-automaton rule (Ruiz et al., arXiv:2401.09541).

    A mask such as "101/100" lists its rows from the bottom; a check is the marked qubits and an apex above
    their centre. Give `masks`, one for each level, or one `stencil` to tile over a torus. With a `shape`,
    each site names its own mask.
    """

    width: int | None = qc.setting(None, "qubits in a row; needed unless there is a shape", minimum=1)
    masks: Words = qc.setting(None, "one mask for each level, level 0 first; or for each letter of a shape")
    boundary: str = qc.setting(
        "periodic", "with masks and a width: whether the columns wrap", choices=("periodic", "planar")
    )
    stencil: str | None = qc.setting(None, "one mask, placed at every site of a torus")
    height: int | None = qc.setting(None, "with a stencil: rows of the torus", minimum=1)
    shape: Words = qc.setting(
        None, 'a planar code\'s rows from the bottom: "." no qubit, "+" a free one, a to z and A to Z an apex'
    )
    orders: Words = qc.setting(
        None, 'for each mask, the layers of the gates on its apex and its marked qubits, such as "3012"'
    )

    def __attrs_post_init__(self) -> None:
        if (self.masks is None) == (self.stencil is None):
            raise qc.InputError("give either masks or a stencil")
        if self.shape is not None and (self.width is not None or self.stencil is not None):
            raise qc.InputError("a shape takes masks, and no width or stencil: it gives every site itself")
        if self.shape is None and self.width is None:
            raise qc.InputError("width is missing: give the qubits in a row, or a shape")
        if (self.stencil is None) != (self.height is None):
            raise qc.InputError("a stencil needs a height, and masks take none: their number fixes it")
        if self.stencil is not None and self.boundary == "planar":
            raise qc.SettingError("boundary", self.boundary, "a stencil is tiled over a torus; use masks")

    def build(self) -> qc.StabilizerCode:
        return self._lattice().code(self._orders())

    def places(self) -> list[tuple[int, int]]:
        """The (column, row) of each data qubit."""
        return self._lattice().places()

    def _lattice(self) -> lattice.Lattice:
        depth, masks = self._masks()
        if self.width is None:
            return lattice.drawn(parse_shape(_words(self.shape), len(masks)), masks, depth)
        if self.height is not None:
            return lattice.tile(masks[0], depth, self.height, self.width)
        return lattice.stack(masks, depth, self.width, planar=self.boundary == "planar")

    def _masks(self) -> tuple[int, list[Cells]]:
        key, texts = ("masks", _words(self.masks)) if self.stencil is None else ("stencil", [self.stencil])
        masks = []
        for text in texts:
            with qc.about_setting(key, text):
                masks.append(parse_mask(text))
        if len({depth for depth, _ in masks}) != 1:
            raise qc.SettingError("masks", self.masks, "it needs one or more masks, all with as many rows")
        return masks[0][0], [cells for _, cells in masks]

    def _orders(self) -> list[list[int]] | None:
        if self.orders is None:
            return None
        masks, texts, orders = self._masks()[1], _words(self.orders), []
        if len(texts) != len(masks):
            raise qc.SettingError("orders", self.orders, f"it needs one for each mask, so {len(masks)}")
        for text, cells in zip(texts, masks, strict=True):
            with qc.about_setting("orders", text):
                orders.append(parse_order(text, len(cells) + 1))
        return orders


def _words(value: Words) -> list[str]:
    return value.replace(",", " ").split() if isinstance(value, str) else list(value or ())
