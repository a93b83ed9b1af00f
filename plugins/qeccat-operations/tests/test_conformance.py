import pytest

import qeccat_core as qc
from qeccat_core.testing import check_component
from qeccat_operations.testing import check_operation


@pytest.mark.parametrize("name", ["prepare", "measure", "transversal-cnot", "measure-xx", "surgery-cnot"])
def test_conforms(name):
    check_operation(qc.create("operation", name))


def test_the_job_and_the_command_conform():
    check_component("job", qc.create("job", "operations"))
    assert "export-operations" in qc.registry().components("command")
