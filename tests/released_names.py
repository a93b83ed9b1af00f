"""Records what a program can use. At a release, save its output as tests/stored/names-N.json."""

import argparse
import ast
import importlib
import inspect
import json
from pathlib import Path

import qeccat_core as qc

ROOT = Path(__file__).parents[1]
SHARED = ["qeccat_estimate.testing"]
SHARED += [f"qeccat_core.{name}" for name in ("gf2", "jit", "limits", "terminal", "testing")]


def defined(file):
    """The names without an underscore that a file itself defines."""
    names = []
    for node in ast.parse(file.read_text()).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            names.append(node.name)
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            for target in getattr(node, "targets", None) or [node.target]:
                names += [each.id for each in ast.walk(target) if isinstance(each, ast.Name)]
    return [name for name in names if name[0] != "_"]


def parameters(function):
    """In order. One that can only be given by name has a * in front, and one with a default an = behind."""
    try:
        listed = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return []
    return [
        "*" * (each.kind is each.KEYWORD_ONLY) + each.name + "=" * (each.default is not each.empty)
        for each in listed
        if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)
    ]


def calls(name, value):
    """The parameters of a function, or of a class and of each of its members."""
    if not getattr(value, "__module__", "").startswith("qeccat_") or not callable(value):
        return {}
    found = {name: parameters(value)}
    for base in value.__mro__ if inspect.isclass(value) else ():
        if base.__module__.startswith("qeccat_"):
            members = [member for member in vars(base) if member[0] != "_"]
            found |= {f"{name}.{member}": parameters(getattr(value, member)) for member in members}
    return found


def flags(command):
    parser = argparse.ArgumentParser()
    command().add_arguments(parser)
    return sorted(flag for action in parser._actions for flag in action.option_strings)


def record():
    modules, signatures = {}, {}
    for package in sorted([ROOT / "qeccat_core", *ROOT.glob("plugins/*/qeccat_*")]):
        for file in sorted(set(package.rglob("*.py")) - {package / "__main__.py"}):
            name = ".".join(file.relative_to(package.parent).with_suffix("").parts).removesuffix(".__init__")
            module = importlib.import_module(name)
            modules[name] = sorted({*defined(file), *getattr(module, "__all__", ())})
            for each in modules[name] if name == package.name or name in SHARED else ():
                signatures |= calls(f"{name}:{each}", getattr(module, each))
    settings = {
        f"{kind} {name}": [setting["key"] for setting in qc.describe(kind, name)["settings"]]
        for kind in qc.registry().kinds
        for name in qc.registry().components(kind)
    }
    commands = {name: flags(command) for name, command in qc.registry().components("command").items()}
    return {"modules": modules, "signatures": signatures, "settings": settings, "flags": commands}


if __name__ == "__main__":
    parts = (
        f'"{part}": {{\n' + ",\n".join(f"{json.dumps(k)}: {json.dumps(v)}" for k, v in rows.items()) + "\n}"
        for part, rows in record().items()
    )
    print("{" + ",\n".join(parts) + "}")
