"""Base matrices as users write them."""

import re
from collections.abc import Sequence

import qeccat_core as qc
from qeccat_bb import parse_polynomial
from qeccat_lifted.product import BaseMatrix
from qeccat_tables import inline_rows

Written = str | tuple[int | str | tuple[int | str, ...], ...]

_ZERO = ("-", "–", "—", "−", ".")
_LONGEST = 1_000_000  # characters


def parse_base(written: Written, lift: int) -> BaseMatrix:
    """From text such as "0 2 -; 1+x 4 0", or a list of rows, each of them text or a list of entries.

    An entry is an exponent, a dash for zero, or a polynomial in x.
    """
    qc.limits.require("qubits in a circulant", lift, qc.limits.QUBITS)
    lines = [written] if isinstance(written, str) else _uncut(written)
    qc.limits.require("characters in a base matrix", sum(map(len, lines)), _LONGEST)
    rows = [row for line in lines for row in (_split(line) if isinstance(line, str) else [line])]
    if not rows or not rows[0]:
        raise qc.InputError('it is empty; write rows of exponents, such as "0 1 2; 0 2 1"')
    terms = []
    for r, row in enumerate(rows):
        if len(row) != len(rows[0]):
            raise qc.InputError(
                f"row {r + 1} has {len(row)} entries and row 1 has {len(rows[0])}; a zero is -"
            )
        for c, entry in enumerate(row):
            with qc.located(f"in row {r + 1}, column {c + 1}"):
                terms += [(r, c, exponent) for exponent in _exponents(entry, lift)]
    if not terms:
        raise qc.InputError("every entry is zero, so it checks nothing")
    return BaseMatrix(terms, (len(rows), len(rows[0])), lift)


def _uncut(items: Sequence[int | str | Sequence[int | str]]) -> list[str | Sequence[int | str]]:
    """A command line cuts [0,2;1,4] at its commas, which part entries and not rows."""
    rows = [str(item) if isinstance(item, int) else item for item in items]
    texts = [row for row in rows if isinstance(row, str)]
    is_cut = any(";" in text for text in texts)
    if is_cut and len(texts) == len(rows) and all(len(row) == 1 for text in texts for row in _split(text)):
        return [",".join(texts)]
    if any(isinstance(item, int) for item in items):
        raise qc.InputError("a flat list could be a row or a column; put each row in brackets of its own")
    return rows


def _split(text: str) -> list[tuple[int | str, ...]]:
    if re.search(r"\[|\{\s*\{|\\begin", text):  # pasted; the brackets of x^(-1) are not a row's
        text = ";".join(row for _, row in inline_rows(re.sub(r"\^ *[({](-?\d+)[)}]", r"^\1", text)))
    lines = (" ".join(line.replace(",", " ").split()) for line in re.split(r"[;\r\n]", text))
    return [tuple(re.sub(r" ?([+^*]) ?", r"\1", line).split()) for line in lines if line]


def _exponents(entry: int | str, lift: int) -> list[int]:
    text = (entry if isinstance(entry, str) else qc.show(entry)).strip()
    if text in _ZERO:
        return []
    if "x" in text.lower():
        return [exponent for (exponent,) in parse_polynomial(text, {"x": lift})]
    if re.fullmatch("[0-9]{1,18}", text):
        return [int(text) % lift]
    if re.fullmatch("-[0-9]{1,18}", text):  # tables of classical codes write -1 for a zero block
        raise qc.InputError(f'{text} is ambiguous; write "-" for a zero entry, or "x^{text}" for that power')
    raise qc.InputError(
        f'{qc.show(text, 30)} is not an exponent, "-" for zero, or a polynomial such as "1+x^2"'
    )
