import pytest

from qeccat_core.testing import check_code
from qeccat_ldpccat import Automaton, LdpcCat, LdpcCat624


@pytest.mark.parametrize(
    "family",
    [
        LdpcCat(distance=5),
        LdpcCat(distance=22, boundary="planar", extension=1),
        Automaton(width=5, masks="101/100 011/001"),
        Automaton(width=4, masks=("110", "110"), boundary="planar"),
        Automaton(width=3, height=3, stencil="110"),
        Automaton(shape="+++ ab.a", masks="110 111", orders="210 3102"),
        LdpcCat624(),
    ],
)
def test_conforms(family):
    check_code(family)
