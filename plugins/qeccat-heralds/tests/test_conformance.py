"""A library has no component to check, so this checks what it promises the decoders."""

import numpy as np
import pytest

import qeccat_core as qc
from qeccat_heralds import conditioned


def test_a_herald_counts_as_its_likeliest_fault_and_lowers_the_others():
    # Detector 1 heralds nothing (0.01) or a flip of detector 0 (0.09), which also happens unheralded (0.2).
    faults = qc.FaultModel([[1, 1, 0], [0, 1, 1]], [[1, 1, 0]], [0.2, 0.09, 0.01], heralds=[1])
    given = conditioned(faults, graph=True)
    syndromes, fired = given.split(np.array([[1, 1], [1, 0]], np.uint8))
    assert syndromes.tolist() == [[0], [1]]
    assert given.corrections(fired, syndromes).tolist() == [[0, 1, 0], [1, 0, 0]]
    undone = 0.1 * 0.8 + 0.9 * 0.2
    assert given.weights == pytest.approx([np.log(4)])
    assert given.levels.weights == pytest.approx([np.log((1 - undone) / undone)], abs=1e-3)
