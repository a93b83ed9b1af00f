"""The disk cache of kernels never serves code that has since changed."""

import os
import subprocess
import sys

INNER = "from qeccat_core.jit import kernel\n@kernel\ndef inner():\n    return {}\n"
OUTER = """
from inner import inner
from qeccat_core.jit import kernel

@kernel
def outer():
    return inner()

print(outer(), len(outer.stats.cache_hits))
"""


def test_a_kernel_is_compiled_again_when_one_that_it_calls_changes(tmp_path):
    def answer_and_hits():
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        command = [sys.executable, "-B", tmp_path / "outer.py"]
        return subprocess.run(command, env=environment, capture_output=True, check=True).stdout.split()

    (tmp_path / "outer.py").write_text(OUTER)
    (tmp_path / "inner.py").write_text(INNER.format(1))
    assert answer_and_hits() == [b"1", b"0"]
    assert answer_and_hits() == [b"1", b"1"]
    (tmp_path / "inner.py").write_text(INNER.format(2))
    assert answer_and_hits() == [b"2", b"0"]
