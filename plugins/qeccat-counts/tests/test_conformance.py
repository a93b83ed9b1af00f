from qeccat_counts import Counts
from qeccat_estimate.testing import check_algorithm


def test_conforms(tmp_path):
    (tmp_path / "counts.json").write_text('{"numQubits": 12, "cczCount": 100, "tCount": 7}')
    check_algorithm(Counts(file=tmp_path / "counts.json"))
