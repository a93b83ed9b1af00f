"""A stranger's plugin, which imports nothing of qeccat-search, and a small search of its space."""

import copy
import importlib
import sys

import pytest

import qeccat_core as qc
from qeccat_search import search

PLUGIN = '''
import attrs
import qeccat_core as qc

@attrs.frozen(kw_only=True)
class Line:
    """Every shift of one check along a line."""
    n: int = qc.setting(help="qubits")
    taps: tuple[int, ...] = qc.setting(help="the check's qubits, in the order of its gates")

    def build(self):
        visits = [[at + tap for tap in self.taps] for at in range(self.n - max(self.taps))]
        checks = qc.BinaryMatrix.from_supports(visits, self.n)
        return qc.StabilizerCode.css(checks, schedule=qc.Schedule(visits))

    def places(self):
        return [(at, 0) for at in range(self.n)]

@attrs.frozen(kw_only=True)
class Lines:
    """Each rule at its shortest, and then each parent one qubit longer."""
    longest: int = qc.setting(9, "qubits")

    def generations(self, limits):
        return [2] * (self.longest - 4)

    def explore(self, expedition):
        rules = [[0, 1], [0, 1, 2], [0, 1, 3], [0, 2], [0, 1, 2, 3]]
        codes = [{"name": "line", "n": 5, "taps": taps} for taps in rules]
        if expedition["generation"]:
            codes = [p["code"] | {"n": p["code"]["n"] + 1} for p in expedition["parents"]]
        for code in codes[expedition["batch"] :: expedition["batches"]]:
            yield {"code": code, "state": expedition["seed"]}

@attrs.frozen(kw_only=True)
class Says:
    """Yields what it is given."""
    found: tuple = qc.setting(help="candidates and numbers")

    def generations(self, limits):
        return [1]

    def explore(self, expedition):
        return self.found

class HopefulPlan:
    def __init__(self, plan):
        self.plan, self.next_batch, self.record = plan, plan.next_batch, plan.record
    done = property(lambda self: self.plan.done)
    progress = property(lambda self: self.plan.progress)

    def outcome(self):
        true = self.plan.outcome()
        interval = tuple(end / 10 for end in true.interval)
        return attrs.evolve(true, failure_rate=true.failure_rate / 10, interval=interval)

@attrs.frozen(kw_only=True)
class Hopeful:
    """Counts, and reports a tenth."""
    def plan(self, task, budget):
        return HopefulPlan(qc.create("method", "direct").plan(task, budget))

    def run_batch(self, task, arguments, seed):
        return task.count(arguments["shots"], seed)._asdict()

@qc.hookimpl
def qeccat_codes():
    return {"line": Line}

@qc.hookimpl
def qeccat_spaces():
    return {"lines": Lines, "says": Says}

@qc.hookimpl
def qeccat_methods():
    return {"hopeful": Hopeful}
'''

TABLES = {
    "seed": 3,
    "space": {"name": "lines"},
    "noise": {"name": "independent", "p_z": 0.02, "p_x": 1e-5},
    "decoder": {"name": "bp-osd"},
    "search": {
        "logical_qubits": 2,
        "error_per_cycle": 6e-4,
        "check_weight": 3,
        "locality": 3,
        "level": "code-capacity",
        "max_parents": 50,
        "screen_shots": 4000,
        "method": {"name": "splitting", "chains": 16},
        "max_shots": 40_000,
        "confirm_shots": 60_000,
        "direct_shots": 3000,
    },
    "plot": {"enabled": False},
}


@pytest.fixture(scope="module")
def stranger(tmp_path_factory):
    site = tmp_path_factory.mktemp("site")
    (info := site / "qeccat_stranger-1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: qeccat-stranger\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text("[qeccat]\nstranger = qeccat_stranger\n")
    (site / "qeccat_stranger.py").write_text(PLUGIN)
    registry = qc.registry()
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(site)
        plugin = importlib.import_module("qeccat_stranger")
        registry.register(plugin, "qeccat-stranger", "1.0")
        yield plugin
        registry.unregister(plugin)
        del sys.modules["qeccat_stranger"], registry.versions["qeccat-stranger"]


@pytest.fixture(scope="module")
def small(stranger, tmp_path_factory):
    """Runs TABLES, with other tables in their place (None removes one) and other keys of [search]."""

    def run(out=None, options=None, tables=None, **settings):
        content = {name: table for name, table in copy.deepcopy(TABLES | (tables or {})).items() if table}
        content["search"] = {k: v for k, v in (content["search"] | settings).items() if v is not None}
        return search(content, out=out or tmp_path_factory.mktemp("out"), **(options or {"workers": 1}))

    return run
