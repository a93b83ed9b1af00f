"""One iteration of belief propagation, for all lanes at once.

Beliefs and messages are log-likelihood ratios, log(P(no fault) / P(fault)). Only the messages from checks
to faults are stored: what a fault tells a check is its belief minus what that check last told it.
"""

import math

from qeccat_bp.lanes import (
    Vector,
    binary_exponent,
    load,
    magnitude,
    maximum,
    minimum,
    power_of_two,
    splat,
    store,
)
from qeccat_bp.state import (
    Layer,
    Rule,
)
from qeccat_core.jit import inline, kernel

_LOG_2 = math.log(2)
_SATURATED = 40.0  # the product of two smaller odds than exp(-40) would near the end of float32


@inline
def _listen(layer: Layer, check: int, kept: Vector, limit: Vector) -> tuple[Vector, Vector]:
    """Put what each fault tells one check into `heard`; return what `_least_of_others` needs."""
    (indptr, indices), syndromes, beliefs, _, messages, _, heard = layer
    start, signs, least, second = indptr[check], load(syndromes, check), limit, limit
    for edge in range(start, indptr[check + 1]):
        told = load(beliefs, indices[edge]) - (load(messages, edge) & kept)
        store(heard, edge - start, told)
        signs, size = signs ^ told, magnitude(told)
        least, second = minimum(least, size), minimum(second, maximum(least, size))
    return second, least ^ second ^ (signs & splat(-0.0))


@inline
def _least_of_others(told: Vector, second: Vector, swap: Vector) -> Vector:
    """The min-sum message, given `swap` = least ^ second ^ parity.

    Clamped to ±second, `told` has magnitude `least` or `second`. The XOR exchanges the two, and turns its
    sign into the parity of the other signs.
    """
    return maximum(minimum(told, second), second ^ splat(-0.0)) ^ swap


@kernel
def min_sum(layer: Layer, rule: Rule) -> None:
    """Renew every message. Flooding adds them to `updated`; the layered schedule changes `beliefs`."""
    (indptr, indices), _, beliefs, updated, messages, keep, heard = layer
    kept, scale, limit, layered = load(keep, 0), splat(rule.scaling), splat(rule.limit), rule.layered
    for check in range(len(indptr) - 1):
        start, stop = indptr[check], indptr[check + 1]
        second, swap = _listen(layer, check, kept, limit)
        for edge in range(start, stop):
            fault, told = indices[edge], load(heard, edge - start)
            message = _least_of_others(told, second, swap) * scale
            store(messages, edge, message)
            if layered:
                store(beliefs, fault, told + message)
            else:
                store(updated, fault, load(updated, fault) + message)


@inline
def _odds(size: Vector) -> Vector:
    """exp(-size), from Taylor's series after taking out the nearest power of two."""
    x = splat(0.0) - minimum(size, splat(_SATURATED))
    rounder = splat(1.5 * 2.0**23)  # float32 numbers this large are whole
    twos = (x * splat(1 / _LOG_2) + rounder) - rounder
    x = x - twos * splat(355 / 512) - twos * splat(_LOG_2 - 355 / 512)  # the first product is exact
    series = splat(1.0)
    for term in range(7, 0, -1):
        series = splat(1.0) + series * x * splat(1 / term)
    return series * power_of_two(twos)


@inline
def _log(x: Vector) -> Vector:
    """log(x), from the series of 2 atanh((x - 1) / (x + 1)) after taking out the nearest power of two."""
    twos = binary_exponent(x * splat(math.sqrt(2)))
    near = power_of_two(twos)
    ratio = (x - near) / (x + near)
    series = splat(2 / 9)
    for term in range(7, 0, -2):
        series = splat(2 / term) + series * ratio * ratio
    return series * ratio + twos * splat(_LOG_2)


@inline
def _either(a: Vector, b: Vector) -> Vector:
    """The odds that exactly one of two events happens. Unlike a product of tanh, it never cancels."""
    return (a + b) / (splat(1.0) + a * b)


@kernel
def product_sum(layer: Layer, rule: Rule) -> None:
    """As `min_sum`, with the exact rule. `heard` has three rows for each fault of the widest check.

    Past `_SATURATED` a message grows as min-sum's does, which is right to within log(check weight).
    """
    (indptr, indices), _, beliefs, updated, messages, keep, heard = layer
    kept, limit, layered = load(keep, 0), splat(rule.limit), rule.layered
    width = len(heard) // 3
    odds, before = heard[width:], heard[2 * width :]
    for check in range(len(indptr) - 1):
        start, stop = indptr[check], indptr[check + 1]
        second, swap = _listen(layer, check, kept, limit)
        running = splat(0.0)
        for slot in range(stop - start):
            store(odds, slot, _odds(magnitude(load(heard, slot))))
            store(before, slot, running)
            running = _either(running, load(odds, slot))
        running = splat(0.0)
        for slot in range(stop - start - 1, -1, -1):
            fault, told = indices[start + slot], load(heard, slot)
            rough = _least_of_others(told, second, swap)
            others = maximum(_either(load(before, slot), running), splat(math.exp(-_SATURATED)))
            # A sum, not a select: LLVM miscompiles a select around the copy of a sign on AVX-512.
            size = magnitude(_log(others)) + maximum(magnitude(rough) - splat(_SATURATED), splat(0.0))
            message = size ^ (rough & splat(-0.0))
            running = _either(running, load(odds, slot))
            store(messages, start + slot, message)
            if layered:
                store(beliefs, fault, told + message)
            else:
                store(updated, fault, load(updated, fault) + message)
