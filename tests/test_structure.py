"""The distributions keep to their boundaries."""

import ast
import importlib
import re
import runpy
import sys
from pathlib import Path

import pytest
import tomli

import qeccat_core as qc
from qeccat_core.plugins.registry import first_party

ROOT = Path(__file__).parents[1]
PLUGINS = sorted(ROOT.glob("plugins/qeccat-*"))
PUBLIC_MODULES = {f"qeccat_core.{name}" for name in ("arrays", "gf2", "jit", "limits", "terminal", "testing")}
PUBLIC_MODULES |= {"qeccat_estimate.testing"}


def project(folder):
    return tomli.loads((folder / "pyproject.toml").read_text())["project"]


def package(folder):
    return folder / project(folder)["name"].replace("-", "_")


def names(requirements):
    return {re.match(r"[\w.-]+", requirement)[0].lower().replace("-", "_") for requirement in requirements}


def nodes(folder):
    return [node for file in folder.rglob("*.py") for node in ast.walk(ast.parse(file.read_text()))]


def imports(folder):
    """Each imported module, with the names taken from it."""
    for node in nodes(folder):
        if isinstance(node, ast.Import):
            yield from ((alias.name, []) for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module, [alias.name for alias in node.names]


def libraries(folder):
    tops = {module.split(".")[0] for module, _ in imports(package(folder))}
    return {
        "attrs" if top == "attr" else top for top in tops - sys.stdlib_module_names - {package(folder).name}
    }


def test_the_core_imports_its_seven_libraries_and_no_plugin():
    allowed = {"attrs", "cattrs", "numba", "numpy", "pluggy", "rich", "tomli"}
    assert libraries(ROOT) == names(project(ROOT)["dependencies"]) == allowed


def test_the_core_names_no_component_of_a_plugin():
    kinds = ("code", "noise", "decoder", "factory", "architecture", "algorithm")
    theirs = {name for kind in kinds for name in qc.registry().offers(kind)} - {
        "phase-flip"
    }  # also a plain word
    strings = {node.value for node in nodes(package(ROOT)) if isinstance(node, ast.Constant)}
    assert len(theirs) > 30 and not theirs & strings


@pytest.mark.parametrize("plugin", PLUGINS, ids=lambda folder: folder.name)
def test_a_plugin_declares_what_it_imports_and_uses_public_names(plugin):
    declared = names(project(plugin)["dependencies"])
    # A plugin may also need another plugin's components, which it asks for by name, or numba for `jit`.
    assert libraries(plugin) <= declared
    assert {name for name in declared - libraries(plugin) if not name.startswith("qeccat_")} <= {"numba"}
    for module, taken in imports(package(plugin)):
        if module.startswith("qeccat_") and module.split(".")[0] != package(plugin).name:
            assert "." not in module or module in PUBLIC_MODULES, module
            loaded = importlib.import_module(module)
            public = getattr(loaded, "__all__", [name for name in vars(loaded) if name[0] != "_"])
            assert [
                name for name in taken if name not in public and f"{module}.{name}" not in PUBLIC_MODULES
            ] == []
    attributes = [node for node in nodes(package(plugin)) if isinstance(node, ast.Attribute)]
    assert {node.attr for node in attributes if getattr(node.value, "id", "") == "qc"} <= set(qc.__all__)
    assert (plugin / "tests/test_conformance.py").exists() and (plugin / "README.md").exists()


def test_the_all_in_one_distribution_has_everything_at_one_version():
    everything = project(ROOT / "plugins/qeccat")
    assert names(everything["dependencies"]) == {package(folder).name for folder in (ROOT, *PLUGINS)}
    assert {project(folder)["version"] for folder in (ROOT, *PLUGINS)} == {
        everything["version"],
        qc.__version__,
    }


def test_each_library_has_one_lowest_version():
    """So that the one environment of `make test-versions` tries every distribution at its own."""
    floors = runpy.run_path(str(ROOT / "tests/versions.py"))["floors"]()
    assert {name: each for name, each in floors.items() if len(each) > 1 or None in each} == {}


def test_the_table_of_first_party_names_is_complete():
    found = {}
    for kind in qc.registry().kinds:
        for name, (offer,) in qc.registry().offers(kind).items():
            found.setdefault(offer.provider, {}).setdefault(kind, []).append(name)
    for plugin in PLUGINS:
        module = importlib.import_module(package(plugin).name)
        if hasattr(module, "qeccat_kinds"):
            own = sorted(kind.name for kind in module.qeccat_kinds())  # their members come and go with them
            found[plugin.name] = {k: v for k, v in found[plugin.name].items() if k not in own} | {"kind": own}
    assert first_party() == {
        plugin.name: found[plugin.name] for plugin in PLUGINS if "entry-points" in project(plugin)
    }
