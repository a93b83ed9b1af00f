"""Every member of the LDPC-cat family, at any photon number and noise; and which codes a layout takes."""

import math

import attrs
import pytest

import qeccat_core as qc
from qeccat_estimate.architectures.ldpc_laws import carried_laws

TINY = {"name": "custom", "logical_qubits": 100, "cnots": 1}


@pytest.mark.parametrize("distance", [5, 9, 12, 16, 22])
def test_the_qubits_are_those_of_the_planar_code(estimate, distance):
    row = estimate(algorithm=TINY, architecture="ldpc-cat", code={"name": "ldpc-cat", "distance": distance})
    code = qc.create("code", "ldpc-cat", distance=distance, boundary="planar", extension=33)
    assert (row.code_distance, row.data_qubits, row.syndrome_qubits) == (distance, code.n, len(code.checks))
    gates = code.checks.x.nnz
    assert 1 <= row.bit_flip_error / (gates * 0.5 * math.exp(-2 * row.mean_photons) / code.k) < 1.05


def test_longer_algorithms_get_larger_members(run):
    sweep = {"algorithm.cnots": [10**power for power in range(1, 11)]}
    rows = run(algorithm=TINY, architecture="ldpc-cat", estimate={"sweep": sweep}).estimates
    distances = [row.code_distance for row in rows]
    assert distances == sorted(distances) and set(distances) >= {5, 9, 12, 22}
    assert all(row.failure_probability_high <= 1 / 3 for row in rows if row.code_distance < 22)


@pytest.mark.parametrize("photons", [{}, {"mean_photons": 19}, {"mean_photons": 11}, {"mean_photons": 30.5}])
def test_there_is_always_a_machine_or_a_cause(run, photons):
    sweep = {"noise.kappa_ratio": [0.0, 1e-6, 1e-5, 3e-5, 1e-4, 3e-4, 1e-2]}
    tables = {"algorithm": [{"name": "ecdlp-256"}, TINY], "architecture": "ldpc-cat"}
    rows = run(noise={"name": "cat", **photons}, estimate={"sweep": sweep}, **tables).estimates
    assert {row.status for row in rows} == {"feasible", "infeasible"}
    for row in rows:
        if row.infeasible:
            assert row.infeasible.term in ("phase flips", "bit flips")
        elif row.rate_source != "published":
            assert row.phase_flip_interval[0] <= row.phase_flip_error <= row.phase_flip_interval[1]


@pytest.mark.parametrize(
    "photons, ratio, low, high",
    [(11, 1e-4, 2.0e-10, 7.1e-10), (11, 1e-5, 4.0e-16, 2.5e-15), (21, 1e-5, 4.4e-16, 3.9e-15)],
)
def test_the_carried_band_holds_what_splitting_measures_at_distance_22(photons, ratio, low, high):
    law = carried_laws()[22]
    band = [attrs.evolve(law, shift=shift).rate(ratio, mean_photons=photons) for shift in (-1.96, 1.96)]
    assert band[0] < low < high < band[1]


@pytest.mark.parametrize(
    "distance, noise, is_warned",
    [
        (22, {}, True),
        (22, {"mean_photons": 11}, True),
        (22, {"mean_photons": 19, "kappa_ratio": 3e-5}, True),
        (22, {"mean_photons": 11, "kappa_ratio": 1e-4}, False),
        (9, {}, False),
    ],
)
def test_an_extrapolation_to_low_noise_warns_of_the_decoders_floor(estimate, distance, noise, is_warned):
    code = {"name": "ldpc-cat", "distance": distance}
    row = estimate(algorithm=TINY, architecture="ldpc-cat", code=code, noise={"name": "cat", **noise})
    assert row.status == "feasible" and any("error floor" in text for text in row.warnings) == is_warned


@pytest.mark.parametrize(
    "tables, words",
    [
        (
            {"code": "bb"},
            r'"bb", but the architecture "ldpc-cat" can lay out the code "ldpc-cat".*\[design\]',
        ),
        ({"code": [{"name": "ldpc-cat"}, {"name": "repetition"}]}, '"repetition", but'),
        ({"code": {"name": "ldpc-cat", "distance": 10}}, "5, 9, 12, 16 and 22"),
        ({"code": {"name": "ldpc-cat", "boundry": "planar"}}, "boundry"),
        ({"code": {"name": "repetition", "distance": 4}, "architecture": "repetition-cat"}, "3, 5, 7"),
        ({"code": "repetition", "architecture": "scaling-law"}, r"no \[code\]"),
        ({"decoder": "mwpm"}, r"nothing reads \[decoder\]"),
        ({"decoder": "mwpm", "estimate": {"rates": "measured"}}, "Installed decoders that take the ldpc-cat"),
    ],
)
def test_a_code_or_decoder_that_does_not_suit_is_refused(run, tables, words):
    with pytest.raises(qc.InputError, match=words):
        run(**{"architecture": "ldpc-cat", **tables})
