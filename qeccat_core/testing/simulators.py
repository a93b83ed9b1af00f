"""Conformance of simulators."""

import itertools
import pickle

import numpy as np

from qeccat_core.arrays import Floats
from qeccat_core.errors import InputError
from qeccat_core.gf2.sparse import BinaryMatrix
from qeccat_core.jobs.memory.direct import DirectSimulator
from qeccat_core.model.faults import FaultModel
from qeccat_core.model.memory import Memory
from qeccat_core.model.noise import LEVELS
from qeccat_core.model.simulator import Simulator
from qeccat_core.testing.components import check_component, require
from qeccat_core.testing.fixtures import UniformNoise, small_codes

_SIGMAS = 5.0


def check_simulator(component: Simulator, *, shots: int = 2000) -> None:
    """For small codes at each level that it takes: no noise gives no detections, a seed fixes the shots, and
    detectors and observables fire as often as its model says, and at the coarse levels as the core's does.
    """
    check_component("simulator", component)
    taken = 0
    for (name, code), level, basis in itertools.product(small_codes().items(), LEVELS, ("x", "z", "both")):
        case, rounds = f"{name} code, {level} level, basis {basis}", 1 if level == "code-capacity" else 2
        noisy, quiet = (
            Memory(code=code, noise=UniformNoise(p=p), level=level, basis=basis, rounds=rounds)
            for p in (0.004 if level == "circuit" else 0.05, 0.0)
        )
        try:
            problem = component.prepare(noisy)
        except InputError:
            continue
        taken += 1
        require(
            not np.hstack(component.prepare(quiet).sample(8, 1)).any(), f"{case}: detections without noise"
        )
        detections, flips = problem.sample(shots, 2)
        shapes = (shots, len(noisy.times)), (shots, len(noisy.observables))
        require((detections.shape, flips.shape) == shapes, f"{case}: the shots must have the shapes {shapes}")
        require(detections.dtype == flips.dtype == np.uint8, f"{case}: the shots must be uint8")
        first, again, other = (
            np.hstack(each.sample(256, seed))
            for each, seed in ((problem, 3), (pickle.loads(pickle.dumps(problem)), 3), (problem, 4))
        )
        require(np.array_equal(first, again), f"{case}: the same seed gives other shots on a worker")
        sliced = np.vstack([np.hstack(part) for part in problem.sample_slices(256, 3)])
        require(np.array_equal(first, sliced), f"{case}: sample_slices gives other shots than sample")
        require(not np.array_equal(first, other), f"{case}: the seed is ignored")
        reference = () if level == "circuit" else DirectSimulator().prepare(noisy).sectors
        for sector in (*problem.sectors, *reference):
            seen = np.hstack([detections[:, sector.detectors], flips[:, sector.observables]]).mean(axis=0)
            expected = firing_rates(sector.faults)
            allowed = _SIGMAS * np.sqrt(expected * (1 - expected) / shots) + 2 / shots * (expected > 0)
            require(
                np.all(abs(seen - expected) <= allowed), f"{case}: rates of {seen}, not {expected.round(4)}"
            )
    require(taken, "it refuses every small code at every level")


def firing_rates(faults: FaultModel) -> Floats:
    """The exact chance that each detector, and then each observable, is flipped."""
    rows = BinaryMatrix.vstack([faults.checks, faults.observables]).supports()
    return np.array([(1 - np.prod(1 - 2 * faults.priors[row])) / 2 for row in rows])
