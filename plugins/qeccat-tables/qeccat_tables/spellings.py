"""What each language writes around and inside a matrix that does not change it."""

import re
from functools import partial

import qeccat_core as qc
from qeccat_tables.rows import LINES

_REMARKS = re.compile(
    r"%\{[ \t]*\n(?s:.*?)(?:%\}|\Z)|#=\s(?s:.*?)(?:=#|\Z)|\(\*\s(?s:.*?)(?:\*\)|\Z)|/\*(?s:.*?)(?:\*/|\Z)"
    r"|\(\*.{0,200}?\*\)|(?:#|%|```|//(?! *Transpose)).*"
)
_PROMPT = re.compile(r"^[ \t]*(?:(?:julia|gap)?>+|sage:|(?:In|Out) ?\[\d*\]:?=?|\[\d+\]:)", re.MULTILINE)
# Each is a word that a text must hold for the pattern to matter, the pattern, and what it stands for.
_SPELLINGS = [
    ('"[', r'(?m)^[ \t]*"(\[[^"\n]*)"', r"\1"),  # a spreadsheet's quotes
    ("dtype", r",\s*dtype\s*=\s*[\w.'\"<]+(\(['\"\w]+\))?", ""),
    ("array(", r"(?<=\]),\s*(?:np\.)?(?:u?int|float|bool)\d*(?=\s*\))", ""),
    ("ndarray", r":\s*(?:np\.)?ndarray(?= *=)", ""),
    ("...", r"(?m)(?<=\.\.\.)[ \t]*+(?!True|False)[A-Za-z][^\n\]]*+$", ""),  # MATLAB skips the rest
    ("order", r",\s*order\s*=\s*2\b", ""),
    ("np.", r"np\.(?:(?:u?int|float)\d+\(([\d.]+)\)|(True|False)_)", r"\1\2"),
    ("array", r"(?:np\.)?array\((\[[^\[\]]*\])\s*\)", r"\1"),
    ("PauliString", r"""(?:stim\.)?PauliString\((["'][-+\w]+["'])\)""", r"\1"),
    ("Z(2)", r"0\*Z\(2\)", "0"),
    ("Z(2)", r"\bZ\(2\)(?:\^0)?", "1"),
    ("One(", r"\bOne\((?:GF\(2\)|\w+)\)", "1"),
    ("|", r"[\])][ \t]*\|[ \t]*[\[(]", "|"),
    (
        "\\begin",
        r"\\(?:left|right)(?:\\?[\[\](){}.])|\\[\[\]](?![\w.])|\$"
        r"|\\(?:begin|end)\{(?:equation|align)\*?\}",
        " ",
    ),
    ("\\begin", r"&[ \t]*=", "="),
]


def plain(text: str) -> str:
    """Without remarks, prompts and each language's spellings, and with every line where it was."""
    qc.limits.require("lines", text.count("\n"), LINES)
    text = _PROMPT.sub("", _REMARKS.sub(partial(_keeping_lines, ""), text))
    for word, pattern, replacement in _SPELLINGS:
        if word in text:
            text = re.sub(pattern, partial(_keeping_lines, replacement), text)
    return text.replace("\u00a0", " ")


def _keeping_lines(replacement: str, match: re.Match[str]) -> str:
    new = match.expand(replacement) if "\\" in replacement else replacement
    return new + "\n" * (match[0].count("\n") - new.count("\n"))
