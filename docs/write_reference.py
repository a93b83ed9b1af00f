"""Writes the generated pages of docs/reference from the installed plugins and the docstrings."""

import argparse
import inspect
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Protocol

import qeccat_core as qc
from qeccat_core import testing

FOLDER = Path(__file__).with_name("reference")
NOTICE = "<!-- Written by docs/write_reference.py: edit the docstrings, and run it. -->"
FIRST_KINDS = ["code", "noise", "simulator", "decoder", "method"]

# For public names that have no docstring of their own, as a constant cannot.
NOTES = {
    "LEVELS": "The names of the three noise levels.",
    "ROUND_RULE": "Which coordinate of a detector is its round, in the words that messages use.",
    "TWO_QUBIT_PAULIS": "The 15 two-qubit Paulis, in the order of a gate's channel.",
    "hookimpl": "Marks a function as the implementation of a hook.",
}


def pages() -> dict[str, str]:
    """The text of each page, by its path under docs/reference."""
    kinds = sorted((kind for kind in qc.registry().kinds.values() if kind.name != "command"), key=_rank)
    written = {"components.md": _components(kinds), "commands.md": _commands()}
    written |= {"hooks.md": _hooks(), "python.md": _python()}
    written |= {f"components/{kind.name}.md": _kind(kind) for kind in kinds}
    return {path: "\n\n".join(filter(None, [NOTICE, *parts])) + "\n" for path, parts in written.items()}


def _components(kinds: Sequence[qc.Kind]) -> list[str]:
    rows = []
    for kind in kinds:
        page = f"components/{kind.name}.md"
        names = ", ".join(f"[{name}]({page}#{name})" for name in qc.registry().components(kind.name))
        rows.append([f"[{kind.name}]({page})", kind.summary, names])
    return [
        "# Components",
        "Each link leads to a component's settings, as `qeccat describe KIND NAME` prints them.",
        _table(["kind", "what they are", "names"], rows),
    ]


def _kind(kind: qc.Kind) -> list[str]:
    parts = [f"# {kind.summary[:1].upper()}{kind.summary[1:]}"]
    for name in qc.registry().components(kind.name):
        about = qc.describe(kind.name, name)
        rows = [[f"`{s['key']}`", s["default"], s["type"], s["help"]] for s in about["settings"]]
        parts += [f"## `{name}`", f"{_escaped(about['description'])} From {about['provider']}."]
        parts.append(_table(["key", "default", "values", "meaning"], rows))
    return parts


def _commands() -> list[str]:
    parts = [
        "# Commands",
        "The exit status is 0 when done, 2 when the input is wrong, and 1 for anything else, Ctrl-C\n"
        "included. Progress goes to standard error, and only on a terminal. In Python,\n"
        "`qeccat_core.cli.main` takes the same words and returns the status.",
    ]
    for name, command in qc.registry().components("command").items():
        parser = argparse.ArgumentParser(add_help=False)
        command().add_arguments(parser)
        # The layout of format_help() depends on the terminal and on the version of Python.
        actions = [action for action in parser._actions if action.help != argparse.SUPPRESS]
        actions.sort(key=lambda action: bool(action.option_strings))
        rows = [[_argument(action), (action.help or "") % vars(action)] for action in actions]
        parts += [f"## `qeccat {name}`", _escaped(_doc(command)), _table(["argument", "meaning"], rows)]
    return parts


def _argument(action: argparse.Action) -> str:
    value = str(action.metavar or "|".join(map(str, action.choices or [])) or action.dest.upper())
    words = [*action.option_strings, *[value] * (action.nargs != 0), *["..."] * (action.nargs in ("*", "+"))]
    return f"`{' '.join(words)}`" + " (required)" * bool(action.option_strings and action.required)


