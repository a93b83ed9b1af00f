"""LDPC-cat codes, and the cellular-automaton codes that they belong to."""

import attrs

import qeccat_core as qc
from qeccat_ldpccat import lattice
from qeccat_ldpccat.masks import Cells, parse_mask

# Ruiz et al., arXiv:2401.09541: the masks for each distance, level 0 first.
_MASKS = {
    5: "011/001 100/011",
    9: "101/100 101/100 001/101",
    12: "101/001 101/001 100/101 000/111",
    16: "101/010 101/001 001/101 010/101 000/111",
    22: "111/000 111/000 101/100 101/100 001/101 100/101",
}
_WIDTH = 17


@attrs.frozen(kw_only=True)
class LdpcCat:
    """The phase-flip LDPC codes of Ruiz et al. (arXiv:2401.09541), with local checks of weight 4.

    A row has L = 17 + extension qubits, and there are 2L logical qubits.
    """

    distance: int = qc.setting(help="against phase flips: 5, 9, 12, 16 or 22")
    boundary: str = qc.setting("periodic", "whether the columns wrap around", choices=("periodic", "planar"))
    extension: int = qc.setting(0, "extra columns; each adds two logical qubits", minimum=0)

    def __attrs_post_init__(self) -> None:
        if self.distance not in _MASKS:
            raise qc.SettingError("distance", self.distance, f"ldpc-cat has distances {qc.listing(_MASKS)}")

    def build(self) -> qc.StabilizerCode:
        levels = [parse_mask(mask)[1] for mask in _MASKS[self.distance].split()]
        planar = self.boundary == "planar"
        return lattice.stacked(levels, 2, _WIDTH + self.extension, planar=planar, distance=self.distance)


@attrs.frozen(kw_only=True)
class Automaton:
    """A phase-flip code from your own cellular-automaton rule (Ruiz et al., arXiv:2401.09541).

    A mask such as "101/100" lists its rows from the bottom; a check is the marked qubits and an apex above
    their centre. Give `masks`, one for each level, or one `stencil` to tile over a torus.
    """

    width: int = qc.setting(help="qubits in a row", minimum=1)
    masks: tuple[str, ...] | str | None = qc.setting(None, "one mask for each level, level 0 first")
    boundary: str = qc.setting(
        "periodic", "with masks: whether the columns wrap", choices=("periodic", "planar")
    )
    stencil: str | None = qc.setting(None, "one mask, placed at every site of a torus")
    height: int | None = qc.setting(None, "with a stencil: rows of the torus", minimum=1)

    def __attrs_post_init__(self) -> None:
        if (self.masks is None) == (self.stencil is None):
            raise qc.InputError("give either masks or a stencil")
        if (self.stencil is None) != (self.height is None):
            raise qc.InputError("a stencil needs a height, and masks take none: their number fixes it")
        if self.stencil is not None and self.boundary == "planar":
            raise qc.SettingError("boundary", self.boundary, "a stencil is tiled over a torus; use masks")

    def build(self) -> qc.StabilizerCode:
        if self.stencil is not None and self.height is not None:
            depth, cells = _parse("stencil", self.stencil)
            return lattice.torus(cells, depth, self.height, self.width)
        texts = self.masks.replace(",", " ").split() if isinstance(self.masks, str) else self.masks or ()
        masks = [_parse("masks", text) for text in texts]
        if len({depth for depth, _ in masks}) != 1:
            raise qc.SettingError("masks", self.masks, "it needs one or more masks, all with as many rows")
        return lattice.stacked(
            [cells for _, cells in masks], masks[0][0], self.width, planar=self.boundary == "planar"
        )


def _parse(key: str, text: str) -> tuple[int, Cells]:
    with qc.about_setting(key, text):
        return parse_mask(text)


@qc.hookimpl
def qeccat_codes() -> dict[str, type]:
    return {"ldpc-cat": LdpcCat, "automaton": Automaton}
