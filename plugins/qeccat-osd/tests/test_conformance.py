import pytest

from qeccat_core.testing import check_decoder
from qeccat_osd import BPOSD


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"osd_order": 0},
        {"osd_order": 60, "method": "product-sum"},
        {"osd_method": "exhaustive"},
        {"osd_method": "descent", "schedule": "layered", "posteriors": "mean", "ensemble": 3},
        {"preset": "fast"},
        {"preset": "best"},
        {"preset": "accurate", "method": "product-sum"},
    ],
    ids=str,
)
def test_conformance(settings):
    check_decoder(BPOSD(**settings))
