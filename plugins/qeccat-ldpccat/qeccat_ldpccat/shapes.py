"""Shapes: a planar code drawn site by site, from the bottom row up."""

import string
from collections.abc import Sequence

import qeccat_core as qc

EMPTY, FREE = ".", "+"
LETTERS = string.ascii_lowercase + string.ascii_uppercase


def parse_shape(rows: Sequence[str], masks: int) -> dict[tuple[int, int], int | None]:
    """The number of the mask at each (row, column) that has a qubit; None for a free qubit."""
    qc.limits.require_code_size(sum(len(row) - row.count(EMPTY) for row in rows))
    meanings = {FREE: None} | dict(zip(LETTERS, range(masks), strict=False))
    shape = {}
    for row, text in enumerate(rows):
        for column, sign in enumerate(text):
            if sign in meanings:
                shape[row, column] = meanings[sign]
            elif sign != EMPTY:
                raise qc.InputError(
                    f'row {row}, column {column} of the shape has {qc.show(sign)}, but a site is "{EMPTY}" '
                    f'(no qubit), "{FREE}" (a free qubit) or a letter of a mask: {LETTERS[:masks]}'
                )
    if None not in shape.values():
        raise qc.InputError(f'the shape has no free qubit ("{FREE}"), so it holds no logical qubit')
    if set(shape.values()) == {None}:
        raise qc.InputError("the shape has no letter of a mask, so it has no check")
    return shape
