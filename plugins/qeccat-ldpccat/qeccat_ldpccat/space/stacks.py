"""The best stacks of rules, one rule for each row, judged far from the ends of the rows."""

from functools import cache

import numpy as np

from qeccat_core.jit import inline, kernel, popcount
from qeccat_ldpccat.space import grids, trellis
from qeccat_ldpccat.space.trellis import Floats, Ints

STRIP = 12  # free qubits in a row of the strip on which a stack is judged
_NARROW = 6  # the quick bound tries the words whose free qubits span at most this many columns
_ORIGIN = 28  # the bit of column 0, with room for a word to spread to both sides


@cache
def narrow_words(seeds: int) -> Ints:
    """The free rows of each narrow word, and how often it fits in the strip; the simplest first."""
    words = np.indices((1 << _NARROW,) * seeds).reshape(seeds, -1).T
    words = words[np.bitwise_or.reduce(words, axis=1) & 1 == 1]
    span = np.frexp(np.bitwise_or.reduce(words, axis=1))[1]
    order = np.argsort(span + 2 * np.bitwise_count(words).sum(axis=1), kind="stable")
    return np.column_stack([words << _ORIGIN, STRIP + 1 - span])[order]


@cache
def layerable(weight: int, side: int, rows: int) -> Ints:
    """Every choice of how many qubits each level takes from each row that leaves no qubit with more checks
    than there are layers of gates. Each is given as (first rule, number of rules) for each level.
    """
    rules, seeds, levels = grids.all_rules(weight, side), side - 1, rows - side + 1
    profiles = [tuple(np.bincount(seeds + rule[:, 0], minlength=seeds + 1)) for rule in rules]
    kinds = {profile: (profiles.index(profile), profiles.count(profile)) for profile in profiles}
    found: list[tuple[tuple[tuple[int, int], ...], Ints]] = [((), np.zeros(seeds + levels, np.int64))]
    for level in range(levels):
        added = {kind: np.pad(profile, (level, levels - level - 1)) for profile, kind in kinds.items()}
        found = [
            ((*chosen, kind), load + more)
            for chosen, load in found
            for kind, more in added.items()
            if (load + more).max() <= weight
        ]
    return np.array([chosen for chosen, _ in found], np.int64)


def count(weight: int, side: int, rows: int) -> int:
    """The number of stacks that `layerable` allows."""
    return int(layerable(weight, side, rows)[:, :, 1].prod(axis=1).sum())


@inline
def _bound(stack: Ints, rules: Ints, words: Ints, powers: Floats, rows: Ints, enough: float) -> float:
    """The narrow words' part of the risk; it stops at `enough`."""
    seeds, total = words.shape[1] - 1, 0.0
    for word in range(len(words)):
        term = float(words[word, seeds])
        for row in range(len(rows)):
            value = 0
            if row < seeds:
                value = words[word, row]
            else:
                rule = stack[row - seeds]
                for cell in range(1, rules.shape[1]):
                    value ^= (rows[row + rules[rule, cell, 0]] << 2) >> (2 + rules[rule, cell, 1])
            rows[row] = value
            term *= powers[row, popcount(np.uint64(value))]
        total += term
        if total >= enough:
            break
    return total


@kernel
def best(
    choices: Ints, numbers: Ints, rules: Ints, words: Ints, odds: Floats, keep: int
) -> tuple[Ints, Floats]:
    """The `keep` stacks of least risk, and their risks. `numbers` is ascending, and counts through the stacks
    of `choices`. Of stacks with one risk, such as mirror images, only the first is kept.
    """
    seeds, levels = words.shape[1] - 1, choices.shape[1]
    kept, risks = np.zeros((keep, levels), np.int64), np.full(keep, np.inf)
    stack, rows = np.zeros(levels, np.int64), np.zeros(seeds + levels, np.int64)
    powers = np.ones((seeds + levels, 65))
    choice, start, end, worst = -1, 0, 0, 0
    for number in numbers:
        while number >= end:
            choice += 1
            start, end = end, end + choices[choice, :, 1].prod()
            rows[:] = 0
            for level in range(levels):
                for up in rules[choices[choice, level, 0], :, 0]:
                    rows[seeds + level + up] += 1
            for row in range(len(rows)):
                powers[row] = odds[rows[row]] ** np.arange(65.0)
        rest = number - start
        for level in range(levels):
            rest, digit = divmod(rest, choices[choice, level, 1])
            stack[level] = choices[choice, level, 0] + digit
        if _bound(stack, rules, words, powers, rows, risks[worst]) >= risks[worst]:
            continue
        members, _, heights = grids.wire(grids.grow(stack, rules, seeds, STRIP, 0), rules)
        steps, states = trellis.sections(members, len(heights))
        risk = trellis.weigh(steps, states, powers[:, 1][heights]) if states else np.inf
        if risk < risks[worst] and np.abs(risks / risk - 1).min() > 1e-9:
            kept[worst], risks[worst] = stack, risk
            worst = int(risks.argmax())
    order = np.argsort(risks)[: np.isfinite(risks).sum()]
    return kept[order], risks[order]
