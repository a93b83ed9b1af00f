"""The settings of the two simulators."""

from pathlib import Path
from typing import ClassVar

import attrs

import qeccat_core as qc
from qeccat_stim.noisy import noise_notes, noisy_text
from qeccat_stim.problems import FileProblem, memory_problem
from qeccat_stim.problems import MemoryProblem as MemoryProblem
from qeccat_stim.samplers import FrameSampler, Sampler, TableauSampler
from qeccat_stim.sources import Source, read_source

_GAUGE = "accept detectors that are random without noise; each becomes a fault of probability 1/2"
_HERALDS = "take the detectors of a file's heralded channels as heralds, and not as plain detectors"


@attrs.frozen(kw_only=True)
class Frame:
    """Stim's Pauli-frame sampler, which follows many shots at once (Gidney, arXiv:2103.02202).

    With `circuit` or `dem` it runs your own file, and needs no code or level. [noise] is added to a circuit.
    """

    default_for: ClassVar[tuple[str, ...]] = ("circuit",)

    circuit: Path | None = qc.setting(None, "a .stim circuit to run, or a .dem error model")
    dem: Path | None = qc.setting(
        None, "a .dem error model to sample; beside a circuit, the model to decode its shots with"
    )
    allow_gauge_detectors: bool = qc.setting(False, _GAUGE)
    heralds: bool = qc.setting(True, _HERALDS)

    @property
    def standalone(self) -> bool:
        return self.circuit is not None or self.dem is not None

    def prepare(self, memory: qc.Memory | None) -> qc.Problem:
        if not self.standalone:
            return memory_problem(memory, FrameSampler)
        return _file_problem(self, FrameSampler, None)

    def prepare_noisy(self, noise: qc.NoiseModel) -> qc.Problem:
        return _file_problem(self, FrameSampler, noise)


@attrs.frozen(kw_only=True)
class Tableau:
    """Stim's tableau simulator: the whole stabilizer state, one shot at a time (arXiv:quant-ph/0406196).

    It gives the same distribution as `frame` by another method, far more slowly, and so serves as a check.
    """

    circuit: Path | None = qc.setting(None, "a .stim circuit to run, with no code or level")
    allow_gauge_detectors: bool = qc.setting(False, _GAUGE)
    heralds: bool = qc.setting(True, _HERALDS)

    @property
    def standalone(self) -> bool:
        return self.circuit is not None

    def prepare(self, memory: qc.Memory | None) -> qc.Problem:
        if not self.standalone:
            return memory_problem(memory, TableauSampler)
        return _file_problem(self, TableauSampler, None)

    def prepare_noisy(self, noise: qc.NoiseModel) -> qc.Problem:
        return _file_problem(self, TableauSampler, noise)


def _file_problem(
    simulator: Frame | Tableau, sampler: type[Sampler], noise: qc.NoiseModel | None
) -> qc.Problem:
    circuit, dem = own_files(simulator)
    if circuit is None and isinstance(simulator, Tableau):
        raise qc.InputError(f'{simulator.circuit} is an error model, which has no state; use "frame"')
    circuit, notes = (circuit, []) if noise is None else with_noise(circuit, noise)
    return FileProblem(
        circuit,
        dem,
        sampler,
        allow_gauge_detectors=simulator.allow_gauge_detectors,
        notes=notes,
        heralds=simulator.heralds,
    )


def with_noise(circuit: Source | None, noise: qc.NoiseModel) -> tuple[Source, list[str]]:
    """The file's circuit with the noise added, and notes for the results."""
    import stim

    if circuit is None:
        raise qc.InputError("noise cannot be added to an error model; give a `circuit`, or remove [noise]")
    parsed = stim.Circuit(circuit.text)
    with qc.located(str(circuit.path)):
        return attrs.evolve(circuit, text=noisy_text(parsed, noise)), noise_notes(parsed, noise)


def own_files(simulator: Frame | Tableau) -> tuple[Source | None, Source | None]:
    """The circuit and the error model that a simulator names. A file's content says which it is."""
    paths = simulator.circuit, simulator.dem if isinstance(simulator, Frame) else None
    circuit, dem = (read_source(path) if path else None for path in paths)
    if dem and not dem.is_model:
        raise qc.InputError(f"{dem.path} is a circuit, not an error model; give it as `circuit`")
    if circuit and circuit.is_model:
        if dem:
            raise qc.InputError(f"{circuit.path} and {dem.path} are both error models; give one")
        return None, circuit
    return circuit, dem
