"""Conformance of decoders: the small inputs that decoders in this field have got wrong."""

import contextlib
import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np

from qeccat_core.errors import DecodingError, InputError
from qeccat_core.gf2.sparse import BinaryMatrix
from qeccat_core.jobs.memory.direct import DirectSimulator
from qeccat_core.model.decoder import Converging, Decoder
from qeccat_core.model.faults import FaultModel, Pieces
from qeccat_core.model.memory import Memory
from qeccat_core.model.noise import LEVELS
from qeccat_core.model.simulator import Problem
from qeccat_core.testing.components import check_component, require
from qeccat_core.testing.fixtures import UniformNoise, small_codes

_CHAIN = [[1, 1, 0], [0, 1, 1]]


def check_decoder(component: Decoder, *, always_explains: bool = True) -> None:
    """It answers each known pitfall rightly. It may refuse only faults on three or more detectors.

    A decoder that may end without explaining the detections passes `always_explains=False`; unless it
    raises then, its compiled form must have a method `converged(detections)` with a flag for each shot.
    """
    check_component("decoder", component)
    for name, checks, priors, detections, answer in _known_answers():
        compiled = component.compile(_model(checks, priors))
        for method in (compiled.correct, compiled.decode):  # each fault has its own observable
            got = method(np.array(detections, np.uint8))
            require(
                np.array_equal(got, answer), f"{name}: {method.__name__} gave {got.tolist()}, not {answer}"
            )
    _check_observables(component)
    _check_no_explanation(component)
    _check_number_types(component)
    _check_wide_faults(component, always_explains)
    for code, level in itertools.product(small_codes().values(), LEVELS[:2]):
        memory = Memory(code=code, noise=UniformNoise(), level=level, rounds=1)
        check_decoder_on(component, DirectSimulator().prepare(memory), always_explains=always_explains)


def check_decoder_on(
    component: Decoder, problem: Problem, *, shots: int = 100, always_explains: bool = True
) -> bool:
    """On a problem's shots: answers explain the detections, do not depend on the other shots, and beat
    guessing. Returns False if it refuses the problem, which it may for a model that is not a graph.
    """
    try:
        whole = problem.compile(component)
    except InputError:
        require(
            any(s.faults.checks.column_weights.max(initial=0) > 2 for s in problem.sectors),
            "it refuses a graph",
        )
        return False
    detections, flips = problem.sample(shots, 5)
    for sector, compiled in zip(problem.sectors, whole.compiled, strict=True):
        if compiled is None:
            continue
        own = np.ascontiguousarray(detections[:, sector.detectors])
        before, predicted = own.copy(), compiled.decode(own)
        require(np.array_equal(own, before), "it changed the caller's detections")
        require(
            np.array_equal(compiled.decode(own[::-1])[::-1], predicted),
            "answers depend on the order of shots",
        )
        require(np.array_equal(compiled.decode(own[-1]), predicted[-1]), "a shot alone gets another answer")
        if sector.faults.pieces is None:  # a lone piece of a fault is no set of faults
            chosen = compiled.correct(own)
            require(
                np.array_equal(sector.faults.observables.apply(chosen), predicted),
                "decode and correct differ",
            )
            explained = np.array_equal(sector.faults.checks.apply(chosen), own)
            require(explained or not always_explains, "a correction does not explain the detections")
    failures, guessing = (
        int(np.any(guess != flips, axis=1).sum()) for guess in (whole.decode(detections), 0)
    )
    require(
        failures <= guessing + 3 * guessing**0.5 + 3,
        f"{failures} failures, against {guessing} with no decoding",
    )
    return True


def _model(checks: Any, priors: Any) -> FaultModel:
    return FaultModel(checks, np.eye(np.shape(checks)[1]), priors)


def _ring(size: int) -> Any:
    return np.eye(size, dtype=int) + np.roll(np.eye(size, dtype=int), 1, axis=1)


