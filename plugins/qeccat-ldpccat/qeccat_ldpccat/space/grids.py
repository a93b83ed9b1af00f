"""A planar code as the search holds it: `grid[row, column]` is EMPTY, FREE, or the number of a rule.

`rules[number]` lists the (rows up, columns right) from the apex to each qubit of its check, the apex first.
"""

import itertools

import numpy as np

from qeccat_core.jit import kernel
from qeccat_ldpccat.space import trellis
from qeccat_ldpccat.space.trellis import Floats, Ints

EMPTY, FREE = -2, -1


def all_rules(weight: int, side: int) -> Ints:
    """Every check of this weight that fits in a square, with one qubit alone in its top row.

    Those that take as many qubits from each row stand together.
    """
    below = list(itertools.product(range(1 - side, 0), range(side)))
    found = {
        ((0, 0), *((row, column - apex) for row, column in cells))
        for cells in itertools.combinations(below, weight - 1)
        for apex in range(side)
    }
    return np.array(sorted(found, key=lambda rule: ([row for row, _ in rule], rule)), np.int64)


@kernel
def grow(stack: Ints, rules: Ints, seeds: int, width: int, shift: int) -> Ints:
    """Free rows of `width` qubits, the lowest moved by `shift`, and above them all that a codeword touches.

    There are at most 63 free qubits.
    """
    margin = seeds * (len(stack) + 1) + abs(shift)
    grid = np.full((seeds + len(stack), width + 2 * margin), EMPTY)
    values = np.zeros(grid.shape, np.int64)
    for row in range(seeds):
        for index in range(width):
            column = margin + index + (0 if row else shift)
            grid[row, column], values[row, column] = FREE, 1 << row * width + index
    for row in range(seeds, len(grid)):
        rule = stack[row - seeds]
        for column in range(seeds, grid.shape[1] - seeds):
            for cell in range(1, rules.shape[1]):
                values[row, column] ^= values[row + rules[rule, cell, 0], column + rules[rule, cell, 1]]
            if values[row, column]:
                grid[row, column] = rule
    return grid


@kernel
def wire(grid: Ints, rules: Ints) -> tuple[Ints, Ints, Ints]:
    """The qubits of each check, and each qubit's number of checks and its row. Both go column by column."""
    height, width = grid.shape
    number, rows, n, checks = np.full(grid.shape, -1), np.empty(grid.size, np.int64), 0, 0
    for column in range(width):
        for row in range(height):
            if grid[row, column] != EMPTY:
                number[row, column], rows[n] = n, row
                n += 1
                checks += grid[row, column] != FREE
    members, degrees, check = np.full((checks, rules.shape[1]), -1), np.zeros(n, np.int64), 0
    for column in range(width):
        for row in range(height):
            rule = grid[row, column]
            if rule >= 0:
                for cell in range(rules.shape[1]):
                    y, x = row + rules[rule, cell, 0], column + rules[rule, cell, 1]
                    if y >= 0 and 0 <= x < width and number[y, x] >= 0:
                        members[check, cell] = number[y, x]
                        degrees[number[y, x]] += 1
                check += 1
    return members, degrees, rows[:n]


@kernel
def risk(grid: Ints, rules: Ints, odds: Floats) -> float:
    """The sum over the logical operators of the product of their qubits' odds, which go by their degrees.

    It is infinite if a qubit has more checks than `odds` lists, or if the trellis is too wide.
    """
    members, degrees, _ = wire(grid, rules)
    if not len(degrees) or degrees.max() >= len(odds):
        return np.inf
    steps, states = trellis.sections(members, len(degrees))
    return trellis.weigh(steps, states, odds[degrees]) if states else np.inf


@kernel
def distance(grid: Ints, rules: Ints) -> int:
    """0 if the trellis is too wide."""
    members, degrees, _ = wire(grid, rules)
    steps, states = trellis.sections(members, len(degrees))
    return trellis.distance(steps, states) if states else 0


def light_operators(grid: Ints, rules: Ints, weights: int) -> tuple[int, list[int]]:
    """The distance, and the numbers of logical operators at that many weights from it upwards."""
    members, degrees, _ = wire(grid, rules)
    steps, states = trellis.sections(members, len(degrees))
    if not states:
        return 0, []
    least = trellis.distance(steps, states)
    return least, trellis.spectrum(steps, states, least + weights - 1)[least:].tolist()


def stretched(grid: Ints, column: int, extra: int) -> Ints:
    """With `extra` more copies of one column."""
    return np.repeat(grid, 1 + extra * (np.arange(grid.shape[1]) == column), axis=1)
