"""The minimum-cut check, against a listing of every logical operator."""

import itertools

import attrs
import numpy as np
import pytest

import qeccat_core as qc
from qeccat_core.testing import small_codes
from qeccat_statevector import feedback
from qeccat_statevector.corrections import AnyPauli, Matched
from qeccat_statevector.cuts import CutCheck
from qeccat_statevector.planar import NotPlanar, Planar
from qeccat_window import Stream

MWPM = qc.create("decoder", "mwpm")
PLANAR = [
    qc.create("code", "surface", distance=3),
    qc.create("code", "surface", distance=5),
    qc.create("code", "surface", distance_x=3, distance_z=4),
    qc.create("code", "xzzx", distance=4),
    small_codes()["chain"],
]


def depolarizing(p):
    return qc.create("noise", "depolarizing", p=p)


def span(checks):
    return np.array(list(itertools.product([0, 1], repeat=checks.shape[0])), int) @ checks.toarray() % 2


def sides(code):
    """For X and for Z in the CSS frame: every product of checks, and every logical operator."""
    frame = code.css_frame
    css = code.hadamard(frame)
    logicals = code.logical_x.hadamard(frame).x, code.logical_z.hadamard(frame).z
    return [
        (span(checks), span(checks) ^ logical.toarray())
        for checks, logical in zip((css.x_checks, css.z_checks), logicals, strict=True)
    ]


def errors(code, seed):
    rng = np.random.default_rng(seed)
    return (rng.random((60, code.n)) < np.linspace(0, 0.7, 60)[:, None]).astype(np.uint8)


@pytest.mark.parametrize("code", PLANAR)
def test_a_cut_is_the_fewest_qubits_missing_from_a_logical_operator(code):
    planar, some = Planar.of(code), errors(code, 0)
    for graph, (_, logicals) in zip((planar.x, planar.z), sides(code), strict=True):
        assert graph.distance == logicals.sum(axis=1).min()
        assert graph.min_cuts(some).tolist() == ((1 - some) @ logicals.T).min(axis=1).tolist()


def test_what_fails_has_a_lighter_rival_of_the_other_class():
    code = PLANAR[1]
    some, (_, logicals) = errors(code, 1), sides(code)[0]
    some = some[some.any(axis=1)]
    _, passes = CutCheck(Planar.of(code), 1).judge(some, 0 * some)
    assert 5 <= passes.sum() <= len(some) - 5
    for error in some[~passes]:
        assert (logicals ^ error).sum(axis=1).min() < error.sum()


@pytest.mark.parametrize(
    "code", [*PLANAR, small_codes()["five-qubit"], qc.create("code", "toric", distance=3)]
)
def test_a_chosen_pauli_is_of_its_class_and_on_planar_codes_the_lightest(code):
    memory = qc.Memory(code=code, noise=depolarizing(0), level="phenomenological")
    planar = Planar.of(code) if code in PLANAR else None

    def flips(x, z):
        return [each.anticommutes(qc.Paulis(x, z)).T.toarray() for each in (code.checks, memory.observables)]

    wanted = flips(errors(code, 2), errors(code, 3))
    chosen = (Matched(memory, planar) if planar else AnyPauli(memory)).paulis(*wanted)
    assert np.array_equal(np.hstack(flips(*chosen)), np.hstack(wanted))
    for part, (products, _) in zip(planar.turned(*chosen), sides(code), strict=True) if planar else ():
        assert np.array_equal(part.sum(axis=1), (part[:, None] ^ products).sum(axis=2).min(axis=1))


@pytest.mark.parametrize("code", PLANAR[:2])
def test_the_check_catches_a_bad_decoder_and_passes_a_good_one(code, monkeypatch):
    def contrary(stream, detections, push=Stream.push):
        """Clears the same checks as matching, with the opposite logical effect."""
        if correction := push(stream, detections):
            correction.observables[:, 0] ^= correction.checks.any(axis=1)
        return correction

    settings = dict(cycles=60, runs=60, every=60, level="phenomenological")
    (good,) = feedback(code, depolarizing(1e-3), MWPM, **settings)
    monkeypatch.setattr(Stream, "push", contrary)
    (bad,) = feedback(code, depolarizing(1e-3), MWPM, **settings)
    assert good.cut_check.checked == good.corrections > 15 and good.cut_check.failed <= 2
    assert bad.cut_check.failed == bad.cut_check.checked > 15
    assert bad.x_errors + bad.z_errors > 8 and bad.cut_check.passed_errors == 0


def test_the_check_changes_no_count_and_its_bar_can_be_raised():
    def last(**settings):
        return list(feedback(PLANAR[0], depolarizing(0.003), MWPM, cycles=12, runs=10, every=12, **settings))[
            -1
        ]

    usual, off, strict = last(), last(cut_check=False), last(min_cut=4)
    assert attrs.evolve(usual, cut_check="it was turned off") == off
    assert usual.cut_check.failed < strict.cut_check.failed == off.corrections


@pytest.mark.parametrize(
    "code, why",
    [
        (small_codes()["five-qubit"], "CSS"),
        (qc.create("code", "toric", distance=3), "2 logical qubits"),
        (
            qc.StabilizerCode.css(
                *[[[1, 0, 1, 0, 1, 0, 1], [0, 1, 1, 0, 0, 1, 1], [0, 0, 0, 1, 1, 1, 1]]] * 2
            ),
            "3 checks",
        ),
        (qc.StabilizerCode.css([[1, 1, 0], [0, 1, 1], [1, 0, 1]]), "two boundaries"),
    ],
)
def test_it_says_where_it_does_not_apply(code, why):
    with pytest.raises(NotPlanar, match=why):
        Planar.of(code)
    arguments = code, depolarizing(0), qc.create("decoder", "bp-osd")
    (readout,) = feedback(*arguments, cycles=1, level="phenomenological", simulator="frame")
    assert "does not apply" in readout.cut_check and why in readout.cut_check
    with pytest.raises(qc.InputError, match="min_cut.*does not apply"):
        feedback(*arguments, cycles=1, min_cut=2, simulator="frame")
