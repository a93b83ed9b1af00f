from qeccat_estimate.testing import check_algorithm
from qeccat_qasm import Qasm


def test_conforms(tmp_path):
    (tmp_path / "a.qasm").write_text("input float a; qubit[3] q; ccx q[0], q[1], q[2]; rz(a) q;")
    check_algorithm(Qasm(file=tmp_path / "a.qasm", inputs={"a": 0.1}))
