import attrs
import pytest

import qeccat_core as qc
from qeccat_core.testing import check_component
from qeccat_estimate import Designs, Notes, Workload
from qeccat_estimate.testing import check_algorithm, check_architecture, check_factory

PRESETS = ["ecdlp-256", "rsa-2048", "rsa-2048-gidney", "ecdlp-256-coarse", "ecdlp-256-babbush"]


@pytest.mark.parametrize(
    "table", [*({"name": n} for n in PRESETS), {"name": "custom", "logical_qubits": 3, "toffolis": 9}]
)
def test_algorithms_conform(table):
    check_algorithm(qc.configure("algorithm", table).component)


@pytest.mark.parametrize("name", ["repetition-cat", "ldpc-cat", "surface", "scaling-law"])
def test_architectures_conform(name):
    check_architecture(qc.create("architecture", name))


def test_the_job_conforms():
    check_component("job", qc.create("job", "estimate"))
    check_component("job", qc.create("job", "design", logical_qubits=1, error_per_cycle=1e-9))


@attrs.frozen(kw_only=True)
class Theirs:
    """A stranger's algorithm and factory."""

    toffolis: int = qc.setting(1000, "Toffoli gates")
    acceptance: float = qc.setting(0.5, "of an attempt")

    def build(self):
        return Workload(logical_qubits=10, toffolis=self.toffolis, source="a test", confidence="user")

    def designs(self, host):
        notes = Notes(assumptions=("made up",))
        return Designs(
            state="t",
            error=1e-9,
            seconds=1e-4,
            acceptance=self.acceptance,
            qubits=7,
            describe=str,
            notes=notes,
        )


class Plugin:
    @qc.hookimpl
    def qeccat_algorithms(self):
        return {"theirs": Theirs}

    @qc.hookimpl
    def qeccat_factories(self):
        return {"theirs": Theirs}


@pytest.fixture
def plugin():
    qc.registry().register(plugin := Plugin(), "their-plugin")
    yield
    qc.registry().unregister(plugin)


def test_a_strangers_components_are_costed(plugin, estimate):
    check_algorithm(Theirs())
    check_factory(Theirs())
    row = estimate(noise=None, algorithm="theirs", architecture="surface", factory="theirs")
    toffoli_seconds = (9 * row.code_distance + 1) * 1e-6
    assert row.num_factories - 1 < round(4 * 1e-4 / 0.5 / toffoli_seconds, 9) <= row.num_factories
    assert row.factory_qubits == 7 * row.num_factories
    assert row.expected_errors.magic_states == pytest.approx(4e-6)


def test_the_checks_refuse_unsound_components(plugin):
    with pytest.raises(AssertionError, match="whole"):
        check_algorithm(Theirs(toffolis=-1))
    with pytest.raises(AssertionError, match="acceptance"):
        check_factory(Theirs(acceptance=1.5))