def _hooks() -> list[str]:
    rows = {kind.hook: f"The {kind.summary}." for kind in qc.registry().kinds.values()}
    calls = {}
    for name, hook in vars(qc.registry().hook).items():
        if name.startswith("qeccat_") and hook.spec:
            rows[name], calls[name] = _doc(hook.spec.function), ", ".join(hook.spec.argnames)
    kinds = {kind.hook: kind.name for kind in qc.registry().kinds.values()}
    cells = [[f"`{name}({calls.get(name, '')})`", kinds.get(name, ""), rows[name]] for name in sorted(rows)]
    return [
        "# Hooks",
        "A [plugin](../how-to/write-a-plugin.md) marks each of its hooks with `qc.hookimpl`.\n"
        "The hook of a kind returns a dictionary from names to classes, which follow a\n"
        "[protocol](python.md#protocols).",
        _table(["hook", "kind", "returns"], cells),
    ]


def _python() -> list[str]:
    groups: dict[str, list[list[str]]] = {"Functions": [], "Classes": [], "Protocols": [], "Other names": []}
    for name in sorted(qc.__all__, key=str.lower):
        value = getattr(qc, name)
        if not inspect.isclass(value):
            group = "Functions" if inspect.isroutine(inspect.unwrap(value)) else "Other names"
            groups[group].append(_entry(name, value))
        elif Protocol in value.__bases__:
            groups["Protocols"].append([f"`{name}`", _doc(value)])
            methods = [(key, each) for key, each in vars(value).items() if inspect.isfunction(each)]
            groups["Protocols"] += [_entry(f"{name}.{key}", each) for key, each in methods if key[0] != "_"]
        else:
            groups["Classes"].append(_entry(name, value))
    checks = sorted(name for name in dir(testing) if name.startswith("check_"))
    groups["Conformance checks"] = [_entry(f"testing.{name}", getattr(testing, name)) for name in checks]
    parts = [
        "# Python API",
        "The public names of `qeccat_core`. `help(qc.NAME)` has the rest of each docstring, and\n"
        "[Use qeccat from Python](../how-to/use-python.md) has examples.",
    ]
    for title, rows in groups.items():
        parts += [f"## {title}", _table(["name", "what it is"], rows)]
    return parts


def _entry(name: str, value: object) -> list[str]:
    """A name, with its parameters if it is a function, and the first paragraph of its docstring."""
    about = _doc(value).split("\n\n")[0] or NOTES.get(name, "")
    if not (callable(value) and inspect.isroutine(inspect.unwrap(value))):
        return [f"`{name}`", about]
    signature = inspect.signature(value)
    plain = [p.replace(annotation=p.empty, default=p.empty) for p in signature.parameters.values()]
    shown = inspect.Signature([p for p in plain if p.name != "self"])
    return [f"`{name}{shown}`", about]


def _doc(value: object) -> str:
    """The object's own docstring: a constant has only that of its type."""
    text = value.__doc__
    return inspect.cleandoc(text) if text and text != type(value).__doc__ else ""


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    cells = [[" ".join(_escaped(cell).replace("|", r"\|").split()) for cell in row] for row in rows]
    lines = [f"| {' | '.join(row)} |" for row in [header, *cells]]
    return "\n".join([lines[0], "|---" * len(header) + "|", *lines[1:]]) if cells else ""


def _escaped(text: str) -> str:
    """Text that Markdown shows as it is. The odd pieces are code, which needs no escapes."""
    pieces = text.split("`")
    pieces[::2] = [piece.replace("<", "&lt;").replace("*", r"\*") for piece in pieces[::2]]
    return "`".join(pieces)


def _rank(kind: qc.Kind) -> tuple[int, str]:
    return FIRST_KINDS.index(kind.name) if kind.name in FIRST_KINDS else len(FIRST_KINDS), kind.name


def main() -> None:
    written = pages()
    (FOLDER / "components").mkdir(parents=True, exist_ok=True)
    for page in FOLDER.glob("components/*.md"):  # a kind may have gone
        page.unlink()
    for path, text in written.items():
        (FOLDER / path).write_text(text, "utf-8")


if __name__ == "__main__":
    main()
