from qeccat_core.testing import check_noise
from qeccat_erasure import Erasure


def test_conformance():
    check_noise(Erasure(p=0.1, measurement=0.05))
