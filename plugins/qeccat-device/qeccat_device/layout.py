"""A code's qubits, laid onto a chip's or onto a larger one that is made from it."""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from statistics import fmean, harmonic_mean
from typing import NamedTuple

import qeccat_core as qc
from qeccat_device.columns import ANCILLA, CAT, COUPLER
from qeccat_device.table import Calibration, Element

EXTENSIONS = {
    "repeat": "its cats, its ancillas and its couplers are each repeated in order, with their own figures",
    "mean": "every cat, ancilla and coupler has the mean error rates of its kind",
    "worst": "every cat, ancilla and coupler has the worst of each figure of its kind",
}
_LONGER_IS_BETTER = ("lifetime", "bit-flip time")


class Part(NamedTuple):
    """An element at the working photon number. A copy has the `name` of its original."""

    name: str
    figures: Mapping[str, float]


class Layout(NamedTuple):
    """`qubits` are in the code's order, the ancillas last. `couplers` is by ancilla and data qubit."""

    qubits: list[Part]
    couplers: dict[tuple[int, int], Part]
    notes: list[str]
    is_extended: bool = False
    added_layers: int = 0  # of gates, beyond those of the chip's own cycle


class Choice(NamedTuple):
    """The settings that say which qubits to use."""

    data: Sequence[str]
    ancillas: Sequence[str]
    extend: str | None


class _TooSmall(qc.InputError):
    """The chip lacks a qubit or a coupler that the code needs."""


def lay_out(code: qc.StabilizerCode, chip: Calibration, parts: Mapping[str, Part], choice: Choice) -> Layout:
    """The chip itself is used wherever the code fits on it, unless it is to be averaged."""
    pools = _pools(chip, choice)
    if choice.extend in (None, "repeat"):
        try:
            return _on_chip(code, chip, parts, pools, choice)
        except _TooSmall as error:
            if choice.extend is None:
                advice = 'add the row, or set extend = "repeat" to model a larger chip'
                raise qc.InputError(f"{error}; {advice}") from None
    return _extended(code, chip, parts, pools, choice.extend or "")


def _pools(chip: Calibration, choice: Choice) -> tuple[list[Element], list[Element]]:
    """The qubits that may hold data and those that may be ancillas, in order."""
    known = {name.casefold(): each for name, each in chip.elements.items() if each.kind != COUPLER}
    chosen: dict[str, list[Element]] = {}
    for key, kind, names in ("data", CAT, choice.data), ("ancillas", ANCILLA, choice.ancillas):
        for name in names:
            element = known.get(name.casefold()) or known.get(f"{kind} {name.casefold()}")
            if element is None:
                advice = qc.suggest(name, [each.name for each in known.values()])
                raise qc.SettingError(key, names, f"the table has no qubit {qc.show(name)}; {advice}")
            if any(element in others for others in chosen.values()):
                raise qc.SettingError(key, names, f"{qc.show(name)} is chosen twice")
            if key == "data" and element.kind != CAT:
                raise qc.SettingError(key, names, f"{qc.show(name)}, on line {element.line}, is no cat")
            chosen.setdefault(key, []).append(element)
    ancillas = chosen.get("ancillas") or chip.of(ANCILLA)
    return chosen.get("data") or [cat for cat in chip.of(CAT) if cat not in ancillas], ancillas


