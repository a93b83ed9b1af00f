import pytest

from qeccat_bch import Bch
from qeccat_core.testing import check_code


@pytest.mark.parametrize("length, designed", [(7, 3), (15, 3), (31, 5)])
def test_conforms(length, designed):
    check_code(Bch(length=length, designed_distance=designed))
