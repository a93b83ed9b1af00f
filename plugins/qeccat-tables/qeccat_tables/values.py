"""What a cell holds: a number, a bit, or a number with a unit."""

import re
from functools import lru_cache

_LONGEST = 100
_PLAIN = str.maketrans("−–⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹\u00a0\u202f\u2009’", "---+0123456789   '")
_QUANTITY = re.compile(
    r"""(?P<digits>[-+]?(?:[1-9]\d{0,2}(?:[ ']\d{3})+(?:[.,]\d+)?|\d+(?:[.,]\d+)*\.?|[.,]\d+))
    (?:e(?P<e>[-+]?\d+)|\s*[x×*·]\s*10(?:\^|\*\*)[({]?(?P<power>[-+]?\d+)[)}]?)?
    \s*(?P<unit>(?:[^\W\d_]|[%°/]).*|1/\w+)?""",
    re.VERBOSE | re.IGNORECASE,
)
_TRUTHS = {"0": 0, "1": 1, "false": 0, "true": 1}


def quantity(cell: str, decimal: str | None = None) -> tuple[float, str] | None:
    """The number in a cell, and the unit behind it or "".

    `decimal` is the table's decimal mark, if known. Without it "1,234" has no value, since it could be two.
    """
    if len(cell) > _LONGEST:
        return None
    raised = re.sub(r"(?<=[0-9])(?=[⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹])", "^", cell.strip()).translate(_PLAIN)
    match = _QUANTITY.fullmatch(f"1x{raised}" if raised.startswith("10^") else raised)
    if not match or not match["digits"].isascii():
        return None
    digits = _without_groups(re.sub("[ ']", "", match["digits"]), decimal)
    if digits is None:
        return None
    return float(f"{digits}e{match['e'] or match['power'] or 0}"), match["unit"] or ""


def _without_groups(digits: str, decimal: str | None) -> str | None:
    if re.fullmatch(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", digits):
        if "." in digits:
            return None if decimal == "," else digits
        return None if decimal is None else digits.replace(",", "." if decimal == "," else "")
    if digits.count(".") + digits.count(",") < 2:
        return digits.replace(",", ".")
    for group, mark in (",.", ".,"):
        if re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}([{group}]\d{{3}})+([{mark}]\d+)?", digits):
            return digits.replace(group, "").replace(",", ".")
    return None


def number(cell: str, decimal: str | None = None) -> float | None:
    """The value of a cell that holds a number and nothing else."""
    found = quantity(cell, decimal)
    return found[0] if found and not found[1] else None


def decimal_mark(cell: str) -> str | None:
    """The decimal mark that this cell proves, if any."""
    match = _QUANTITY.fullmatch(cell.strip().translate(_PLAIN)) if len(cell) <= _LONGEST else None
    if not match or not (marks := re.findall("[.,]", match["digits"])) or marks.count(marks[-1]) > 1:
        return None
    return marks[-1] if _without_groups(match["digits"].replace(".", ","), None) or len(marks) > 1 else None


def bit(cell: str) -> int | None:
    """0 or 1, however it is written. "01" is neither: it may be two entries that ran together."""
    found = _TRUTHS.get(cell)
    return _bit(cell) if found is None and len(cell) <= _LONGEST else found


@lru_cache(maxsize=256)
def _bit(cell: str) -> int | None:
    cell = cell.strip().lower()
    value = None if re.match(r"[-+]?0\d", cell) else number(cell, "," if "," in cell else ".")
    return int(value) if value is not None and value in (0, 1) else _TRUTHS.get(cell)
