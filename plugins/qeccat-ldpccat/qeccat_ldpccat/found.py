"""The memory that examples/searches/smaller_memory.toml finds."""

import attrs

import qeccat_core as qc
from qeccat_ldpccat.automaton import Automaton

_DISTANCE = 15
_SHAPE = """
    ..++++++++++++++++++++++++++++++++++++++++++++++++++...
    ..++++++++++++++++++++++++++++++++++++++++++++++++++...
    aEajaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaffaaFj...
    .kkGbgbglbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbHH.
    .IcmncoccccccccccccccccccccccccccccccccccccccccchhccpoJ
    .qrstdudddddddddddddddddddddddddddddddddddddddvddd.wix.
    .yi.zAeeBeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeCeDx.K.
"""
_MASKS = """
    00101/00001 10100/01000 10100/10000 00001/00101 10000/01100 00101/00001 10100/01000 10100/10000
    000/111 00101/00001 00100/11000 10100/01000 00100/11000 10100/10000 10100/10000 10000/10100
    00011/00001 00001/00101 00001/00101 100/110 00001/00101 00001/00101 10100/10000 100/101 00010/00011
    10000/11000 00000/00111 10000/01100 10000/01100 10000/11000 00001/00001 011/000 010/100 10000/01000
    010/010 00000/11000 001/010
"""
_ORDERS = """
    1203 1203 1023 1023 1032 0213 1302 0123 0213 1302 0132 0213 0213 2031 1032 0123 1203 2301 0213 0123
    0123 1203 0231 0231 1302 0231 0213 1302 1230 0123 012 012 203 013 012 012 021
"""


@attrs.frozen(kw_only=True)
class LdpcCat624:
    """A planar [362,100,15] phase-flip code that qeccat's search found: 100 logical qubits on 624 cat qubits.

    Its checks have at most 4 qubits, within 3 by 3 sites, and take four layers of gates.
    """

    def automaton(self) -> Automaton:
        """The same code as an `automaton`, to vary it."""
        return Automaton(shape=_SHAPE, masks=_MASKS, orders=_ORDERS, boundary="planar")

    def build(self) -> qc.StabilizerCode:
        return attrs.evolve(self.automaton().build(), distance=_DISTANCE)

    def places(self) -> list[tuple[int, int]]:
        """The (column, row) of each data qubit."""
        return self.automaton().places()
