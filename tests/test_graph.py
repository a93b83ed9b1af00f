"""The decoding graph, and the pitfalls that every decoder built on it must avoid."""

import itertools
import pickle
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse

import qeccat_core as qc

CHAIN = [[1, 1, 0], [0, 1, 1]]


@pytest.fixture(params=["mwpm", "union-find"])
def decoder(request):
    return qc.create("decoder", request.param)


def pieces(checks, observables, owners):
    return qc.Pieces(qc.BinaryMatrix(checks), qc.BinaryMatrix(observables), np.array(owners))


def code_capacity(code, noise, basis="both"):
    memory = qc.Memory(code=code, noise=noise, level="code-capacity", basis=basis)
    return memory, qc.create("simulator", "direct").prepare(memory)


@pytest.mark.parametrize(
    "priors, merged", [([0.1, 0.2], 0.26), ([1e-30, 2e-30], 3e-30), ([0.9, 0.2], 0.74), ([0.5, 0.1], 0.5)]
)
def test_identical_faults_become_one_edge_with_the_likelier_source(priors, merged):
    graph = qc.decoding_graph(qc.FaultModel([[1, 1]], [[1, 1]], priors))
    assert graph.edges.priors == pytest.approx([merged], rel=1e-12, abs=0)
    assert graph.sources.tolist() == [np.argmax(priors)]
    assert graph.ends.tolist() == [[0, -1]]


def test_links_leave_out_what_needs_no_decision():
    # Parallel to a lighter one, that lighter one, undetectable, certain, impossible.
    faults = qc.FaultModel([[1, 1, 0, 0, 1], [1, 1, 0, 1, 0]], np.eye(5), [0.01, 0.8, 0.1, 1, 0])
    graph = qc.decoding_graph(faults)
    assert sorted(graph.sources) == [0, 1, 2, 3]
    assert graph.sources[graph.links].tolist() == [1]
    assert graph.weights == pytest.approx([np.log(4)])
    assert graph.residual(np.zeros((1, 2), np.uint8)).tolist() == [[1, 0]]


def test_pieces_count_in_place_of_their_fault():
    split = pieces([[1, 0], [1, 1], [0, 1]], [[1, 1]], [0, 0])
    graph = qc.decoding_graph(qc.FaultModel([[1, 1], [0, 1], [1, 0]], [[0, 1]], [0.1, 0.2], pieces=split))
    assert graph.ends.tolist() == [[0, 1], [1, 2]]
    assert graph.edges.priors == pytest.approx([0.26, 0.1])
    assert graph.sources.tolist() == [1, -1]


def test_only_detections_that_cannot_matter_are_ignored():
    rng = np.random.default_rng(1)
    for _ in range(50):
        supports = [rng.choice(30, rng.choice([1, 2], p=[0.2, 0.8]), replace=False) for _ in range(24)]
        checks = qc.BinaryMatrix.from_supports(supports, 30).T
        graph = qc.decoding_graph(qc.FaultModel(checks, rng.random((1, 24)) < 0.1, 0.1))
        dense = checks.toarray().astype(int)
        part = scipy.sparse.csgraph.connected_components(dense @ dense.T)[1]
        ends = graph.ends[graph.links]
        bounded = np.isin(part, part[ends[ends[:, 1] < 0, 0]])
        watched = np.isin(part, part[ends[graph.link_flips.toarray()[0] == 1, 0]])
        assert np.array_equal(graph.relevant(np.ones((1, 30), np.uint8))[0], watched | ~bounded)


def test_a_wide_fault_splits_into_the_likeliest_pieces_with_its_flips():
    supports = [[0, 1, 2, 3], [0, 1], [2, 3], [0, 2], [1, 3], [0, 3], [1, 2]]
    checks = qc.BinaryMatrix.from_supports(supports, 4).T
    faults = qc.FaultModel(checks, [[1, 0, 0, 1, 0, 0, 1]], [0.01, 0.3, 0.3, 0.01, 0.01, 0.1, 0.1])
    split = qc.with_pieces(faults).pieces
    assert split.checks.T.supports() == [[0, 3], [1, 2]]
    assert split.owners.tolist() == [0, 0]


