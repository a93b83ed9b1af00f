"""What is claimed of the memory that the search found."""

import hashlib
import json

import numpy as np
import pytest

import qeccat_core as qc
from qeccat_ldpccat import LdpcCat624


def test_it_keeps_the_limits_of_the_published_memory():
    code, places = qc.create("code", "ldpc-cat-624"), np.array(LdpcCat624().places())
    assert (code.n, code.k, code.qubits, code.is_phase_flip) == (362, 100, 624, True)
    assert code.has_own_schedule and code.schedule.depth == 4
    assert len(np.unique(places, axis=0)) == code.n
    for check in code.x_checks.supports():
        assert len(check) <= 4 and np.ptp(places[check], axis=0).max() < 3


def test_its_distance_certificate_verifies(tmp_path):
    certify = pytest.importorskip("qeccat_certify")
    code, path = qc.create("code", "ldpc-cat-624"), tmp_path / "memory.json"
    claim = certify.certify(code, path)["distance"]
    assert claim["lower"] == claim["upper"] == code.distance == 15
    assert certify.verify(path).verdict == "verified"


def test_its_gates_are_those_that_were_measured():
    """Its measured rate holds for this circuit alone. Another one needs another name."""
    visits = json.dumps(qc.create("code", "ldpc-cat-624").schedule.visits.tolist())
    assert hashlib.sha256(visits.encode()).hexdigest()[:16] == "506a64e130a01b00"
