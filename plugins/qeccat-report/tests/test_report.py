import copy
import html
import json
import math
import re
import subprocess
import sys
from pathlib import Path
from typing import ClassVar

import attrs
import pytest

import qeccat_core as qc
import qeccat_report as report

HOSTILE = '</title></svg><img id="evil" src="evil.png"><script>document.title = 1</script>" onload="x\' &lt;'
MEMORY = {
    "title": HOSTILE,
    "seed": 1,
    "code": {"name": "repetition", "label": HOSTILE},
    "noise": {"name": "cat", "kappa_ratio": 1e-5, "mean_photons": 15},
    "decoder": {"name": "mwpm"},
    "memory": {
        "level": "circuit",
        "basis": "x",
        "max_shots": 20_000,
        "max_failures": 100,
        "sweep": {"code.distance": [3, 5], "noise.kappa_ratio": [1e-9, 3e-4, 5e-4, 1e-3]},
    },
}
ESTIMATE = {
    "algorithm": {"name": "custom", "logical_qubits": 20, "toffolis": 1000, "label": HOSTILE},
    "architecture": {"name": "repetition-cat", "label": HOSTILE},
    "estimate": {},
}
ONE_POINT = {
    "code": {"name": "repetition", "distance": 3},
    "noise": {"name": "phase-flip", "p": 0.1},
    "decoder": {"name": "mwpm"},
    "memory": {"level": "code-capacity", "basis": "x", "max_shots": 1000},
}


def run(experiment, folder):
    quiet = {"plot": {"enabled": False}} if "plot" in qc.registry().offers("job") else {}
    return qc.run(experiment | quiet, out=folder, workers=1)


def text_of(page, section=None):
    page = re.sub(r'<span class="whole">(.*?)</span>', r"\1", page)
    if section:
        page = next(part for part in page.split("<section") if f"<h2>{section}</h2>" in part)
    return " ".join(html.unescape(re.sub(r"<style>.*</style>|<[^>]*>", " ", page, flags=re.S)).split())


@pytest.fixture(scope="module")
def costed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("costed")
    return run(MEMORY | ESTIMATE, folder), folder / "report.html"


@pytest.fixture
def page_of(tmp_path):
    def page_of(results):
        assert report.write(results, tmp_path / "page.html") == []
        return (tmp_path / "page.html").read_text("utf-8")

    return page_of


@pytest.fixture
def register():
    plugins = []

    def register(**hooks):
        methods = {name: qc.hookimpl(lambda self, found=found: found) for name, found in hooks.items()}
        plugins.append(type("Plugin", (), methods)())
        qc.registry().register(plugins[-1], "a-test")

    yield register
    for plugin in plugins:
        qc.registry().unregister(plugin)
    qc.registry().versions.pop("a-test", None)


def test_the_order_and_the_numbers(costed):
    results, path = costed
    page, (row,) = path.read_text("utf-8"), results.estimates
    headings = re.findall("<h2>(.*?)</h2>", page)
    assert headings[:5] == [
        "The answer",
        "Qubits by role",
        "Error budget by cause",
        "Measured points, fit and operating point",
        "Frontier of qubits against time",
    ]
    answer = text_of(page, "The answer")
    assert f"{row.total_qubits:,} physical qubits" in answer
    assert (
        f"{report.number(row.phase_flip_error)} fitted 95%: {report.number(row.phase_flip_interval[0])}"
        in answer
    )
    for role in ("data", "syndrome", "routing", "factory"):
        qubits = row[f"{role}_qubits"]
        assert f"{role} {qubits:,} {100 * qubits / row.total_qubits:.1f}%" in text_of(page, headings[1])
    errors = row.expected_errors.phase_flips
    share = 100 * errors / -math.log(1 - row.error_budget)
    assert f"phase flips fitted {report.number(errors)} {share:.1f}%" in text_of(page, headings[2])
    assert f"operating point: {report.number(row.phase_flip_error)}, fitted" in text_of(page, headings[3])
    for each in row.assumption_sources:
        assert f"{each.text} {each.source}" in text_of(page, "Assumptions")
    assert row.warnings and all(warning in text_of(page, "Warnings") for warning in row.warnings)
    assert "report.html" in results.files