def test_a_fault_on_three_detectors_is_refused_unless_impossible(decoder):
    checks = [[1, 1], [0, 1], [0, 1]]
    with pytest.raises(qc.InputError, match='fault 1 touches 3 detectors.*"bp-osd"'):
        decoder.compile(qc.FaultModel(checks, [[1, 0]], [0.1, 1e-300]))
    assert decoder.compile(qc.FaultModel(checks, [[1, 0]], [0.1, 0])).decode([1, 0, 0]) == [1]


def test_pieces_are_matched_apart_and_corrected_as_whole_faults(decoder):
    split = pieces([[1, 0], [1, 1], [0, 1]], [[1, 1]], [0, 0])
    compiled = decoder.compile(qc.FaultModel([[1], [0], [1]], [[0]], 0.1, pieces=split))
    assert compiled.decode([[1, 1, 0], [0, 1, 1], [1, 0, 1]]).tolist() == [[1], [1], [0]]
    assert compiled.correct([[1, 0, 1], [0, 0, 0]]).tolist() == [[1], [0]]
    with pytest.raises(qc.DecodingError, match="whole faults"):
        compiled.correct([1, 1, 0])


def test_the_lighter_parallel_edge_wins_on_the_smallest_torus(decoder):
    code = qc.create("code", "toric", distance=2)
    faults = code_capacity(code, qc.create("noise", "bit-flip", p=0.1), "z")[1].faults
    columns = faults.checks.toarray().T
    assert (len(columns), len(np.unique(columns, axis=0))) == (8, 4)
    for lighter, detections in enumerate(columns):
        priors = np.where(np.arange(8) == lighter, 0.11, 0.1)
        compiled = decoder.compile(qc.FaultModel(faults.checks, faults.observables, priors))
        assert np.flatnonzero(compiled.correct(detections)).tolist() == [lighter]
        assert np.array_equal(compiled.decode(detections), faults.observables.toarray()[:, lighter])


@pytest.mark.parametrize("bit_flips", [0, 1e-30])
def test_xzzx_with_next_to_no_bit_flips_corrects_two_phase_flips(decoder, bit_flips):
    code = qc.create("code", "xzzx", distance=5)
    memory, problem = code_capacity(code, qc.create("noise", "independent", p_x=bit_flips, p_z=0.1))
    supports = [*itertools.combinations(range(code.n), 1), *itertools.combinations(range(code.n), 2)]
    errors = qc.BinaryMatrix.from_supports(supports, code.n).toarray()
    predicted = problem.compile(decoder).decode(code.checks.x.apply(errors))
    assert np.array_equal(predicted, memory.observables.x.apply(errors))


def test_an_undetectable_fault_is_in_the_failure_rate(decoder):
    faults = qc.FaultModel([[1, 0]], [[1, 1]], [0.2, 0.03])
    detections, flips = faults.sample(20_000, 1)
    assert np.mean(decoder.compile(faults).decode(detections) != flips) == pytest.approx(0.03, abs=0.005)


@pytest.mark.parametrize("form", ["csr", "csc", "coo"])
def test_sparse_input_with_a_stored_zero(decoder, form):
    checks = scipy.sparse.coo_matrix(([1, 1, 0, 1, 1], ([0, 0, 0, 1, 1], [0, 1, 2, 1, 2]))).asformat(form)
    assert decoder.compile(qc.FaultModel(checks, np.eye(3), 0.1)).correct([0, 1]).tolist() == [0, 0, 1]
    assert checks.nnz == 5


def test_any_graph_with_any_priors_gets_a_possible_explanation(decoder):
    rng = np.random.default_rng(2)
    for seed in range(150):
        detectors, count = rng.integers(2, 25), rng.integers(1, 90)
        degrees = rng.choice(3, count, p=[0.05, 0.1, 0.85])
        checks = qc.BinaryMatrix.from_supports(
            [rng.choice(detectors, d, False) for d in degrees], detectors
        ).T
        priors = rng.choice([0, 1e-300, 1e-9, 0.05, 0.2, 0.4999, 0.5, 0.7, 1], count)
        faults = qc.FaultModel(checks, np.eye(count), priors)
        detections = faults.sample(20, seed)[0]
        chosen = decoder.compile(faults).correct(detections)
        assert np.array_equal(checks.apply(chosen), detections)
        assert not chosen[:, priors == 0].any() and chosen[:, priors == 1].all()


