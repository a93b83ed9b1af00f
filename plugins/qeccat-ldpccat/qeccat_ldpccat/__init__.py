"""LDPC-cat codes, and the cellular-automaton codes that they belong to."""

import attrs

import qeccat_core as qc
from qeccat_ldpccat import lattice
from qeccat_ldpccat.automaton import Automaton
from qeccat_ldpccat.found import LdpcCat624
from qeccat_ldpccat.masks import parse_mask
from qeccat_ldpccat.space.automata import Automata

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
        return self._lattice().code(distance=self.distance)

    def places(self) -> list[tuple[int, int]]:
        """The (column, row) of each data qubit."""
        return self._lattice().places()

    def _lattice(self) -> lattice.Lattice:
        levels = [parse_mask(mask)[1] for mask in _MASKS[self.distance].split()]
        return lattice.stack(levels, 2, _WIDTH + self.extension, planar=self.boundary == "planar")


@qc.hookimpl
def qeccat_codes() -> dict[str, type]:
    return {"ldpc-cat": LdpcCat, "ldpc-cat-624": LdpcCat624, "automaton": Automaton}


@qc.hookimpl(optionalhook=True)
def qeccat_spaces() -> dict[str, type]:
    return {"automaton": Automata}