def test_no_failures_is_a_bound_and_never_a_zero(costed):
    results, path = costed
    point = results.points[0]
    assert point.failures == 0
    assert f"≤ {report.number(point.interval[1])} bound" in text_of(path.read_text("utf-8"), "Points")


def test_points_are_drawn_where_the_ticks_say():
    marks = [
        report.Mark(1e-4, 1e-9),
        report.Mark(1e-2, 1e-3),
        report.Mark(1e-3, None, 0, 1e-6),
        report.Mark(0, 1),
    ]
    x, y = report.Axis("x", log=True), report.Axis("y", log=True)
    markup = report.plot([report.Series(label="a", points=marks)], x=x, y=y).markup
    across = {float(text): at for at, text in re.findall(r'<text x="([\d.]+)%"[^>]*>(.*?)<', markup)}
    down = {float(text): at for at, text in re.findall(r'<text x="-7" y="([\d.]+)%"[^>]*>(.*?)<', markup)}
    drawn = [(float(a), float(b)) for a, b in re.findall(r'<svg x="([\d.]+)%" y="([\d.]+)%"', markup)]
    (top, *_, bottom) = sorted(down, reverse=True)
    slope = (float(down[bottom]) - float(down[top])) / math.log(bottom / top)
    assert slope < 0 and len(drawn) == 3 and "1 point(s) have no place" in markup and "upper limit" in markup
    for mark, place in zip(marks, drawn, strict=False):
        height = float(down[top]) + slope * math.log((mark.y or mark.high) / top)
        assert place == pytest.approx((float(across[mark.x]), height), abs=0.03)


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize(
    "values", [[], [0], [5, 5], [1e-300, 1e300], [-1, 1e-9], [math.inf, math.nan], [1, 1 + 1e-15]]
)
def test_any_range_can_be_plotted(values, log):
    series = report.Series(label="a", points=[report.Mark(value, value) for value in values], line=True)
    markup = report.plot([series], x=report.Axis("x", log), y=report.Axis("y", log)).markup
    places = [float(place) for place in re.findall(r'"([^"]*)%"', markup)]
    assert all(0 <= place <= 100 for place in places) and markup.count("<text") <= 16


def test_the_command_writes_the_same_page(costed, tmp_path):
    _, path = costed
    command = [
        sys.executable,
        "-X",
        "importtime",
        "-m",
        "qeccat_core",
        "report",
        path.parent,
        "--out",
        tmp_path,
    ]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert (tmp_path / "report.html").read_bytes() == path.read_bytes()
    assert "qeccat_report" in done.stderr and not re.search(r"\| +(matplotlib|numba)\n", done.stderr)


def test_a_run_of_the_first_release(page_of):
    stored = Path(__file__).parents[3] / "tests/stored/run-1"
    if not stored.exists():
        pytest.skip("the sample is not beside this plugin")
    results = qc.read_results(stored)
    page = page_of(results)
    assert f"{results.estimates[0].total_qubits:,}" in text_of(page, "The answer")
    assert all(text in text_of(page, "Assumptions") for text in results.estimates[0].assumptions)


def test_it_can_be_switched_off(tmp_path):
    results = run(ONE_POINT, tmp_path)
    (point,) = results.points
    assert f"{report.number(point.failure_rate)} measured" in text_of(
        (tmp_path / "report.html").read_text("utf-8")
    )
    assert "report.html" not in run(ONE_POINT | {"report": {"enabled": False}}, tmp_path).files
    assert not (tmp_path / "report.html").exists()


