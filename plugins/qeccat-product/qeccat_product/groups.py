"""Finite groups, by name or by permutations, and matrices over their algebras."""

import math
import re
from collections.abc import Iterable, Sequence
from string import ascii_lowercase

import numpy as np
from numpy.typing import NDArray

import qeccat_core as qc

LARGEST = 5000  # elements, and points that they permute; the multiplication table then takes 50 MB

_PARTS = "commas part the entries of a row"
_POWER = r"([a-z])\s*(?:(?:\^|\*\*)\s*(-?\d{1,9}|\(-?\d{1,9}\)))?"


class Group:
    """Elements are numbered from the identity, 0, and `table[g, h]` is g h: first h, then g.

    The generators are called a, b, c and so on.
    """

    def __init__(self, description: str | Sequence[Sequence[int]]) -> None:
        generators = _permutations(_named(description) if isinstance(description, str) else description)
        elements = [np.arange(generators.shape[1], dtype=np.int16)]
        numbers = {elements[0].tobytes(): 0}
        steps: list[list[int]] = [[] for _ in generators]  # steps[s][g] is s g
        origins: list[tuple[int, int]] = []  # for each element but the identity, one such (s, g)
        for number, element in enumerate(elements):
            for letter, image in enumerate(generators[:, element]):
                steps[letter].append(numbers.setdefault(image.tobytes(), len(elements)))
                if len(numbers) > len(elements):
                    elements.append(image.copy())
                    origins.append((letter, number))
            if len(elements) > LARGEST:
                raise qc.InputError(f"it has more than the limit of {LARGEST:,} elements")
        self.order = len(elements)
        self.table = np.empty((self.order, self.order), np.int16)
        self.table[0] = np.arange(self.order)
        step_table = np.array(steps, np.int16)
        for number, (letter, earlier) in enumerate(origins, 1):
            self.table[number] = step_table[letter, self.table[earlier]]
        self._powers = {
            name: self.span([step[0]]) for name, step in zip(ascii_lowercase, steps, strict=False)
        }

    def span(self, generators: Iterable[int]) -> list[int]:
        """The subgroup that these elements generate. One element gives its powers, in order."""
        steps = [self.table[generator].tolist() for generator in set(generators)]
        found, seen = [0], {0}
        for element in found:
            found += (new := {step[element] for step in steps} - seen)
            seen |= new
        return found

    def centraliser(self, elements: Iterable[int]) -> list[int]:
        """Generators of the subgroup that commutes with all of these."""
        chosen = sorted(set(elements))
        generators: list[int] = []
        reached = {0}
        for element in np.flatnonzero((self.table[:, chosen] == self.table[chosen].T).all(axis=1)).tolist():
            if element not in reached:
                generators.append(element)
                reached = set(self.span(generators))
        return generators

    def element(self, word: str) -> int:
        """The element that a word such as "a^2 b^-1" or "1" stands for."""
        text = word.strip().lower()
        if text != "1" and (not text or re.sub(rf"{_POWER}(\s*\*(?=\s*[a-z]))?", "", text).strip()):
            raise qc.InputError(f'{qc.show(word.strip())} is not 1 or a product such as "a^2 b"; {_PARTS}')
        if re.search(r"([a-z])[^a-z]*\s\1", text):  # nobody writes a^3 so, but a row "a a^2" looks the same
            raise qc.InputError(f"{qc.show(word.strip())} could be one entry or two; {_PARTS}")
        product = 0
        for letter, power in re.findall(_POWER, text):
            if letter not in self._powers:
                raise qc.InputError(f"the group has no generator {letter}, only {qc.listing(self._powers)}")
            powers = self._powers[letter]
            product = int(self.table[product, powers[int(power.strip("()") or 1) % len(powers)]])
        return product

    def matrix(self, text: str) -> tuple[tuple[int, int], NDArray[np.int64]]:
        """The shape, and the row, column and element of each term, of a matrix such as "1 + a, 0; b, a b"."""
        text = re.sub(r"\][\s,;]*\[", ";", text).strip("[]; \t\r\n")  # rows may be in brackets
        rows = [row.split(",") for row in re.split(r"[;\n]", text) if row.strip()]
        if not rows:
            raise qc.InputError("it has no entry")
        terms = []
        for number, row in enumerate(rows):
            if len(row) != len(rows[0]):
                raise qc.InputError(
                    f"row {number} (counting from 0) has {len(row)} entries, and row 0 {len(rows[0])}"
                )
            for column, entry in enumerate(row):
                words = [] if entry.strip() in ("0", "-") else entry.split("+")
                terms += [(number, column, self.element(word)) for word in words]
        return (len(rows), len(rows[0])), np.array(terms, np.int64).reshape(-1, 3)


def _permutations(images: Sequence[Sequence[int]]) -> NDArray[np.int16]:
    if not 1 <= len(images) <= len(ascii_lowercase) or not images[0]:
        raise qc.InputError(f"it needs 1 to {len(ascii_lowercase)} generators, on at least one point")
    points = len(images[0])
    qc.limits.require("points to permute", points, LARGEST)
    for letter, image in zip(ascii_lowercase, images, strict=False):
        if sorted(image) != list(range(points)):
            raise qc.InputError(f"the generator {letter} must list each of 0 to {points - 1} once")
    return np.array(images, np.int16)


def _named(name: str) -> list[list[int]]:
    """The generators of a direct product: each factor permutes points of its own."""
    factors = [_factor(part.strip()) for part in re.split(r"[x×]", name.lower(), maxsplit=26)]
    total = sum(len(generators[0]) for generators in factors)
    images, start = [], 0
    for generators in factors:
        end = start + len(generators[0])
        images += [[*range(start), *(start + p for p in each), *range(end, total)] for each in generators]
        start = end
    return images


def _factor(name: str) -> list[list[int]]:
    match = re.fullmatch(r"([czdsa])([1-9]\d{0,3})|[cz]([1-9]\d{0,3})\s*:\s*[cz]([1-9]\d{0,3})", name)
    if not match or (match[1] in ("d", "s", "a") and int(match[2]) < 3):
        raise qc.InputError(
            f"{qc.show(name.upper())} is not a group such as C12, C7:C3, or (from 3 up) D5, S4 and A5"
        )
    n = int(match[2] or match[3])
    turn = [*range(1, n), 0]
    if match[1] == "d":
        return [turn, [-point % n for point in range(n)]]
    if match[1] == "s":
        return [turn, [1, 0, *range(2, n)]]
    if match[1] == "a":
        return [turn if n % 2 else [0, *range(2, n), 1], [1, 2, 0, *range(3, n)]]
    if match[1]:
        return [turn]
    m = int(match[4])
    divisors = [d for d in range(1, m + 1) if m % d == 0]
    for r in range(2, n):
        if math.gcd(r, n) == 1 and [d for d in divisors if pow(r, d, n) == 1] == [m]:
            return [turn, [point * r % n for point in range(n)]]
    raise qc.InputError(f"no number has order {m} modulo {n}; give the group as permutations")
