import subprocess
import sys
from pathlib import Path

import pytest

import qeccat_core as qc
from qeccat_certify import certify, verify
from qeccat_core.testing import small_codes

SAMPLE = Path(__file__).parent / "samples" / "format-1.json"


def test_the_commands_are_registered():
    assert {"certify", "verify", "catalog"} <= set(qc.registry().components("command"))


@pytest.mark.parametrize("name", list(small_codes()))
def test_the_cores_small_codes(name, tmp_path):
    certify(small_codes()[name], tmp_path / "code.json")
    assert verify(tmp_path / "code.json").verdict == "verified"


def test_the_stored_sample_verifies_without_the_algebra_that_built_it():
    script = f"""
import sys, qeccat_core, qeccat_certify, qeccat_distance
assert not {{"numba", "h5py"}} & set(sys.modules), "the entry module is heavy"
for name in ("core.gf2.kernels", "distance.cyclic", "distance.search", "distance.split"):
    sys.modules["qeccat_" + name] = None
qeccat_core.BinaryMatrix._fill = qeccat_core.BinaryMatrix.__init__ = None
report = qeccat_certify.verify({str(SAMPLE)!r})
assert report.verdict == "verified", report
assert [f.claim for f in report.findings if f.status != "verified"] == ["origin", "curves"], report
"""
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