def test_discards_and_thresholds(tmp_path):
    sweep = {"sweep": {"noise.p": [0.3, 0.45, 0.55, 0.7], "code.distance": [3, 7]}, "max_shots": 2000}
    swept = ONE_POINT | {"memory": ONE_POINT["memory"] | sweep}
    point = run(swept | {"postselect": {"detectors": [0]}}, tmp_path).points[0]
    points = text_of((tmp_path / "report.html").read_text("utf-8"), "Points")
    assert (
        f"{point.discards:,} {report.number(point.acceptance)} measured" in points
        and "per kept shot" in points
    )
    results = run(swept, tmp_path)
    results.thresholds[0] |= {"value": 0.4987, "interval": [0.49, 0.51], "status": "fitted"}
    report.write(results, tmp_path / "report.html")
    answer = text_of((tmp_path / "report.html").read_text("utf-8"), "The answer")
    assert "0.4987 fitted 95%: 0.49 to 0.51" in answer


@pytest.mark.parametrize("ratios", [[1e-2], [1e-5, 2e-5, 1e-4, 1e-2]])
def test_an_infeasible_estimate_says_why(tmp_path, ratios):
    sweep = {"estimate": {"sweep": {"noise.kappa_ratio": ratios}}, "noise": {"name": "cat"}}
    row = run(ESTIMATE | sweep, tmp_path).estimates[-1]
    page = (tmp_path / "report.html").read_text("utf-8")
    assert f"nfeasible because of {row.infeasible.term}" in text_of(page, "The answer")
    assert row.infeasible.fix in text_of(page) and "could not be made" not in page


def test_a_measured_estimate(tmp_path):
    small = {
        "algorithm": {"name": "custom", "logical_qubits": 2, "cnots": 20},
        "noise": {"name": "cat", "kappa_ratio": 3e-4},
        "decoder": {"name": "mwpm"},
        "estimate": {"rates": "measured", "precision": 0.3},
    }
    (row,) = run(ESTIMATE | small, tmp_path).estimates
    page, (low, high) = (tmp_path / "report.html").read_text("utf-8"), row.phase_flip_interval
    told = (
        f"{report.number(row.phase_flip_error)} measured 95%: {report.number(low)} to {report.number(high)}"
    )
    assert told in text_of(page, "The answer")
    rates = text_of(page, "Measured points, fit and operating point")
    assert f"operating point: {report.number(row.phase_flip_error)}, measured" in rates
    assert all(f"{each.role} {each.code_distance} {each.mean_photons}" in rates for each in row.measurements)


@pytest.mark.parametrize("target", [1e-3, 1e-9])
def test_designs(tmp_path, target):
    design = {"logical_qubits": 10, "error_per_cycle": target, "precision": 0.3}
    design |= {"sweep": {"code.distance": [3, 5], "noise.mean_photons": [3, 9]}}
    tables = {"code": {"name": "repetition"}, "noise": {"name": "cat", "kappa_ratio": 3e-4}}
    results = run(tables | {"decoder": {"name": "mwpm"}, "design": design}, tmp_path)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert bool(results.designs) == (target == 1e-3) and results.rejected_designs
    answer = f"{results.designs[0].total_qubits} physical qubits" if results.designs else "None of the 4"
    assert answer in text_of(page, "The answer")
    assert all(row.reason in text_of(page, "Designs") for row in results.designs + results.rejected_designs)
    assert "bit flips alone" in text_of(page, "Designs") and "could not be made" not in page


def test_feedback(page_of):
    readout = {"cycle": 50, "runs": 20, "fidelity": 0.95, "fidelity_interval": [0.75, 0.999]}
    readout |= {"x_per_cycle": 0.0, "x_per_cycle_interval": [0, 4e-3]}
    readout |= {"z_per_cycle": 1e-3, "z_per_cycle_interval": [3e-5, 6e-3]}
    entry = {"point": 1, "code": {"name": "steane"}, "noise": {"name": "cat"}, "readouts": [readout]}
    answer = text_of(page_of({"format": 1, "feedback": [entry]}), "The answer")
    assert all(
        told in answer for told in ("0.95 measured 95%: 0.75 to 0.999", "≤ 4e-3 bound", "1e-3 measured")
    )


