import pytest

import qeccat_core as qc
from qeccat_core.testing import check_component
from qeccat_factory_y import YState
from qeccat_magic import Simulable


def test_conforms():
    check_component("factory", YState())
    assert isinstance(YState(), Simulable)


def test_it_cannot_serve_an_estimate():
    with pytest.raises(qc.InputError, match="cannot make Toffolis"):
        YState().designs(None)


@pytest.mark.parametrize(
    "settings, words", [({"color_distance": 4}, "odd"), ({"color_distance": 11}, "at least")]
)
def test_bad_sizes(settings, words):
    with pytest.raises(qc.InputError, match=words):
        YState(**settings)
