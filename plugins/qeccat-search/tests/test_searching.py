import json
import math
import shutil
from pathlib import Path

import numpy as np
import pytest

import qeccat_core as qc
import qeccat_report
from qeccat_certify import verify
from qeccat_core.cli import main
from qeccat_custom import read_matrix
from qeccat_search import read_search, wording

SAMPLE = Path(__file__).with_name("samples") / "search-1.json"


def line(n, *taps):
    return {"name": "line", "n": n, "taps": list(taps)}


def says(*found):
    return {"space": {"name": "says", "found": list(found)}}


def timeless(value):
    if isinstance(value, dict):
        return {key: timeless(item) for key, item in value.items() if key != "seconds"}
    return [timeless(item) for item in value] if isinstance(value, list) else value


def exact_error(table, p_z=0.02, p_x=1e-5):
    """Every error is decoded, and weighed by its probability."""
    code = qc.configure("code", table).built
    checks, logicals = code.x_checks.toarray(), code.logical_x.x.toarray()
    errors = (np.arange(1 << code.n)[:, None] >> np.arange(code.n) & 1).astype(np.uint8)
    decoder = qc.create("decoder", "bp-osd").compile(qc.FaultModel(checks, logicals, np.full(code.n, p_z)))
    failed = (decoder.decode(errors @ checks.T % 2) != errors @ logicals.T % 2).any(axis=1)
    weights = errors[failed].sum(axis=1)
    per_shot = np.sum(p_z**weights * (1 - p_z) ** (code.n - weights))
    return 1 - (1 - per_shot) ** (1 / code.k) + code.n * p_x / code.k


@pytest.fixture(scope="module")
def done(small, tmp_path_factory):
    folder = tmp_path_factory.mktemp("done")
    return folder, small(folder, tables={"plot": None}, max_screened=5)


