"""MacKay's alist: the sizes, the largest weights, all the weights, then each column's and row's ones."""

from collections import deque
from itertools import dropwhile, islice

import qeccat_core as qc
from qeccat_custom.text import (
    COLUMNS,
    Line,
    content_lines,
    is_whole,
    require_dense_size,
    require_shape,
    whole_numbers,
    words,
)

ORDERS = ("columns-first", "rows-first")


def _is_title(line: Line) -> bool:
    return not all(map(is_whole, words(line[1][:10_000])))


def looks_like_alist(text: str) -> bool:
    lines = list(islice(dropwhile(_is_title, islice(content_lines(text), 100)), 4))
    head = [] if any("]" in line for _, line in lines) else [words(line) for _, line in lines]
    if len(head) < 4 or len(head[0]) != 2 or len(head[1]) != 2:
        return False
    return head[0] == [str(len(weights)) for weights in head[2:]]


def parse_alist(text: str, order: str | None) -> qc.BinaryMatrix:
    lines = deque(dropwhile(_is_title, content_lines(text)))
    first, second = _take(lines, 2, "the two sizes")
    qc.limits.require("rows or columns", max(first, second), COLUMNS)
    largest = _take(lines, 2, "the two largest weights")
    weights = [_take(lines, size, f"a list of {size} weights") for size in (first, second)]
    require_shape(0, 0, max(map(sum, weights)))
    for stated, side in zip(largest, weights, strict=True):
        if stated < max(side):
            raise qc.InputError(f"the header says that no weight is above {stated}, but lists {max(side)}")
    (matrix, places), (other, _) = _lists(lines, weights[0], second), _lists(lines, weights[1], first)
    if lines:
        raise qc.InputError(f"line {lines[0][0]} comes after the last of the {first} + {second} lists")
    for at, entry in islice(zip(*(matrix + other.T).entries(), strict=True), 1):
        raise qc.InputError(
            f"line {places[at]} (list {at + 1} of the first half) and list {entry + 1} of the second half "
            "disagree about the entry that they share"
        )
    if order is None and first <= second:
        raise qc.InputError(
            f'the sizes are "{first} {second}", and tools differ on which comes first; set alist_order = '
            f'"rows-first" for {first} checks on {second} bits (as the ldpc package writes), or '
            f'"columns-first" for {second} checks on {first} bits (as MacKay and qeccat do)'
        )
    return matrix if order == "rows-first" else other


def _take(lines: deque[Line], count: int, what: str) -> list[int]:
    if not lines:
        raise qc.InputError(f"ends before {what}; is it an alist file, and whole?")
    line = lines.popleft()
    numbers = whole_numbers(line)
    if len(numbers) != count:
        raise qc.InputError(f"line {line[0]} should be {what}, but has {len(numbers)} numbers")
    return numbers


def _lists(lines: deque[Line], weights: list[int], size: int) -> tuple[qc.BinaryMatrix, list[int]]:
    """One half of the file as a matrix, and the line of each row. Zeros are padding."""
    supports: list[list[int]] = []
    places: list[int] = []
    for weight in weights:
        if weight and not lines:
            raise qc.InputError(f"ends after {len(supports)} of {len(weights)} lists; it is cut short")
        places.append(lines[0][0] if lines else 0)
        ones = [one - 1 for one in whole_numbers(lines[0]) if one] if lines else []
        if not weight and (ones or not lines):  # without padding, an empty list is a blank line
            ones = []
        elif len(ones) != weight:
            raise qc.InputError(
                f"line {places[-1]} has {len(ones)} entries (they count from 1), but its weight is {weight}"
            )
        elif len(set(ones)) < weight or max(ones, default=0) >= size:
            raise qc.InputError(f"line {places[-1]} must have different numbers from 1 to {size}")
        else:
            lines.popleft()
        supports.append(ones)
    return qc.BinaryMatrix.from_supports(supports, size), places


def format_alist(matrix: qc.BinaryMatrix) -> str:
    """Columns first, padded with zeros."""
    halves = matrix.T.supports(), matrix.supports()
    weights = [[len(ones) for ones in half] for half in halves]
    largest = [max(side) for side in weights]
    require_dense_size(6 * matrix.nnz + sum(2 * len(side) * max(side) for side in weights))
    lines = [[len(side) for side in weights], largest, *weights]
    for half, width in zip(halves, largest, strict=True):
        lines += [[one + 1 for one in ones] + [0] * (max(width, 1) - len(ones)) for ones in half]
    return "".join(" ".join(map(str, line)) + "\n" for line in lines)
