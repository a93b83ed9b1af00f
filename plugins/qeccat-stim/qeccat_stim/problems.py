"""What the simulators hand back: for a memory experiment, and for a user's files."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import qeccat_core as qc
from qeccat_stim.circuits import circuit_text
from qeccat_stim.heralds import circuit_heralds, marked, model_heralds
from qeccat_stim.models import analyse, read_model, whole_faults
from qeccat_stim.own import OwnMemory
from qeccat_stim.samplers import Bits, FrameSampler, Sampler
from qeccat_stim.sources import Source, require_circuit
from qeccat_stim.writing import exact_text

if TYPE_CHECKING:
    import stim

# No run could see a rarer term, yet Stim spends time on each (a seventh of a cat circuit's sampling).
# The decoder's model and the exported circuit keep them all.
_SMALLEST_SAMPLED = 1e-15


class MemoryProblem(qc.Problem):
    def __init__(self, memory: qc.Memory | None, sampler: type[Sampler]) -> None:
        if memory is None:
            raise qc.InputError("it needs a code and noise, or a `circuit` file")
        self._memory = memory
        if memory.code.circuit is not None:
            own = OwnMemory(memory, memory.code.circuit)
            self._sampler = sampler(own.text())
            models = (read_model(analyse(own.text(at), decompose=False)) for at in range(len(own.parts)))
            sectors = [
                qc.Sector(*part, model.merged()) for part, model in zip(own.parts, models, strict=True)
            ]
            super().__init__(sectors, notes=own.notes, largest_batch=self._sampler.largest_batch)
            return
        self._sampler = sampler(circuit_text(memory, smallest=_SMALLEST_SAMPLED))
        sectors = [memory.sector(part, self._faults(part)) for part in range(len(memory.parts))]
        super().__init__(sectors, largest_batch=self._sampler.largest_batch)

    def sample(self, shots: int, seed: int) -> tuple[Bits, Bits]:
        return self._sampler.sample(shots, seed)

    def sample_slices(self, shots: int, seed: int) -> Iterator[tuple[Bits, Bits]]:
        return self._sampler.sample_slices(shots, seed)

    @cached_property
    def faults(self) -> qc.FaultModel:
        return self.sectors[0].faults if len(self.sectors) == 1 else self._faults(None).merged()

    def _faults(self, part: int | None) -> qc.FaultModel:
        return read_model(analyse(circuit_text(self._memory, part=part), decompose=False))


class _LocalProblem(qc.SiteProblem):
    """The core's models of the sites, with shots from Stim."""

    def __init__(self, memory: qc.Memory, sampler: type[Sampler]) -> None:
        self._sampler = sampler(circuit_text(memory))
        super().__init__(memory)
        self.largest_batch = self._sampler.largest_batch

    def sample(self, shots: int, seed: int) -> tuple[Bits, Bits]:
        return self._sampler.sample(shots, seed)


def memory_problem(memory: qc.Memory | None, sampler: type[Sampler]) -> qc.Problem:
    if memory is not None and isinstance(memory.noise, qc.LocalNoise):
        return _LocalProblem(memory, sampler)
    return MemoryProblem(memory, sampler)


class _ModelProblem(qc.Problem):
    """Shots come from the sampler if there is one, and else from the model."""

    def __init__(
        self,
        model: "stim.DetectorErrorModel",
        sampler: Sampler | None,
        *,
        notes: Sequence[str] = (),
        is_pauli: bool = True,
        heralds: bool = True,
    ) -> None:
        self._sampler = sampler
        faults, notes = read_model(model), list(notes)
        if heralds:
            faults = _with_heralds(faults, sampler, notes)
        faults = whole_faults(qc.with_pieces(faults, all_or_none=True))
        if not faults.num_faults:
            notes.append("the error model is empty: no noise flips a detector or an observable")
        elif not faults.checks.nnz:
            notes.append("no noise flips a detector, so there is nothing to decode")
        largest_batch = sampler.largest_batch if sampler else None
        is_pauli = is_pauli and faults.heralds is None
        super().__init__(faults, notes=notes, is_pauli=is_pauli, largest_batch=largest_batch)

    def sample(self, shots: int, seed: int) -> tuple[Bits, Bits]:
        return (self._sampler or self.faults).sample(shots, seed)

    def sample_slices(self, shots: int, seed: int) -> Iterator[tuple[Bits, Bits]]:
        if self._sampler is None:
            return super().sample_slices(shots, seed)
        return self._sampler.sample_slices(shots, seed)


def _with_heralds(faults: qc.FaultModel, sampler: Sampler | None, notes: list[str]) -> qc.FaultModel:
    """With the circuit's heralds, or else those that the model seems to have. It adds to `notes`."""
    if sampler is None:
        if len(heralds := model_heralds(faults)):
            notes.append(
                f"{len(heralds):,} detectors, the first D{heralds[0]}, are read as heralds, so the errors on "
                "each exclude each other; simulator.heralds = false keeps them independent"
            )
        return marked(faults, heralds)
    heralds, unread = circuit_heralds(sampler.circuit)
    if unread:
        notes.append(f"{unread:,} heralds have no DETECTOR of their own, so they do not count as erasures")
    try:
        return marked(faults, heralds)
    except qc.InputError as error:  # a model from a file need not keep them apart
        notes.append(f"the heralds are decoded as plain detectors: {error}")
        return faults


class FileProblem(_ModelProblem):
    """Shots come from the circuit if there is one, and are decoded with the error model if there is one."""

    def __init__(
        self,
        circuit: Source | None,
        dem: Source | None,
        sampler: type[Sampler],
        *,
        allow_gauge_detectors: bool = False,
        notes: Sequence[str] = (),
        heralds: bool = True,
    ) -> None:
        import stim

        shots = None
        if circuit:
            with qc.located(str(circuit.path)):
                shots = sampler(circuit.text, unroll=True)
                # This checks its detectors, even where the model comes from a file.
                model = analyse(shots.circuit, decompose=not dem, allow_gauge_detectors=allow_gauge_detectors)
        if dem:
            model = stim.DetectorErrorModel(dem.text)
        if circuit and dem and (circuit.detectors, circuit.observables) != (dem.detectors, dem.observables):
            raise qc.InputError(
                f"{circuit.path} has {circuit.detectors} detectors and {circuit.observables} observables, "
                f"but {dem.path} has {dem.detectors} and {dem.observables}; they must agree"
            )
        with qc.located(str(dem.path) if dem else ""):
            super().__init__(model, shots, notes=notes, is_pauli=not (circuit and dem), heralds=heralds)


def circuit_problem(circuit: "stim.Circuit", *, allow_gauge_detectors: bool = False) -> qc.Problem:
    """The shots and the fault model of a noisy circuit, with pieces for matching where its faults split.

    It pickles with every digit, and a loop gives the same model and shots as its unrolled form.
    """
    require_circuit(circuit)
    sampler = FrameSampler(exact_text(circuit), unroll=True)
    model = analyse(sampler.circuit, decompose=True, allow_gauge_detectors=allow_gauge_detectors)
    return _ModelProblem(model, sampler)
