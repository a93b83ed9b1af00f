"""What is known of the phase flips of each LDPC-cat code, before any is measured."""

import json
import math
from functools import cache
from importlib import resources
from typing import NamedTuple

import attrs
import numpy as np

import qeccat_core as qc
from qeccat_core.terminal import number
from qeccat_estimate.architectures.cats import Cats
from qeccat_estimate.laws import CARRIED, PUBLISHED, Law
from qeccat_estimate.protocols import Context
from qeccat_estimate.values import NO_FIT, Array, Infeasible, Notes

RUIZ = "Ruiz et al., arXiv:2401.09541"
PUBLISHED_DISTANCE = 22

# The phase flips per cycle per logical qubit that the paper costs, and where.
POINT_RATE, _POINT_PHOTONS, _POINT_RATIO = 4.5e-19, 21.0, 1e-5

# Their fit, 0.1 (1613 r)^(0.94 x 11), is per pair of logical qubits, so it is halved. The lowest rate
# behind it is 3.31e-4 per shot of 22 rounds and 34 logical qubits.
_POWER = 0.94 * 11
_FIT_PHOTONS = 11.0
_FIT = Law.published(
    f"{RUIZ}, halved to a rate per logical qubit",
    "power-law",
    "kappa_ratio",
    [math.log(0.1 / 2) + _POWER * math.log(1613), _POWER],
    ranges={"kappa_ratio": (2.013e-4, 3.669e-4), "rate": (3.31e-4 / (22 * 34), 0.153 / (22 * 34))},
    mean_photons=_FIT_PHOTONS,
)
THRESHOLD = 1 / 1613  # where that fit stops falling with the distance
_FLOOR_RATIO = 1e-4  # down to which it agrees with splitting


class Member(NamedTuple):
    """One code at some photon numbers, with the law there; None stands for the published point."""

    distance: int
    photons: Array
    law: Law | None


@cache
def carried_laws() -> dict[int, Law]:
    """A fit for each distance, from examples/ldpc_cat_family.toml; `bench_estimate.py carry` writes them."""
    text = (resources.files("qeccat_estimate.architectures") / "ldpc_fits.json").read_text("utf-8")
    fits = map(qc.Fit.from_json, json.loads(text)["fits"])
    return {fit.code["distance"]: Law(fit=fit, source=CARRIED) for fit in fits}


def members(context: Context, cats: Cats) -> list[Member]:
    """Every option: from the user's fits, else from the paper, else from the carried fits."""
    own = {
        law.fit.code.get("distance", PUBLISHED_DISTANCE): law for law in context.laws or [context.law] if law
    }
    found = [Member(d, cats.photons(law), law) for d, law in own.items() if d in carried_laws()]
    if context.fit == "published":
        return _published(cats) or _refuse(cats)
    if context.fit == "own" and found:
        return found
    # Beside the user's fits, another source may only offer a stronger code than those simulated.
    least = 0 if context.fit == "proposal" else max((member.distance for member in found), default=0)
    for distance, law in carried_laws().items():
        if distance in own or distance < least:
            continue
        photons = cats.photons(law)
        if not cats.fixed:  # with fewer, the CNOT's own phase flips grow in a way that the fit has not seen
            photons = np.unique(np.maximum(photons, law.fit.ranges["mean_photons"][0]))
        if distance == PUBLISHED_DISTANCE and context.fit != "proposal":
            found += (published := _published(cats))
            for member in published:  # the paper's point stands for the photon numbers below it too
                photons = photons[(photons != member.photons[0]) if member.law else photons > _POINT_PHOTONS]
        if len(photons):
            found.append(Member(distance, photons, attrs.evolve(law, shift=context.shift)))
    return found


def _published(cats: Cats) -> list[Member]:
    """Less loss never gives more phase flips, so the published point bounds every lower kappa_ratio."""
    known: list[tuple[float, Law | None]] = [(_FIT_PHOTONS, _FIT)]
    known += [(_POINT_PHOTONS, None)] * (cats.kappa_ratio <= _POINT_RATIO * (1 + 1e-9))
    return [
        Member(PUBLISHED_DISTANCE, np.array([photons]), law)
        for photons, law in known
        if not cats.fixed or photons == cats.mean_photons
    ]


def _refuse(cats: Cats) -> list[Member]:
    raise Infeasible(
        NO_FIT,
        f"ldpc-cat has no published one at {cats.mean_photons:g} photons and kappa_ratio = "
        f"{number(cats.kappa_ratio)}; those are at {_FIT_PHOTONS:g} photons, and at "
        f"{_POINT_PHOTONS:g} photons up to kappa_ratio = {number(_POINT_RATIO)}",
        "leave out estimate.fit, to use fits that qeccat simulated",
    )


def point_notes(cats: Cats) -> Notes:
    """The notes on the published point."""
    formula = f"{number(POINT_RATE)} at {_POINT_PHOTONS:g} photons and kappa_ratio = {number(_POINT_RATIO)}"
    warnings = [
        "the published rate of phase flips is the authors' extrapolation, far below any simulated rate"
    ]
    if not math.isclose(cats.kappa_ratio, _POINT_RATIO):
        warnings.append(
            f"none is published at {_POINT_PHOTONS:g} photons below kappa_ratio = {number(_POINT_RATIO)}, "
            "so the rate there stands in as an upper bound"
        )
    notes = Notes(
        assumptions=(f"phase flips per cycle per logical qubit are the published ({RUIZ}) {formula}",),
        warnings=tuple(warnings),
        fit={"source": PUBLISHED, "label": RUIZ, "formula": formula, "decades": None},
    )
    return notes.citing(RUIZ).about_fit()


def floor_notes(member: Member, cats: Cats) -> Notes:
    """What splitting shows of every extrapolation of the largest member."""
    lowest = member.law.fit.ranges[member.law.fit.variable][0] if member.law else math.inf
    if member.distance != PUBLISHED_DISTANCE or not 0 < cats.kappa_ratio < min(lowest, _FLOOR_RATIO):
        return Notes()
    warning = (
        "the rate assumes a decoder without an error floor: at kappa_ratio = 1e-5, splitting finds that a "
        "quick BP+OSD fails this code thousands of times as often as the published figures say, "
        "and the paper's decoder about a hundred times or more, so measure it with your own decoder"
    )
    return Notes(warnings=(warning,)).about_fit()
