"""The conformance checks catch components that are wrong."""

import attrs
import numpy as np
import pytest

import qeccat_core as qc
from qeccat_core import testing
from qeccat_core.jobs.memory.direct import DirectProblem


@pytest.fixture
def check():
    """Registers a component, and runs the checks of its kind."""
    plugins = []

    def run(kind, component):
        methods = {qc.registry().kind(kind).hook: qc.hookimpl(lambda self: {"suspect": type(component)})}
        plugins.append(type("Plugin", (), methods)())
        qc.registry().register(plugins[-1], "suspect")
        getattr(testing, f"check_{kind}")(component)

    yield run
    for plugin in plugins:
        qc.registry().unregister(plugin)


@attrs.frozen(kw_only=True)
class Code:
    """A chain of three."""

    distance: int = qc.setting(3, "as claimed")
    order: tuple[int, ...] = qc.setting((2, 1, 0), "a claimed symmetry")

    def build(self):
        return qc.StabilizerCode.css(
            [[1, 1, 0, 0], [0, 1, 1, 0], [0, 0, 0, 1]], distance=self.distance, symmetries=[[*self.order, 3]]
        )


@attrs.frozen(kw_only=True)
class Decoder:
    """Brute force, on a model that is tampered with."""

    flaw: str = qc.setting("", "what it gets wrong")

    def compile(self, faults):
        priors = {"clips": np.clip(faults.priors, 1e-9, 0.49), "ignores": 0.1}.get(self.flaw, faults.priors)
        observables = faults.observables.toarray()
        observables[64:] *= self.flaw != "truncates"
        return testing.BruteForceDecoder().compile(qc.FaultModel(faults.checks, observables, priors))


class Shots(DirectProblem):
    flaw = ""

    def sample(self, shots, seed):
        detections, flips = super().sample(shots, 1 if self.flaw == "seed" else seed)
        return np.roll(detections, self.flaw == "order", axis=1), flips * (self.flaw != "flips")


@attrs.frozen(kw_only=True)
class Simulator:
    """The direct simulator, tampered with."""

    flaw: str = qc.setting("", "what it gets wrong")

    def prepare(self, memory):
        if memory.level == "circuit":
            raise qc.InputError("no circuits")
        problem = Shots(memory)
        problem.flaw = self.flaw
        return problem


@pytest.mark.parametrize(
    ("kind", "component"), [("code", Code()), ("decoder", Decoder()), ("noise", testing.UniformNoise())]
)
def test_a_sound_component_passes(check, kind, component):
    check(kind, component)


@pytest.mark.parametrize(
    ("kind", "component", "reason"),
    [
        ("code", Code(distance=4), "the distance is 3, not 4"),
        ("code", Code(distance=2), "above the stated 2"),
        ("code", Code(order=(0, 0, 1)), "not a permutation"),
        ("noise", testing.UniformNoise(p=0), "no noise reaches"),
        ("decoder", Decoder(flaw="clips"), "a certain fault"),
        ("decoder", Decoder(flaw="ignores"), "a certain fault"),
        ("decoder", Decoder(flaw="truncates"), "130 observables"),
        ("simulator", Simulator(flaw="seed"), "seed"),
        ("simulator", Simulator(flaw="order"), "rates of"),
        ("simulator", Simulator(flaw="flips"), "rates of"),
    ],
)
def test_a_flawed_component_fails(check, kind, component, reason):
    with pytest.raises(AssertionError, match=reason):
        check(kind, component)


def test_an_unregistered_component_fails():
    with pytest.raises(AssertionError, match="not registered"):
        testing.check_code(Code())
