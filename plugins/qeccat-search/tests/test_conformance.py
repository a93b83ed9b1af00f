import subprocess
import sys

import qeccat_core as qc
from qeccat_core.testing import check_component
from qeccat_search import Space


def test_the_components_conform():
    listed = qc.create("space", "listed", codes=[{"name": "repetition", "distance": 3}])
    check_component("space", listed)
    assert isinstance(listed, Space)
    check_component("job", qc.create("job", "search", logical_qubits=2, error_per_cycle=1e-6))
    check_component("section", qc.create("section", "search"))


def test_the_entry_module_is_light():
    script = "import sys, qeccat_search; sys.exit(bool({'numba', 'matplotlib', 'scipy'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