@pytest.mark.parametrize("code", ["surface", "toric"])
def test_decode_and_correct_break_ties_alike(decoder, code):
    noise = qc.create("noise", "bit-flip", p=0.1)
    faults = code_capacity(qc.create("code", code, distance=6), noise, "z")[1].faults
    compiled, detections = decoder.compile(faults), faults.sample(5000, 3)[0]
    assert np.array_equal(compiled.decode(detections), faults.observables.apply(compiled.correct(detections)))


def test_a_model_with_no_links(decoder):
    compiled = decoder.compile(qc.FaultModel(np.zeros((2, 0)), np.zeros((1, 0)), []))
    assert compiled.decode([[0, 0]]).tolist() == [[0]]
    assert compiled.correct([[0, 0]]).shape == (1, 0)
    with pytest.raises(qc.DecodingError):
        compiled.decode([0, 1])


def test_a_model_with_no_observables(decoder):
    compiled = decoder.compile(qc.FaultModel(CHAIN, np.zeros((0, 3)), 0.1))
    assert compiled.decode([[1, 0]]).shape == (1, 0)
    assert compiled.correct([[1, 0]]).tolist() == [[1, 0, 0]]


@pytest.mark.parametrize("shots", [1, 5000])
def test_a_byte_that_is_no_bit_is_refused_in_a_batch_of_any_size(decoder, shots):
    detections = np.zeros((shots, 2), np.uint8)
    detections[-1, 1] = 2
    with pytest.raises(qc.InputError, match="use 0 or 1"):
        decoder.compile(qc.FaultModel(CHAIN, np.eye(3), 0.1)).decode(detections)


def test_a_used_decoder_pickles(decoder):
    compiled = decoder.compile(qc.FaultModel(CHAIN, np.eye(3), 0.1))
    assert compiled.decode([1, 1]).tolist() == pickle.loads(pickle.dumps(compiled)).decode([1, 1]).tolist()


@pytest.mark.skipif(not Path("/proc/self/statm").exists(), reason="reads Linux's count of resident pages")
def test_memory_levels_off(decoder):
    faults = qc.FaultModel(np.eye(200, 201) + np.eye(200, 201, 1), np.eye(1, 201), 0.1)
    detections = faults.sample(2, 1)[0]

    def resident_pages(builds):
        for _ in range(builds):
            decoder.compile(faults).decode(detections)
        return int(Path("/proc/self/statm").read_text().split()[1])

    settled = resident_pages(100)
    assert resident_pages(900) - settled < 1000  # 4 MB; keeping each decoder would take over 15 MB


def edge_priors(faults):
    edges = qc.decoding_graph(faults).edges
    keys = zip(edges.checks.T.supports(), edges.observables.T.supports(), strict=True)
    return dict(zip(map(str, keys), edges.priors, strict=True))


def test_merging_keeps_the_graph_and_so_does_what_follows():
    rng = np.random.default_rng(3)
    for _ in range(60):
        supports = [rng.choice(4, rng.integers(1, 3), replace=False) for _ in range(6)]
        checks, flips = (
            qc.BinaryMatrix.from_supports(supports, 4).T,
            qc.BinaryMatrix(rng.random((1, 6)) < 0.3),
        )
        groups = [
            rng.permutation(np.unique(checks.toarray(), axis=1, return_index=True)[1]) for _ in range(14)
        ]
        groups = [group[: rng.integers(1, 4)] for group in groups]
        sums, parts = qc.BinaryMatrix.from_supports(groups, 6).T, np.concatenate(groups)
        owners = np.repeat(np.arange(14), [len(group) for group in groups])
        split = qc.Pieces(checks.take_columns(parts), flips.take_columns(parts), owners)
        faults = qc.FaultModel(
            checks @ sums, flips @ sums, rng.choice([0, 1e-20, 0.1, 0.3, 0.8], 14), pieces=split
        )
        merged = faults.merged()
        shuffled = merged.take_faults(rng.permutation(merged.num_faults))
        for model in (merged, merged.merged(), shuffled, merged.restrict(range(4), [0])):
            assert edge_priors(model) == pytest.approx(edge_priors(faults), rel=1e-9, abs=0)


def test_a_whole_wide_fault_merges_into_its_split_twin():
    split = pieces([[1, 0], [1, 0], [0, 1]], [[0, 0]], [1, 1])
    merged = qc.FaultModel(np.ones((3, 2)), [[0, 0]], [0.2, 0.1], pieces=split).merged()
    assert qc.decoding_graph(merged).edges.priors == pytest.approx([0.26, 0.26])
