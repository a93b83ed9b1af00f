"""A program written against a release keeps working. Add a record for each release; never change one."""

import functools
import importlib
import json
import runpy
from pathlib import Path

import pytest

import qeccat_core as qc

HERE = Path(__file__).parent
recorder = runpy.run_path(str(HERE / "released_names.py"))


@pytest.fixture(params=sorted(HERE.glob("stored/names-*.json")), ids=lambda path: path.stem)
def released(request):
    return json.loads(request.param.read_text())


def test_every_name_is_importable_where_it_was(released):
    lost = [
        f"{module}.{name}"
        for module, names in released["modules"].items()
        for loaded in [importlib.import_module(module)]
        for name in names
        if not hasattr(loaded, name)
    ]
    assert len(released["modules"]) > 200 and lost == []


def accepts(now, before):
    """Whether every call that fitted the parameters `before` fits those of `now`."""
    positional = [each.rstrip("=") for each in before if each[0] != "*"]
    optional = {each.strip("*="): each.endswith("=") for each in now}
    required = {each.strip("*") for each in before if not each.endswith("=")}
    return (
        [each.rstrip("=") for each in now[: len(positional)]] == positional
        and all(each.strip("*=") in optional for each in before)
        and all(has_default or name in required for name, has_default in optional.items())
    )


def test_the_comparison_of_parameters():
    assert accepts(["a", "b=", "*c="], ["a", "*b="]) and accepts(["a="], ["a"])
    for now in (["b", "a"], ["a"], ["a", "*b="], ["a", "b"], ["a", "b=", "*c"]):
        assert not accepts(now, ["a", "b="])


def test_every_call_still_fits(released):
    broken = []
    for path, before in released["signatures"].items():
        module, _, names = path.partition(":")
        value = functools.reduce(getattr, names.split("."), importlib.import_module(module))
        broken += [] if accepts(recorder["parameters"](value), before) else [path]
    assert broken == []


def test_every_key_and_flag_is_still_taken(released):
    for component, keys in released["settings"].items():
        assert set(keys) <= {each["key"] for each in qc.describe(*component.split())["settings"]}, component
    for name, flags in released["flags"].items():
        assert set(flags) <= set(recorder["flags"](qc.registry().lookup("command", name).component)), name