def test_a_large_sweep_stays_small(costed, page_of):
    results = copy.deepcopy(dict(costed[0]))
    results["points"] = [p | {"label": f"curve {at}"} for at in range(150) for p in results["points"]]
    (row,) = results["estimates"]
    results["estimates"] = [
        row | {"varied": {"noise.gamma": at}, "warnings": [f"warning {at}"], "fit": None, "tradeoff": None}
        for at in range(500)
    ]
    page = page_of(results)
    assert len(page) < 500_000
    assert "points.csv has them all" in page and "24 of 150 curves" in page and "500 of 500" in page


@attrs.frozen
class Chip:
    """A stranger's section."""

    order: ClassVar[int] = 65

    def sections(self, results):
        sites = [report.Site(HOSTILE, 0, 0, 1.0), report.Site("b", 1, 0, 2.0), report.Site("c", 1, 1)]
        series = [report.Series(label=HOSTILE, points=[report.Mark(1, 2)])]
        blocks = [
            HOSTILE,
            report.chip_map(sites, links=[(HOSTILE, "b")], caption=HOSTILE),
            report.table([HOSTILE], [[report.quantity(1.5, "exact", unit=HOSTILE)]]),
            report.bars([(HOSTILE, 1)], title=HOSTILE),
            report.plot(series, x=report.Axis(HOSTILE), y=report.Axis(HOSTILE)),
        ]
        answer = [report.cards([("the chip", results.get("chip", HOSTILE))])]
        yield report.Section(title=HOSTILE, blocks=blocks, answer=answer, warnings=["a hot chip"])


@attrs.frozen
class Broken:
    """A section with a fault."""

    order: ClassVar[int] = 1

    def sections(self, results):
        return [results["absent"]]


@attrs.frozen
class Late:
    """A job that the report has never heard of."""

    uses: ClassVar = ()
    after: ClassVar = ("plot", "memory", "estimate")
    automatic: ClassVar = True

    @classmethod
    def prepare(cls, experiment):
        return lambda run: run.results.update(chip="came last", new_rows=[{"yield": 0.625}, {"yield": 0.5}])


def test_other_plugins_add_jobs_and_sections(register, tmp_path):
    register(qeccat_sections={"chip": Chip, "broken": Broken}, qeccat_jobs={"zzz": Late})
    assert run(ONE_POINT, tmp_path).points
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "the chip came last" in text_of(page, "The answer")
    assert "yield 0.625 0.5" in text_of(page, "New rows")
    assert "a hot chip" in text_of(page, "Warnings")
    assert 'the section "broken" could not be made: KeyError' in text_of(page, "Warnings")


def test_damaged_results_are_reported(costed, tmp_path):
    results = json.loads(qc.to_json(costed[0]))
    del results["points"][0]["shots"]
    (problem,) = report.write(results, tmp_path / "page.html")
    assert '"points"' in problem and "shots" in problem


def test_in_a_browser(costed, register, browser, tmp_path):
    control, path = tmp_path / "control.html", tmp_path / "page.html"
    control.write_text(f"<!doctype html>{HOSTILE}")
    assert len(browser.open(control)) == 2 and browser.ask("document.querySelectorAll('#evil').length") == 1

    register(qeccat_sections={"chip": Chip})
    assert report.write(costed[0] | {HOSTILE: [{HOSTILE: HOSTILE}]}, path) == []
    for width in (1200, 360):
        assert browser.open(path, width) == [path.as_uri()]
        assert browser.ask("document.querySelectorAll('#evil, img, script, [onload], [src]').length") == 0
        assert browser.ask("[document.title, document.querySelector('h1').textContent]") == [HOSTILE] * 2
        assert browser.ask("document.documentElement.scrollWidth") <= width
        sizes = browser.ask(
            "[...document.querySelectorAll('.canvas')].map(c => c.offsetWidth * c.offsetHeight)"
        )
        assert len(sizes) >= 4 and min(sizes) > 200**2
