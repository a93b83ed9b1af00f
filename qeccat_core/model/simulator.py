"""The protocol `Simulator`, and what it hands back: shots, and the models to decode them with."""

from collections.abc import Iterator, Sequence
from typing import Protocol, runtime_checkable

import numpy as np

from qeccat_core.arrays import Bits
from qeccat_core.errors import InputError
from qeccat_core.model.decoder import Decoder
from qeccat_core.model.faults import FaultModel
from qeccat_core.model.memory import Memory
from qeccat_core.model.sectors import ProblemDecoder, Sector


class Problem:
    """Shots to decode, and the models to decode them with. A simulator subclasses it; it must pickle.

    notes:         warnings to put beside the results.
    is_pauli:      False if `faults` only approximates the shots' distribution.
    largest_batch: for a slow simulator, about a second's worth of shots.
    simulator:     the simulator that does the work, if the one that was asked passed it on.
    """

    def __init__(
        self,
        sectors: FaultModel | Sequence[Sector],
        *,
        notes: Sequence[str] = (),
        is_pauli: bool = True,
        largest_batch: int | None = None,
        simulator: str | None = None,
    ) -> None:
        if isinstance(sectors, FaultModel):
            sectors = [Sector(np.arange(sectors.num_detectors), np.arange(sectors.num_observables), sectors)]
        self.sectors, self.notes = tuple(sectors), tuple(notes)
        self.is_pauli, self.largest_batch, self.simulator = is_pauli, largest_batch, simulator
        self.num_detectors = sum(len(sector.detectors) for sector in self.sectors)
        self.num_observables = sum(len(sector.observables) for sector in self.sectors)

    def sample(self, shots: int, seed: int) -> tuple[Bits, Bits]:
        """Detections (shots, detectors) and flips (shots, observables), as uint8. `seed` is below 2**63."""
        return self.faults.sample(shots, seed)

    def sample_slices(self, shots: int, seed: int) -> Iterator[tuple[Bits, Bits]]:
        """The shots of `sample`, in order. Quick decoders gain from slices that fit the cache."""
        yield self.sample(shots, seed)

    @property
    def faults(self) -> FaultModel:
        """The model of all detectors and observables. A problem with several sectors overrides this."""
        if len(self.sectors) > 1:
            raise InputError("this simulator has no joint fault model; use basis x or z")
        return self.sectors[0].faults

    def compile(self, decoder: Decoder) -> ProblemDecoder:
        return ProblemDecoder(self, decoder)


@runtime_checkable
class Simulator(Protocol):
    """A source of shots."""

    def prepare(self, memory: Memory | None) -> Problem:
        """Raise InputError for what it cannot simulate. A `Standalone` simulator is given None."""
        ...
