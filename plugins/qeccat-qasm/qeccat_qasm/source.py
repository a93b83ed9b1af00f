"""From a file's text to its statements, through the reference parser of OpenQASM 3.

OpenQASM 2 is first put into that language's spelling. Runs of plain statements are lifted out, and a gate
call named RUN holds each one's place.
"""

import contextlib
import io
import itertools
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from openqasm3 import ast, parser

import qeccat_core as qc
from qeccat_qasm import plain

FILE_BYTES = 64_000_000
STATEMENTS = 2_000_000
PARSED_CHARACTERS = 500_000
BRACKETS = 50

MARK = "\u02bc"  # a letter to the parser, and in no real name
_RUN = f"{MARK}run"

_UNREAD = re.compile(
    r""""[^"\n]*+"|'[^'\n]*+'|(?P<comment>//[^\n]*+|/\*.*?(?:\*/|\Z))"""
    r"|(?P<pragma>(?:#|\b)pragma[ \t][^\n]*+)|(?P<note>^[ \t]*+@[A-Za-z_][^\n]*+)",
    re.S | re.M,
)
_HEADER = re.compile(r"\s*+OPENQASM\s++([0-9]++)[0-9.]*+\s*+;")
_OPAQUE = re.compile(r"\bopaque\s++(\w++)[^;{}]*+;?")
_DECLARED = re.compile(r"\b(?:qreg|creg|gate)\s([^;{\[]*+)")
_KEYWORDS_OF_2 = frozenset("OPENQASM barrier creg gate if include measure qreg reset".split())
_PIECE = re.compile(r"(\s*+)(if\b[^;{}]*+\{[^;{}]*+;\s*+\}|[^;{}]*+[;{}]?)(?=(\s*+else\b)?)")

Located = tuple[int, ast.Statement]


class Source(NamedTuple):
    """A parsed file. `lines` gives the file's line for each that the parser saw."""

    name: str
    version: int
    program: list[ast.Statement]
    runs: list[list[Located]]
    lines: list[int]
    opaque: frozenset[str]
    pragmas: int

    def located(self, statements: Iterable[ast.Statement]) -> Iterator[Located]:
        """The statements of the program or of one of its blocks, each with its line or else 0."""
        for node in statements:
            if isinstance(node, ast.QuantumGate) and node.name.name == _RUN:
                assert isinstance(node.arguments[0], ast.IntegerLiteral)
                yield from self.runs[node.arguments[0].value]
            else:
                yield self.lines[node.span.start_line - 1] if node.span else 0, node


def parse(text: str, name: str, version: int | None = None, *, lift: bool = True) -> Source:
    """`version` is that of the file which includes this one. Without `lift`, the parser reads everything."""
    text, pragmas = _without_comments(text)
    qc.limits.require("statements", text.count(";"), STATEMENTS)
    if header := _HEADER.match(text):
        version = int(header[1][:9])
        if version not in (2, 3):
            raise qc.InputError(f"is OpenQASM {version}, but only 2 and 3 can be read")
        text = _blank(header) + text[header.end() :]
    version = version or (2 if "qelib1.inc" in text else 3)
    opaque = frozenset(_OPAQUE.findall(text))
    text = _OPAQUE.sub(_blank, text) if opaque else text
    rest, runs, lines = _lifted(_as_version_3(text) if version == 2 else text, lift)
    qc.limits.require("characters outside plain gates and measurements", len(rest), PARSED_CHARACTERS)
    return Source(name, version, _parsed(rest, lines) if rest else [], runs, lines, opaque, pragmas)


def _blank(match: re.Match[str]) -> str:
    return " " + "\n" * match[0].count("\n")


def _without_comments(text: str) -> tuple[str, int]:
    pragmas = 0

    def replace(match: re.Match[str]) -> str:
        nonlocal pragmas
        pragmas += bool(match["pragma"])
        unclosed = match[0].startswith("/*") and not match[0][2:].endswith("*/")
        if unclosed or re.search(r"\bunitary\b", match["pragma"] or ""):
            line = text.count("\n", 0, match.start()) + 1
            cause = "this comment is never closed" if unclosed else "a unitary in a pragma cannot be costed"
            raise qc.InputError(f"line {line}: {cause}")
        return _blank(match) if match.lastgroup else match[0]

    return _UNREAD.sub(replace, text), pragmas


def _as_version_3(text: str) -> str:
    """In version 2, ^ is a power, and words such as `input` and `ctrl` are free to be names."""
    names = {name for declared in _DECLARED.findall(text) for name in re.findall(r"\w+", declared)}
    if taken := names & plain.KEYWORDS - _KEYWORDS_OF_2:
        text = re.sub(rf'"[^"\n]*+"|\b({"|".join(taken)})\b', lambda m: m[0] + MARK * bool(m[1]), text)
    return text.replace("^", "**")


def _lifted(text: str, lift: bool) -> tuple[str, list[list[Located]], list[int]]:
    rest: list[str] = []
    runs: list[list[Located]] = []
    lines: list[int] = []
    line, after_set, in_run = 1, False, False
    for match in _PIECE.finditer(text):
        space, piece, has_else = match.groups()
        if not piece:
            break
        line += space.count("\n")
        # The statement after a set is the whole body of its loop, so it must not begin a run.
        node = plain.statement(piece) if lift and not (after_set or has_else) else None
        breaks = piece.count("\n")
        if node is None:
            rest.append(piece)
            lines += range(line, line + breaks + 1)
            qc.limits.require("lines outside plain gates and measurements", len(lines), PARSED_CHARACTERS)
        elif in_run:
            runs[-1].append((line, node))
        else:
            rest.append(f"{_RUN}({len(runs)}) q;")
            lines.append(line)
            runs.append([(line, node)])
        line, in_run = line + breaks, node is not None
        after_set = piece[-1] == "}" and piece[:-1].rstrip()[-1:] not in ("", ";")
    return "\n".join(rest), runs, lines


def _parsed(text: str, lines: list[int]) -> list[ast.Statement]:
    def at(line: int) -> str:
        return f"line {lines[min(line, len(lines)) - 1]}"

    levels = itertools.accumulate(1 if mark in "([{" else -1 for mark in re.findall(r"[][(){}]", text))
    qc.limits.require("brackets inside each other", max(levels, default=0), BRACKETS)
    try:
        with contextlib.redirect_stderr(io.StringIO()):  # ANTLR prints what it is about to raise
            program = parser.parse(text)
        return [node for node in program.statements if isinstance(node, ast.Statement)]
    except RecursionError:
        raise qc.InputError("an expression or a block is nested too deeply") from None
    except ValueError as error:  # a number of thousands of digits
        raise qc.InputError(f"cannot be parsed: {str(error)[:80]}") from None
    except parser.QASM3ParsingError as error:
        if told := re.match(r"L(\d+):C\d+: (.*)", str(error), re.S):
            raise qc.InputError(f"{at(int(told[1]))}: {qc.terminal.printable(told[2][:200])}") from None
        # The parser says only that it failed. ANTLR's exception, which is the cause, holds the token.
        causes = error.__cause__.args if error.__cause__ else ()
        token = next(
            (vars(cause).get("offendingToken") for cause in causes if isinstance(cause, Exception)), None
        )
        if token is None:
            raise qc.InputError(f"is not OpenQASM: {error}") from None
        if token.text == "<EOF>":
            raise qc.InputError(f"{at(token.line)}: the file ends inside a statement or a block") from None
        found = "this statement" if token.text == _RUN else qc.show(token.text)
        raise qc.InputError(
            f"{at(token.line)}: {found} cannot stand here; is a ; or a , missing before it?"
        ) from None
