"""Noise that describes one chip, made to stand for the large machine of a design or an estimate."""

import attrs

import qeccat_core as qc
from qeccat_estimate.sweeps import Parts
from qeccat_estimate.values import Notes

CHIP = "chip"
HIDDEN = "splitting cannot use the chip's heralds, so it measured without them, which errs on the high side"


def is_chip(parts: Parts) -> bool:
    return "noise" in parts and isinstance(parts["noise"].component, qc.Extensible)


def extended(noise: qc.Configured, *, heralds: bool) -> qc.Configured:
    """The chip, with room for any code."""
    return attrs.evolve(noise, component=noise.component.extended(heralds=heralds))


def as_uniform(parts: Parts) -> Parts:
    """With the nearest uniform noise in place of a chip, which moves to `CHIP`."""
    if not is_chip(parts):
        return parts
    with parts["noise"].blamed():
        uniform = qc.configure("noise", parts["noise"].component.uniform()[0])
    return {**parts, "noise": uniform, CHIP: parts["noise"]}


def notes(parts: Parts, *, is_measured: bool) -> Notes:
    """How the chip of `as_uniform` was extended, if there is one."""
    if CHIP not in parts:
        return Notes()
    assumptions = list(parts[CHIP].component.uniform()[1])
    warnings = ["formulas and fits know only uniform cats, without the chip's own readout errors and decays"]
    if is_measured:
        assumptions.append(
            "the memory is measured on the chip's own parts, "
            "extended as noise.extend says (by default they are "
            f"repeated in order); {HIDDEN}. Gates and factories have the uniform cats"
        )
    else:
        warnings[0] += '; estimate.rates = "measured" simulates its memory as it is'
    return Notes(assumptions=tuple(assumptions), warnings=tuple(warnings)).citing("the calibration table")
