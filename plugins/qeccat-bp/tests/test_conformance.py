import subprocess
import sys

import pytest

from qeccat_bp import BeliefPropagation
from qeccat_core.testing import check_decoder


@pytest.mark.parametrize("method", ["min-sum", "product-sum"])
@pytest.mark.parametrize("schedule", ["flooding", "layered"])
def test_conformance(method, schedule):
    check_decoder(BeliefPropagation(method=method, schedule=schedule), always_explains=False)


def test_numba_loads_with_the_first_shot():
    script = """
import sys, qeccat_core as qc
decoder = qc.create("decoder", "bp").compile(qc.FaultModel([[1, 1, 0], [0, 1, 1]], [[1, 0, 0]], [0.1] * 3))
assert "numba" not in sys.modules
assert decoder.decode([[1, 0]]).tolist() == [[1]] and "numba" in sys.modules
"""
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
