"""Conformance of code families and noise models."""

import contextlib
import itertools
import math

import numpy as np

from qeccat_core.codes.stabilizer import Code, StabilizerCode
from qeccat_core.errors import InputError
from qeccat_core.gf2 import BitMatrix
from qeccat_core.gf2.sparse import BinaryMatrix
from qeccat_core.jobs.memory.direct import DirectSimulator
from qeccat_core.model.abilities import HasStrengths, covariates_of, derived_of
from qeccat_core.model.memory import Memory
from qeccat_core.model.noise import LEVELS, Channels, NoiseModel
from qeccat_core.model.sited import SiteProblem
from qeccat_core.model.sites import LocalNoise
from qeccat_core.testing.components import check_component, require
from qeccat_core.testing.fixtures import small_codes

_MOST_ERRORS_TRIED = 300_000


def check_code(component: Code) -> None:
    """It builds the same code twice, with paired logical operators, a valid schedule and true symmetries.

    Its stated distance is compared with every error of the weights that are quick to try.
    """
    check_component("code", component)
    code = component.build()
    require(isinstance(code, StabilizerCode), "build() must return a StabilizerCode")
    require(component.build().digest() == code.digest(), "two builds differ; seed whatever is random")
    require(code.k > 0, "the code has no logical qubit")
    x, z = code.logical_x, code.logical_z
    require(
        not x.anticommutes(code.checks).nnz + z.anticommutes(code.checks).nnz,
        "a logical operator is detected",
    )
    require(x.anticommutes(z) == BinaryMatrix.identity(code.k), "the logical operators are not paired")
    try:
        code.schedule.validate(code.checks)
    except InputError as error:
        raise AssertionError(str(error)) from None
    for permutation in code.symmetries:
        require(sorted(permutation) == list(range(code.n)), "a symmetry is not a permutation of the qubits")
        own = BinaryMatrix.hstack([code.checks.x, code.checks.z])
        moved = own.take_columns(np.concatenate([permutation, code.n + np.asarray(permutation)]))
        require(
            BitMatrix(BinaryMatrix.vstack([own, moved])).rank() == code.n - code.k,
            "a symmetry changes the code",
        )
    if code.distance is not None:
        _check_distance(code, code.distance)


def _check_distance(code: StabilizerCode, stated: int) -> None:
    """An error's signature has a bit for each logical operator and, above those, one for each check."""
    operators = [code.logical_x, code.logical_z, code.checks]
    of_z, of_x = (
        [sum(1 << row for row in rows) for rows in BinaryMatrix.vstack(parts).T.supports()]
        for parts in ([each.x for each in operators], [each.z for each in operators])
    )
    choices = [[z] if code.is_phase_flip else [x, z, x ^ z] for x, z in zip(of_x, of_z, strict=True)]
    for weight in range(1, stated + 1):
        if math.comb(code.n, weight) * len(choices[0]) ** weight > _MOST_ERRORS_TRIED:
            return
        for qubits in itertools.combinations(choices, weight):
            signatures = [0]
            for paulis in qubits:
                signatures = [signature ^ pauli for signature in signatures for pauli in paulis]
            if any(0 < signature < 1 << 2 * code.k for signature in signatures):
                require(weight == stated or code.distance_is_bound, f"the distance is {weight}, not {stated}")
                return
    raise AssertionError(f"the distance is above the stated {stated}")


def check_noise(component: NoiseModel) -> None:
    """At each level it gives the same valid channels twice, or refuses; some level must be noisy."""
    check_component("noise", component)
    strengths = component.strengths if isinstance(component, HasStrengths) else ()
    groups = {
        "strengths": strengths,
        "covariates": covariates_of(component),
        "derived": derived_of(component),
    }
    for group, keys in groups.items():
        for key in keys:
            require(key in dir(component), f"{group} names {key}, which is not a setting")
    if isinstance(component, LocalNoise):
        return _check_local_noise(component)
    noisy = False
    for level in LEVELS:
        try:
            channels = component.channels(level)
        except InputError:
            continue
        require(isinstance(channels, Channels), "channels() must return Channels")
        require(component.channels(level) == channels, f"two calls differ at the {level} level")
        noisy |= any(channels.probabilities()) or not channels.is_pauli
        if level != "circuit" and channels.is_pauli:
            memory = Memory(code=small_codes()["shor"], noise=component, level=level)
            require(
                DirectSimulator().prepare(memory).faults.num_faults, f"no noise reaches the {level} level"
            )
    require(noisy, "no level has any noise")


def _check_local_noise(component: NoiseModel) -> None:
    noisy = False
    for level in LEVELS:
        with contextlib.suppress(InputError):
            component.channels(level)
            raise AssertionError(
                "noise that lists its sites must refuse `channels`, so that none averages it"
            )
        for code in small_codes().values():
            with contextlib.suppress(InputError):
                first, again = (
                    SiteProblem(Memory(code=code, noise=component, level=level)) for _ in range(2)
                )
                require(first.round.sites == again.round.sites, f"two calls differ at the {level} level")
                noisy |= first.faults.num_faults > 0
    require(noisy, "no level has any noise on any small code")
