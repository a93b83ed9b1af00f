import subprocess
import sys

import qeccat_core as qc


def test_the_command_is_registered():
    assert "priors" in qc.registry().components("command")


def test_the_entry_module_is_light():
    script = "import sys, qeccat_priors; sys.exit(bool({'numba', 'scipy', 'stim'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