def _on_chip(
    code: qc.StabilizerCode,
    chip: Calibration,
    parts: Mapping[str, Part],
    pools: tuple[list[Element], list[Element]],
    choice: Choice,
) -> Layout:
    data, supports = [each.name for each in pools[0][: code.n]], code.checks.support.supports()
    taken = set(data)
    free = [each.name for each in pools[1] or chip.of(CAT) if each.name not in taken]
    for kind, names, count, key in (
        ("cats", data, code.n, "data"),
        ("ancillas", free, len(supports), "ancillas"),
    ):
        if len(names) < count:
            where = key if (choice.data if key == "data" else choice.ancillas) else "the table"
            found = f" ({qc.listing(names)})" if names else ""
            hint = "" if where == key else _absent(names, chip, shortfall=True)
            raise _TooSmall(f"the code needs {count:,} {kind}, but {where} has {len(names):,}{found}{hint}")
    by_ends = {each.ends: each.name for each in chip.of(COUPLER)}
    ancillas, couplers = list[str](), dict[tuple[int, int], Part]()
    for check, support in enumerate(supports):

        def lacking(ancilla: str, qubits: list[int] = support) -> list[str]:
            return [data[q] for q in qubits if by_ends and frozenset({ancilla, data[q]}) not in by_ends]

        ancilla = (
            free[0] if choice.ancillas or not lacking(free[0]) else min(free, key=lambda a: len(lacking(a)))
        )
        for cat in lacking(ancilla):
            raise _TooSmall(
                f"check {check} needs a coupler between {ancilla} (line {chip.elements[ancilla].line}) and "
                f"{cat} (line {chip.elements[cat].line}), but the table has none"
            )
        free.remove(ancilla)
        ancillas.append(ancilla)
        for qubit in support:
            name = by_ends.get(frozenset({ancilla, data[qubit]}))
            couplers[code.n + check, qubit] = parts[name] if name else Part(f"{ancilla}-{data[qubit]}", {})
    hint = "" if choice.data else _absent(data, chip, shortfall=False)
    is_part = len(data) + len(ancillas) < len(chip.elements) - len(by_ends)
    notes = [f"the code is on the cats {qc.listing(data)}, and the ancillas {qc.listing(ancillas)}{hint}"]
    return Layout([parts[name] for name in (*data, *ancillas)], couplers, notes if hint or is_part else [])


def _absent(names: Sequence[str], chip: Calibration, *, shortfall: bool) -> str:
    """A remark on the name that a numbered series skips, or else would go on with."""
    numbered = [re.fullmatch(r"(.*?)([0-9]{1,9})", name) for name in names]
    series = {(match[1], int(match[2])) for match in numbered if match}
    if not names or len(series) < len(names) or len({prefix for prefix, _ in series}) > 1:
        return ""
    (prefix, first), last = min(series), max(series)[1]
    every = [re.fullmatch(rf"{re.escape(prefix)}([0-9]{{1,9}})", name) for name in chip.elements]
    present = {int(match[1]) for match in every if match}
    numbers = range(min(first, 1), min(last, first + len(chip.elements)) + 1 + shortfall)
    return next((f", and there is no row for {prefix}{at}" for at in numbers if at not in present), "")


def _extended(
    code: qc.StabilizerCode,
    chip: Calibration,
    parts: Mapping[str, Part],
    pools: tuple[list[Element], list[Element]],
    rule: str,
) -> Layout:
    def kinds(elements: list[Element], kind: str) -> list[Part]:
        own = [parts[each.name] for each in elements]
        return own if rule == "repeat" or not own else [Part(kind + "s", blended(own, rule))]

    cats, ancillas = kinds(pools[0], CAT), kinds(pools[1] or pools[0], ANCILLA)
    links, supports = kinds(chip.of(COUPLER), COUPLER), code.checks.support.supports()
    if not cats:
        raise qc.InputError("no cat is left for the data")
    qubits = [cats[q % len(cats)] for q in range(code.n)]
    qubits += [ancillas[check % len(ancillas)] for check in range(len(supports))]
    gates = [(code.n + check, qubit) for check, support in enumerate(supports) for qubit in support]
    couplers = {
        gate: links[at % len(links)] if links else Part("couplers", {}) for at, gate in enumerate(gates)
    }
    size = len(chip.elements) - len(chip.of(COUPLER))
    degrees = Counter(end for coupler in chip.of(COUPLER) for end in coupler.ends)
    added = max(code.schedule.depth - max(*degrees.values(), 2), 0) if degrees else 0
    cycle = f"gains {added} layer(s) of gates at the circuit level" if added else "keeps its length"
    note = (
        f"the chip's {size:,} qubits stand for a larger one: {EXTENSIONS[rule]}. The cycle "
        f"{cycle}, any qubits can be coupled, and size brings no crosstalk or defects"
    )
    return Layout(qubits, couplers, [note], is_extended=True, added_layers=added)


def blended(parts: Sequence[Part], rule: str) -> dict[str, float]:
    """One set of figures for them all: the worst of each, or those that give the mean rates."""
    figures = {}
    for key in parts[0].figures.keys() - {"x", "y"}:
        values = [part.figures[key] for part in parts if key in part.figures]
        if key in _LONGER_IS_BETTER:
            is_flat = rule == "worst" or min(values) == math.inf
            figures[key] = min(values) if is_flat else harmonic_mean(values)
        else:
            figures[key] = max(values) if rule == "worst" else fmean(values)
    return figures
