"""The X checks of the 15-qubit Reed-Muller code, laid flat (Ruiz et al., arXiv:2507.12511).

Every square of four qubits below is a check, and so is each pair of neighbours with one letter. A letter is
one of the 16 points of the extended Hamming code, and its capital is the qubit that is rotated. The point `*`
is not rotated: it is the first qubit of the repetition code that takes the state.
"""

from collections.abc import Iterator
from functools import cache
from itertools import combinations, permutations
from typing import NamedTuple

_PICTURE = (
    "  AB  ",
    " aCDb ",
    "aEFGH ",
    "IJKLM ",
    " iN*Oo",
)

GATE_STEPS = 4

Order = tuple[int | None, ...]  # a check's qubit in each step


class Unfolding(NamedTuple):
    """The qubits are numbered from 0 in reading order."""

    qubits: int
    output: int
    rotated: tuple[int, ...]
    orders: tuple[Order, ...]


@cache
def unfolding() -> Unfolding:
    """The code, with an order for its CNOTs."""
    letters = {
        (y, x): letter for y, row in enumerate(_PICTURE) for x, letter in enumerate(row) if letter != " "
    }
    number = {site: qubit for qubit, site in enumerate(letters)}
    squares = [[(y, x), (y, x + 1), (y + 1, x), (y + 1, x + 1)] for y, x in letters]
    pairs = [
        [one, other]
        for one, other in combinations(letters, 2)
        if letters[one].lower() == letters[other].lower() and other[0] - one[0] <= 1
    ]
    checks = [[number[site] for site in sites] for sites in squares + pairs if letters.keys() >= set(sites)]
    (output,) = (number[site] for site, letter in letters.items() if letter == "*")
    rotated = tuple(number[site] for site, letter in letters.items() if letter.isupper())
    return Unfolding(len(letters), output, rotated, _schedule(sorted(checks), output, rotated))


def _schedule(checks: list[list[int]], output: int, rotated: tuple[int, ...]) -> tuple[Order, ...]:
    """The first order in which every rotated qubit has a gate in the last step, so that none waits unwatched
    for its rotation. The output takes the first and third steps, and leaves the others to its own code.
    """

    paired = {qubit for check in checks if len(check) == 2 for qubit in check}

    def orders(check: list[int]) -> Iterator[Order]:
        # There are just enough squares for the qubits in no pair, so the pairs must see to their own.
        ends: list[int | None] = [
            q for q in check if q in rotated and (len(check) == 2 or q not in paired)
        ] or [None]
        for order in permutations(check):
            for lead in range(GATE_STEPS - len(check), -1, -1):
                padded = (None,) * lead + order + (None,) * (GATE_STEPS - len(check) - lead)
                if output not in padded[1::2] and padded[-1] in ends:
                    yield padded

    def search(left: list[list[Order]], chosen: tuple[Order, ...]) -> tuple[Order, ...] | None:
        if not left:
            return chosen
        tightest, *others = sorted(left, key=len)
        for order in tightest:
            fitting = [[each for each in options if not _clash(each, order)] for options in others]
            if found := search(fitting, (*chosen, order)):
                return found
        return None

    found = search([list(orders(check)) for check in checks], ())
    assert found is not None
    return found


def _clash(one: Order, other: Order) -> bool:
    return any(a is not None and a == b for a, b in zip(one, other, strict=True))
