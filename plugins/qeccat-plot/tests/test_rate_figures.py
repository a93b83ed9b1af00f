import math
from xml.etree import ElementTree

import pytest

import qeccat_core as qc
from qeccat_core.cli import main
from qeccat_plot import rates, reference, text

REFERENCE = "code.distance,noise.kappa_ratio,failure_rate\n3,0.001,0.04\n5,0.002,0.05\n9,0.002,0.01\n"


def run(folder, sweep, plot=None, **code):
    experiment = {
        "code": {"name": "repetition", "distance": 3, **code},
        "noise": {"name": "cat", "mean_photons": 11, "kappa_ratio": 1e-3},
        "decoder": {"name": "mwpm"},
        "memory": {"level": "circuit", "basis": "x", "max_shots": 3000, "sweep": sweep},
        "plot": plot or {"enabled": False},
    }
    return qc.run(experiment, out=folder, workers=1)


def legend(figure):
    return [entry.get_text() for entry in figure.legends[0].get_texts()]


@pytest.fixture(scope="module")
def swept(tmp_path_factory):
    folder = tmp_path_factory.mktemp("swept")
    (folder / "theirs.csv").write_text(REFERENCE)
    sweep = {"code.distance": [3, 5], "noise.kappa_ratio": [1e-7, 5e-4, 1e-3, 2e-3]}
    return folder, run(folder, sweep, {"reference": folder / "theirs.csv"}, label="_$\\frac$ <b>&")


def test_the_figure_shows_the_rates_and_their_intervals(swept):
    points = [point for point in swept[1].points[:4] if point.failures]
    line, _, (bars,) = dict(rates.figures(swept[1]))["failure_rate"].axes[0].containers[0]
    assert line.get_xydata().tolist() == [[p.noise.kappa_ratio, p.failure_rate] for p in points]
    assert [list(segment[:, 1]) for segment in bars.get_segments()] == [
        pytest.approx(p.interval) for p in points
    ]


def test_limits_fits_and_published_points_are_in_the_legend(swept):
    assert legend(dict(rates.figures(swept[1]))["per_cycle"])[2:] == [
        "no failures: top of the interval",
        "fit",
        "published",
    ]


def test_a_fit_is_not_drawn_past_the_points_of_its_line(swept):
    results = qc.Results.from_json(qc.to_json(swept[1]))
    results.points[5]["per_cycle_per_logical"] = None
    lines = dict(rates.figures(results))["per_cycle"].axes[0].lines
    assert [line.get_xdata()[0] for line in lines if len(line.get_xdata()) == 30] == [5e-4, 1e-3]


def test_published_points_are_compared_with_ours(swept):
    first, second, unmatched = swept[1].plot.reference
    assert (first.ratio, second.ratio) == (
        swept[1].points[2].failure_rate / 0.04,
        swept[1].points[7].failure_rate / 0.05,
    )
    assert unmatched.ratio is None


def test_files_are_valid_and_can_be_drawn_again(swept, capsys):
    folder, results = swept
    before = {name: (folder / name).read_bytes() for name in results.files if name.endswith(("png", "svg"))}
    assert before["per_cycle.png"].startswith(b"\x89PNG")
    assert not [
        node for node in ElementTree.fromstring(before["per_cycle.svg"]).iter() if node.tag.endswith("}b")
    ]
    for name in before:
        (folder / name).unlink()
    assert main(["plot", str(folder)]) == 0
    assert {name: (folder / name).read_bytes() for name in before} == before
    assert main(["plot", str(folder), "--x", "noise.kapa_ratio"]) == 2
    assert 'did you mean "noise.kappa_ratio"' in capsys.readouterr().err


def test_the_text_plot_has_every_point_that_failed(swept):
    rows = [row.partition("|")[2][:38] for row in text.plot(swept[1]).splitlines()]
    assert sum(len(row.replace(" ", "")) for row in rows) == sum(
        point.failures > 0 for point in swept[1].points
    )


@pytest.mark.parametrize(
    ("sweep", "axis", "lines"),
    [
        (
            {"noise.mean_photons": [4, 8], "code.distance": [3, 5]},
            "photon",
            ["repetition d=3", "repetition d=5"],
        ),
        ({"code.distance": [3, 5]}, "distance", ["repetition"]),
        ({"rounds": [2, 4]}, "rounds", ["repetition"]),
        ({"noise.bit_flip_time": [1, 100, math.inf]}, "bit_flip_time", ["repetition"]),
    ],
)
def test_the_axis_is_what_was_swept(tmp_path, sweep, axis, lines):
    _, figure = next(rates.figures(run(tmp_path, sweep)))
    assert axis in figure.axes[0].get_xlabel() and legend(figure) == lines


def test_a_lone_point_is_drawn_by_its_label(tmp_path):
    _, figure = next(rates.figures(run(tmp_path, {})))
    assert [tick.get_text() for tick in figure.axes[0].get_xticklabels()] == ["repetition"]


def test_a_reference_file_as_spreadsheets_save_it(tmp_path):
    clean, saved = tmp_path / "clean.csv", tmp_path / "saved.csv"
    clean.write_text(REFERENCE)
    rows = REFERENCE.replace(",", ";").replace("0.", "0,").upper().replace("\n", ";\r\n;;;\r\n")
    saved.write_text("Their table\r\n" + rows, "utf-16")
    assert reference.read(saved) == reference.read(clean)
    saved.write_text(
        "code.distance,noise.kappa_ratio,Failure rate (%),Notes\n3,1×10^-3,4,Fig. 2\n5,0.2%,5,\n", "utf-8"
    )
    assert reference.read(saved) == [pytest.approx(row) for row in reference.read(clean)[:2]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a,b\n1,2\n", "needs a header with the column failure_rate"),
        ("noise.p,failure_rate\n0.1\n", "line 2: has 1 cells"),
        ("noise.p,failure_rate\n0.1,7\n", "line 2: failure_rate is 7.0"),
        ("noise.p,failure_rate\n0.1,0.1\n#REF!,0.1\n", 'line 3: noise.p is "#REF!"'),
        ("noise.kapa_ratio,failure_rate\n0.1,0.1\n", 'did you mean "noise.kappa_ratio"'),
    ],
)
def test_a_wrong_reference_is_refused_before_the_run(tmp_path, content, message):
    (tmp_path / "theirs.csv").write_text(content)
    with pytest.raises(qc.InputError, match=message):
        run(tmp_path / "out", {}, {"reference": tmp_path / "theirs.csv"})
    assert not (tmp_path / "out").exists()