def test_the_winner_is_the_one_that_brute_force_finds(done):
    _, found = done
    costs = {}
    for table in (line(n, *taps) for n in range(5, 10) for taps in ([0, 1], [0, 1, 2], [0, 2])):
        code = qc.configure("code", table).built
        if (error := exact_error(table)) <= 6e-4:
            costs[-(-2 // code.k) * code.qubits, error] = table
    (qubits, error), row = min(costs), wording.winner_of(found)
    assert (found.verdict, row.total_qubits, row.code) == ("meets", qubits, costs[qubits, error])
    assert row.interval[0] < error < row.interval[1] <= 6e-4
    assert row.bit_flip_bound == pytest.approx(row.n * 1e-5 / row.k, rel=0.03)
    cheaper = [each for each in found.frontier if each.total_qubits < qubits]
    assert {each.verdict for each in cheaper} == {"misses"}
    for each in cheaper:
        assert each.error_per_cycle == pytest.approx(exact_error(each.code), rel=0.3)
    assert {each.reason for each in found.dropped} == {"a check is too heavy", "a check is not local"}


def test_the_confirmation_is_fresh_and_by_both_methods(done):
    folder, found = done
    fresh, about = found.confirmation, qc.read_log(folder).about
    readings = list(wording.confirmations(found))
    assert [key for key in about if about[key].get("seed") == fresh.seed != 3] == [r.id for r in readings]
    assert list(about)[-len(readings) :] == [r.id for r in readings]  # after the search has ended
    assert fresh.method.method == {"name": "splitting", "chains": 16}
    assert fresh.direct[0].noise_factor == 1 and fresh.direct[0].failures < 10 <= fresh.direct[-1].failures
    assert fresh.method_at_reach.noise == fresh.direct[-1].noise != fresh.method.noise and fresh.agree
    assert wording.winner_of(found).interval == fresh.method.interval
    assert [row.name for row in found.frontier if row.verdict == "meets"] == [found.winner]


def test_each_code_comes_with_files_that_hold(done, tmp_path):
    folder, found = done
    for row in found.frontier:
        files = {key: folder / name for key, name in row.files.items()}
        assert read_matrix(files["x_checks"]) == qc.configure("code", row.code).built.x_checks
        assert verify(files["certificate"]).verdict == "verified"
        assert json.loads(files["certificate"].read_text())["distance"]["lower"] == row.distance
        assert files["layout"].read_bytes().startswith(b"\x89PNG")
        assert len(files["places"].read_text().splitlines()) == 1 + row.total_qubits // row.blocks
        assert qc.memory_points(qc.Experiment.read(files["experiment"]))
    for row in (found.frontier[0], wording.winner_of(found)):
        quiet = {"plot.enabled": False}
        (again,) = qc.run(folder / row.files.experiment, out=tmp_path, workers=1, overrides=quiet).points
        total = again.per_cycle_per_logical + again.bit_flips_per_cycle_per_logical
        assert (again.id, total) == (row.measurement.id, row.error_per_cycle)
    results = qc.read_results(folder)
    assert read_search(folder) == found == results.search
    assert {"search.png", "search.csv", *found.frontier[0].files.values()} <= set(results.files)
    assert "Meets the target" in (folder / "report.html").read_text()


def test_a_search_resumes(small, done, tmp_path):
    folder, found = done
    log = (folder / "batches.jsonl").read_bytes()
    for share in (0.7, 1):
        (tmp_path / "batches.jsonl").write_bytes(log[: int(share * len(log))])
        again = small(tmp_path, max_screened=5)
        for row, other in zip(again.frontier, found.frontier, strict=True):
            row["files"] = other.files  # no pictures were drawn
        assert timeless(again) == timeless(found)
    assert (tmp_path / "batches.jsonl").read_bytes() == log


def test_a_cluster_gives_the_same(small):
    from distributed import LocalCluster

    quick = {"tables": {"space": {"name": "lines", "longest": 6}}, "method": "direct", "max_screened": 2}
    quick |= {"raise_noise": 2, "max_failures": 5, "confirm_failures": 5}
    loopback = {"host": "127.0.0.1", "protocol": "tcp://", "scheduler_port": 0, "dashboard_address": None}
    loopback |= {"scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"}}
    with LocalCluster(n_workers=1, threads_per_worker=2, processes=False, **loopback) as cluster:
        spread = small(options={"scheduler": cluster.scheduler_address}, **quick)
        assert cluster.scheduler.n_tasks > 10
    assert timeless(spread) == timeless(small(**quick))


def test_one_pool_serves_many_stages(small, monkeypatch):
    executor, started = qc.registry().components("executor")["local"], []
    start = executor.start
    monkeypatch.setattr(executor, "start", lambda *given: started.append(given[1]) or start(*given))
    small(method="direct", max_screened=2)
    assert len(started) <= 3 and {"qeccat-search", "qeccat-stranger", "qeccat-osd"} <= set(started[-1])


def test_nothing_that_a_space_says_is_trusted(small):
    straight = [[at, 0] for at in range(6)]
    found = small(
        tables=says(
            7,
            {"code": line(5, 0, 1, 2), "distance": 9, "counts": [1]},
            {"code": line(4, 0, 2), "distance": 9},
            {"code": line(6, 0, 1, 2), "data": straight[:5] + [[9, 0]]},
            {"code": line(6, 0, 1, 2), "data": straight, "ancillas": [[at, 3] for at in range(4)]},
            {"code": line(6, 0, 1, 2), "data": [[0, 0]] * 6},
            {"code": line(6, 0, 1, 2, 3)},
            {"code": line(30, 0, 1, 2)},
            {"code": line(5, 0, 1)},
            {"code": {"name": "lime"}},
        ),
        until="count",
        min_distance=3,
        max_qubits=20,
        max_blocks=1,
    )
    ((row,), stages) = found.frontier, {each.stage: each.codes for each in found.stages}
    assert (row.n, row.distance, row.light_operators[:3], row.verdict) == (5, 3, [2, 1, 0], "not measured")
    assert (stages["explore"], stages["limits"], stages["screen"]) == (16, 2, 0)
    assert {each.reason: each.codes for each in found.dropped} == {
        "a check is not local": 2,
        "no valid layout": 1,
        "a check is too heavy": 1,
        "too many qubits": 1,
        "too many blocks": 1,
        "cannot be built": 1,
        "distance too low": 1,
    }
    assert any('did you mean "line"' in warning for warning in found.warnings)


def test_the_count_tells_codes_of_one_size_and_distance_apart(small):
    """The words of `many` repeat four bits of even weight; those of `few` are a simplex word and a bit."""
    many, few = line(8, 0, 1, 2, 3), line(8, 0, 1, 3)
    for most, expected in ((1, [(few, [3, 4, 0])]), (2, [(few, [3, 4, 0]), (many, [6, 0, 0])])):
        codes = says({"code": line(8, 0, 3)}, {"code": many}, {"code": few})
        found = small(tables=codes, until="count", locality=None, check_weight=None, max_screened=most)
        assert [(row.code, row.light_operators[:3]) for row in found.frontier] == expected
        assert {(row.total_qubits, row.distance) for row in found.frontier} == {(13, 4)}


def test_a_stray_light_operator_does_not_hide_the_bulk(small, tmp_path):
    """Repetition codes side by side. On three weights alone, the one of distance 3 would rank first."""

    def chains(*lengths):
        ends = np.cumsum(lengths)
        checks = [[at, at + 1] for at in range(ends[-1] - 1) if at + 1 not in ends]
        np.savetxt(
            path := tmp_path / f"{lengths[0]}.txt", qc.BinaryMatrix.from_supports(checks, ends[-1]), "%d"
        )
        return {"code": {"name": "css", "x_checks": str(path)}}

    stray, bulk = chains(3, *[6] * 10), chains(4, 4, 4, *[6] * 7, 9)
    found = small(tables=says(stray, bulk), until="count", max_screened=2)
    assert [row.light_operators[:4] for row in found.frontier] == [[3, 0, 7, 0], [1, 0, 0, 10]]


def test_only_codes_that_would_be_chosen_are_verified(small):
    claims = [{"code": line(n, 0, 1, 2), "distance": 2 * n // 3, "counts": [1]} for n in range(5, 15)]
    found = small(tables=says(*claims), until="count", max_screened=2)
    assert [each.codes for each in found.stages[1:4]] == [10, 2, 2]


def test_bit_flips_can_miss_the_target_alone(small):
    noise = {"noise": {"name": "independent", "p_z": 0.02, "p_x": 3e-4}}
    found = small(tables=says({"code": line(7, 0, 1)}) | noise, method="direct", confirm_shots=50_000)
    (row,) = found.frontier
    assert found.verdict == "misses" and row.measurement.simulated_interval[1] < 6e-4
    assert "No code is shown to meet" in (said := wording.conclusion(found)) and "Bit flips alone" in said


def test_a_method_that_direct_sampling_contradicts_meets_nothing(small):
    found = small(tables=says({"code": line(6, 0, 1, 2)}), method="hopeful", direct_shots=50_000)
    assert found.frontier[0].interval[1] < 6e-4 < exact_error(line(6, 0, 1, 2))
    assert (found.verdict, found.confirmation.agree) == ("undecided", False)
    assert "contradicts" in wording.conclusion(found) and "lower rate" in found.warnings[0]


@pytest.mark.parametrize(
    ("settings", "verdict", "words"),
    [
        ({"until": "measure"}, "unconfirmed", "Only fresh seeds"),
        ({"confirm_shots": 10, "direct_shots": 500}, "undecided", "holds the target"),
        ({"max_shots": 10}, "not measured", "No code has a rate"),
        ({"max_qubits": 5}, "no code", "max_qubits = 26"),
        ({"raise_noise": 1, "direct_shots": 9}, "meets", "Meets the target: 26 qubits, 2x[[7,1,7]]"),
    ],
)
def test_each_end_reads_well(small, tmp_path, settings, verdict, words):
    found = small(tmp_path, tables=says({"code": line(7, 0, 1)}), **settings)
    assert found.verdict == verdict and words in wording.conclusion(found)
    for report in ("report.txt", "report.html"):
        assert words in " ".join((tmp_path / report).read_text().split())
    assert (verdict == "meets") == any("too few failures" in each for each in found.warnings)


def test_gate_orders_and_photon_numbers(small):
    orders = [line(6, 1, 0, 2), line(6, 0, 1, 2), line(6, 0, 2), line(6, 2, 1, 0)]
    tables = says({"code": line(6, 0, 1, 2), "orders": orders})
    tables |= {"noise": {"name": "cat", "kappa_ratio": 1e-3}, "decoder": None}
    settings = {"level": None, "method": "direct", "max_failures": 300, "error_per_cycle": 2e-3}
    (row,) = (found := small(tables=tables, mean_photons=[2, 3, 4, 6, 12, 24], **settings)).frontier
    assert [each.code.taps for each in row.gate_orders] == [[0, 1, 2], [1, 0, 2], [2, 1, 0]]
    assert row.code == min(row.gate_orders, key=lambda each: each.simulated_per_cycle).code
    assert any("other checks" in warning for warning in found.warnings)
    tried = {each.noise.mean_photons: each.error_per_cycle for each in row.photon_numbers}
    assert row.mean_photons == min(tried, key=tried.get) and len(tried) >= 2 and not {2, 24} & set(tried)
    assert row.bit_flip_bound == pytest.approx(12 / 2 * 0.5 * math.exp(-2 * row.mean_photons))


def test_listed_codes_of_any_family_by_the_command(tmp_path, capsys):
    """A repetition code has the greater distance for its size, but cannot see these bit flips."""
    (tmp_path / "five.txt").write_text("XZZXI\nIXZZX\nXIXZZ\nZXIXZ\n")
    (file := tmp_path / "any.toml").write_text(
        'code = [{name = "repetition", sweep.distance = [3, 5]}, {name = "surface", distance = 3},\n'
        '  {name = "stabilizer", checks = "five.txt", label = "=five"}]\n'
        'noise = {name = "biased", p = 0.005, bias = 1}\n'
        "plot.enabled = false\n"
        '[search]\nlogical_qubits = 1\nerror_per_cycle = 1e-3\nlevel = "code-capacity"\nmethod = "direct"\n'
    )
    assert main(["search", str(file), "--out", str(tmp_path / "out"), "--workers", "1"]) == 0
    assert max(map(len, capsys.readouterr().out.replace(str(tmp_path), "").splitlines())) <= 80
    found = read_search(tmp_path / "out")
    row = wording.winner_of(found)
    assert (found.verdict, row.n, row.distance, row.measurement.basis) == ("meets", 5, 3, "both")
    assert row.light_operators is None and "could not be counted" in found.warnings[0]
    assert "'=five" in (tmp_path / "out/search.csv").read_text()
    assert verify(tmp_path / "out" / row.files.certificate).verdict == "verified"


@pytest.mark.parametrize(
    ("tables", "settings", "message"),
    [
        ({"noise": None}, {}, r"\[noise\] is missing"),
        ({"space": None}, {}, "nothing to search"),
        ({"space": {"name": "line"}}, {}, 'did you mean "lines"'),
        ({"code": {"name": "ldpc-cat", "distance": 6}}, {}, "code.distance = 6"),
        ({"noise": {"name": "cat", "sweep": {"mean_photons": [5, 6]}}}, {}, "go in search.mean_photons"),
        ({"noise": {"name": "cat", "mean_photons": 5}}, {"mean_photons": [6, 7]}, "in one place"),
        ({}, {"mean_photons": 6}, "has no photon number"),
        ({}, {"mean_photons": []}, "1 to 100 numbers"),
        ({}, {"raise_noise": 100}, "search.raise_noise = 100"),
        ({}, {"rounds": 3}, "search.rounds = 3"),
        ({}, {"max_qubits": 1}, "search.max_qubits = 1"),
        ({}, {"logical_qubits": None}, "search.logical_qubits is missing"),
        ({}, {"method": {"name": "splitting", "chain": 3}}, 'did you mean "chains"'),
        ({}, {"sweep": {"locality": [3, 4]}}, "neither repeated nor swept"),
        (says({"code": line(5, 0, 1), "distnce": 3}), {}, 'space "says".*did you mean "distance"'),
        (says({"code": "line"}), {}, r"must be a \[code\] table"),
        (says({"code": line(5, 0, 1), "counts": [-1]}), {}, "counts must be a whole number"),
        (says("line"), {}, "no candidate"),
        (says(*[{"code": {}}] * 1001), {}, "limit of 1,000"),
        (says({"code": line(9, 0, 1, 2)}) | {"decoder": {"name": "mwpm"}}, {}, "3 detectors"),
    ],
)
def test_bad_input(small, tables, settings, message):
    with pytest.raises(qc.InputError, match=message):
        small(tables=tables, **settings)


def test_a_file_without_a_search_is_refused(tmp_path, capsys):
    (file := tmp_path / "plain.toml").write_text("memory = {}\n")
    assert main(["search", str(file)]) == 2
    assert "plain.toml: [search] is missing" in capsys.readouterr().err


def test_the_stored_sample_still_opens(done, tmp_path):
    stored = read_search(SAMPLE)
    row = wording.winner_of(stored)
    assert (stored.format, stored.verdict, row.total_qubits, row.distance) == (1, "meets", 34, 5)
    assert stored.keys() <= done[1].keys() and row.keys() <= done[1].frontier[0].keys()
    results = {"format": 1, "points": [], "search": stored}
    assert qeccat_report.write(results, tmp_path / "report.html") == []
    assert wording.conclusion(stored) in (tmp_path / "report.html").read_text()
    shutil.copy(SAMPLE, later := tmp_path / "search.json")
    later.write_text(later.read_text().replace('"format": 1', '"format": 2', 1))
    with pytest.raises(qc.InputError, match="newer qeccat"):
        read_search(tmp_path)