def _known_answers() -> Iterator[tuple[str, Any, Any, Any, Any]]:
    yield (
        "single faults",
        _CHAIN,
        0.1,
        [[0, 0], [1, 0], [1, 1], [0, 1]],
        [[0, 0, 0], *np.eye(3, dtype=int).tolist()],
    )
    yield "no spare fault", np.eye(3), 0.1, [[1, 0, 1]], [[1, 0, 1]]
    yield "tiny priors, and a check on one bit", [[1, 0], [1, 1]], 1e-20, [[1, 1], [0, 1]], [[1, 0], [0, 1]]
    yield "a certain fault", _CHAIN, [1, 0.1, 0.1], [[0, 0]], [[1, 1, 1]]
    yield "an impossible fault", _CHAIN, [0, 0.1, 0.1], [[1, 0]], [[0, 1, 1]]
    yield "priors above a half", _CHAIN, 0.9, [[0, 0]], [[1, 1, 1]]
    yield "unequal priors", _CHAIN, [0.001, 0.3, 0.3], [[1, 0]], [[0, 1, 1]]
    yield "parallel edges", [[1, 1], [1, 1]], [0.01, 0.1], [[1, 1]], [[0, 1]]
    yield "a detector with no fault", [[1, 1], [0, 0]], [0.2, 0.01], [[1, 0]], [[1, 0]]
    yield "an undetectable fault", [[1, 0]], [0.1, 0.03], [[1], [0]], [[1, 0], [0, 0]]
    yield "a likely undetectable fault", [[1, 0]], [0.1, 0.9], [[1], [0]], [[1, 1], [0, 1]]
    apart = np.kron(np.eye(2), _CHAIN)
    yield "a disconnected graph", apart, [0.1] * 3 + [1e-30] * 3, [[1, 1, 0, 1]], [[0, 1, 0, 0, 0, 1]]
    lone = np.eye(130, dtype=int)[[31, 32, 63, 64, 129]].tolist()
    yield "130 observables", np.eye(130), 0.01, lone, lone


def _check_observables(component: Decoder) -> None:
    for order in ([0, 1], [1, 0]):
        faults = FaultModel([[1, 1]], np.array([[0, 1]])[:, order], np.array([0.2, 0.002])[order])
        require(
            not component.compile(faults).decode([[1]]).any(),
            "faults that differ in their observables were merged",
        )
    pieces = Pieces(BinaryMatrix([[1, 0], [1, 1], [0, 1]]), BinaryMatrix([[1, 1]]), np.array([0, 0]))
    split = FaultModel([[1], [0], [1]], [[0]], 0.1, pieces=pieces)
    require(not component.compile(split).decode([[1, 0, 1]]).any(), "a fault in two pieces must flip nothing")


def _check_no_explanation(component: Decoder) -> None:
    for name, faults, shot in (
        ("one end of a ring", _model(_ring(4), 0.1), [1, 0, 0, 0]),
        ("a detector with no fault", _model([[1, 1], [0, 0]], 0.1), [0, 1]),
    ):
        compiled = component.compile(faults)
        for method in (compiled.correct, compiled.decode):
            with contextlib.suppress(DecodingError):
                method([shot])
                flagged = isinstance(compiled, Converging) and not np.any(compiled.converged([shot]))
                require(flagged, f"{name}: {method.__name__} must raise DecodingError, or flag the shot")
        require(not compiled.decode([[0] * len(shot)]).any(), f"{name}: the next shot is spoiled")


def _check_number_types(component: Decoder) -> None:
    shots = np.array([[1, 0], [1, 1]])
    for dtype in (bool, np.uint8, np.int64, float):
        compiled = component.compile(_model(np.array(_CHAIN, dtype), 0.1))
        for given in (shots.astype(dtype), np.asfortranarray(shots.astype(dtype))):
            require(
                compiled.decode(given).tolist() == [[1, 0, 0], [0, 1, 0]], f"{dtype} gives another answer"
            )
    require(compiled.decode(np.zeros((0, 2))).shape == (0, 3), "no shots must give no answers")
    for bad in ([[1, 0, 0]], [[2, 0]], [[0.5, 0]]):
        with contextlib.suppress(InputError):
            compiled.decode(bad)
            raise AssertionError(f"the detections {bad} must be refused")


def _check_wide_faults(component: Decoder, always_explains: bool) -> None:
    twice = np.vstack([_ring(3)] * 2)
    hamming = (np.arange(1, 8) >> np.arange(3)[:, None]) & 1
    for name, checks in (("each check listed twice", twice), ("the Hamming checks", hamming)):
        try:
            compiled = component.compile(_model(checks, 0.01))
        except InputError as error:
            require("detectors" in str(error), f"{name}: the refusal must give its reason, not: {error}")
            continue
        chosen = compiled.correct(checks.T)
        if always_explains:
            require(np.array_equal(chosen @ checks.T % 2, checks.T), f"{name}: a fault was dropped")
        require(
            checks is hamming or np.array_equal(chosen, np.eye(3)), f"{name}: a single fault is not corrected"
        )
