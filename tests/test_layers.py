"""Imports point one way, and a name loads nothing above its own layer."""

import ast
import graphlib
import subprocess
import sys
from pathlib import Path

import grimp
import pytest

import qeccat_core as qc

ROOT = Path(__file__).parents[1]
PACKAGES = [ROOT / "qeccat_core", *sorted(ROOT.glob("plugins/*/qeccat_*"))]
READING = """codes/stabilizer model/__init__ model/noise model/faults model/decoder model/memory
model/simulator model/abilities plugins/settings plugins/hooks plugins/registry"""


def test_no_files_import_each_other_in_a_circle():
    """grimp counts imports inside functions and under TYPE_CHECKING."""
    graph = grimp.build_graph(*(package.name for package in PACKAGES), cache_dir=None)
    assert graph.direct_import_exists(
        importer="qeccat_core.model.faults", imported="qeccat_core.model.sampler"
    )
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert len(list(graphlib.TopologicalSorter(imports).static_order())) > 250


@pytest.mark.parametrize(
    "script",
    [
        "import qeccat_core",
        "from qeccat_core import Code, NoiseModel, Simulator, Decoder",
        "from qeccat_core.protocols import Code, NoiseModel, Simulator, Decoder",
        "from qeccat_core import Channels, CompiledDecoder, FaultModel, Problem, hookimpl, setting",
    ],
)
def test_the_protocols_load_nothing_above_them(script):
    command = [sys.executable, "-c", f"{script}; import sys; print(*sys.modules)"]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    above = (
        "qeccat_core.cli",
        "qeccat_core.jobs",
        "qeccat_core.runner",
        "qeccat_core.builtins",
        "numba",
        "rich",
    )
    assert "qeccat_core" in loaded and [module for module in loaded if module.startswith(above)] == []


def test_what_a_plugin_author_reads_is_short():
    files = [ROOT / f"qeccat_core/{name}.py" for name in READING.split()]
    assert sum(len(file.read_text().splitlines()) for file in files) < 1200
    page = (ROOT / "docs/explanation/architecture.md").read_text()
    assert [name for name in READING.split() if f"{name}.py" not in page] == []


def test_type_checkers_and_python_see_the_same_public_names():
    *_, listed = ast.parse((ROOT / "qeccat_core/__init__.pyi").read_text()).body
    assert sorted(ast.literal_eval(listed.value)) == qc.__all__
    assert all(getattr(qc, name) is not None for name in qc.__all__) and not hasattr(qc, "no_such_name")


def test_no_ability_is_found_by_its_attribute():
    """Asking for an attribute by a literal name is left for other libraries' objects."""
    foreign = {"sched_getaffinity", "_cache", "tocoo", "toarray", "isoformat", "indptr", "geteuid"}
    probes = [
        f"{file.relative_to(ROOT)}:{node.lineno}"
        for package in PACKAGES
        for file in package.rglob("*.py")
        for node in ast.walk(ast.parse(file.read_text()))
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("getattr", "hasattr")
        if isinstance(node.args[1], ast.Constant) and node.args[1].value not in foreign
    ]
    assert probes == []
