"""What a simulator is asked for (Memory), and what it hands back (Problem)."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import attrs
import numpy as np
from numpy.typing import NDArray

from qeccat_core import limits
from qeccat_core.codes.circuit import Step, syndrome_round
from qeccat_core.codes.paulis import Paulis
from qeccat_core.codes.stabilizer import StabilizerCode
from qeccat_core.decoding.compiled import Bits, CompiledDecoder
from qeccat_core.decoding.faults import FaultModel
from qeccat_core.decoding.graph import with_pieces
from qeccat_core.errors import InputError, SettingError
from qeccat_core.noise import LEVELS, Channels, Flips
from qeccat_core.plugins.settings import setting
from qeccat_core.protocols import Decoder, NoiseModel

BASES = ("x", "z", "both")
Numbers = NDArray[np.int64]


@attrs.frozen(eq=False)
class Sector:
    """Detectors and observables that are decoded together, and the faults as they alone see them."""

    detectors: Numbers
    observables: Numbers
    faults: FaultModel


@attrs.frozen(kw_only=True, eq=False, slots=False)
class Memory:
    """A code under noise for some rounds. Every simulator numbers detectors and observables alike.

    Detector t * len(watched) + j compares check `watched[j]` in round t with the round before. Except at
    code capacity, a perfect round follows the noisy ones. Observable i is flipped by the errors that
    anticommute with `observables` i.
    """

    code: StabilizerCode
    noise: NoiseModel
    level: str = setting(choices=LEVELS)
    basis: str = setting("both", choices=BASES)
    rounds: int = setting(1, minimum=1, maximum=limits.ROUNDS)
    joint: bool = False

    def __attrs_post_init__(self) -> None:
        if self.level == "code-capacity" and self.rounds != 1:
            raise SettingError("rounds", self.rounds, "code capacity has one round; leave rounds out")
        size = self.code.qubits + self.code.checks.x.nnz + self.code.checks.z.nnz
        limits.require(f"operations in {self.rounds:,} rounds", self.rounds * size, limits.OPERATIONS)
        if self.code.k == 0:
            raise InputError("the code has no logical qubit (k = 0), so there is nothing to protect")

    @cached_property
    def channels(self) -> Channels:
        return self.noise.channels(self.level)

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        """One round of the circuit."""
        return syndrome_round(self.code, idle_between_layers=self.channels.idle_between_layers)

    @cached_property
    def misread(self) -> NDArray[np.float64]:
        """For each check, the chance that its outcome is flipped in a noisy round."""
        flips = Flips() if self.level == "code-capacity" else self.channels.measure
        return np.where(self.code.is_z_check, flips.z_basis, flips.x_basis)

    @cached_property
    def observables(self) -> Paulis:
        """The logical X operators for basis x, the logical Z operators for z, or X and then Z."""
        sides = {"x": self.code.logical_x, "z": self.code.logical_z}
        return Paulis.concatenate([side for basis, side in sides.items() if self.basis in (basis, "both")])

    @cached_property
    def _is_z(self) -> NDArray[np.bool_] | None:
        """Which checks are Z checks in the CSS frame, where X and Z are decoded apart."""
        frame = self.code.css_frame
        return None if frame is None or self.joint else self.code.checks.hadamard(frame).z.row_weights > 0

    @cached_property
    def watched(self) -> Numbers:
        """The checks that have detectors: those of the basis, or all."""
        if self._is_z is None or self.basis == "both":
            return np.arange(len(self.code.checks))
        return np.flatnonzero(self._is_z == (self.basis == "z"))

    @cached_property
    def times(self) -> Numbers:
        """The round of each detector."""
        return np.repeat(
            np.arange(1 if self.level == "code-capacity" else self.rounds + 1), len(self.watched)
        )

    @cached_property
    def parts(self) -> list[tuple[Numbers, Numbers]]:
        """The detectors and the observables of each sector."""
        detectors, observables = np.arange(len(self.times)), np.arange(len(self.observables))
        if self._is_z is None or self.basis != "both":
            return [(detectors, observables)]
        is_z = np.resize(self._is_z, len(detectors))
        return [(detectors[~is_z], observables[: self.code.k]), (detectors[is_z], observables[self.code.k :])]

    def sector(self, part: int, faults: FaultModel) -> Sector:
        """Sector number `part`, from the faults as its detectors and observables see them."""
        detectors, observables = self.parts[part]
        model = FaultModel(
            faults.checks, faults.observables, faults.priors, times=self.times[detectors]
        ).merged()
        checks = self.code.checks.take(self.watched[detectors[: np.sum(model.times == 0)]])
        # In a joint model, splitting would leave Y faults that join two graphs and mislead matching.
        graphlike = max(checks.x.column_weights.max(), checks.z.column_weights.max()) <= 2
        return Sector(
            detectors, observables, with_pieces(model) if graphlike and self._is_z is not None else model
        )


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

    def compile(self, decoder: Decoder) -> "ProblemDecoder":
        return ProblemDecoder(self, decoder)


class ProblemDecoder:
    """A decoder compiled for each sector of a problem."""

    def __init__(self, problem: Problem, decoder: Decoder) -> None:
        self._problem = problem
        self._blocks = [_blocks(sector.detectors, problem.num_detectors) for sector in problem.sectors]
        self.compiled: list[CompiledDecoder | None] = [
            decoder.compile(sector.faults) if sector.faults.checks.nnz else None for sector in problem.sectors
        ]

    def decode(self, detections: Bits) -> Bits:
        """The predicted flips: (shots, detectors) to (shots, observables)."""
        flips = np.empty((len(detections), self._problem.num_observables), np.uint8)
        for sector, compiled, blocks in zip(self._problem.sectors, self.compiled, self._blocks, strict=True):
            if compiled is None:  # nothing to detect, so the best guess is that the likely faults happened
                flips[:, sector.observables] = sector.faults.observables.apply([sector.faults.priors > 0.5])
            else:
                whole = len(self.compiled) == 1
                own = detections if whole else _take(detections, *blocks)
                flips[:, sector.observables] = compiled.decode(own)
        return flips


def _blocks(detectors: Numbers, total: int) -> tuple[Numbers, int]:
    """The detectors as aligned runs of one length: the runs' numbers, and that length."""
    starts = np.flatnonzero(np.diff(detectors, prepend=-2) != 1)
    length = int(np.gcd.reduce(np.concatenate([starts, detectors[starts], [len(detectors), total]]))) or 1
    return detectors[::length] // length, length


def _take(detections: Bits, runs: Numbers, length: int) -> Bits:
    """Copying run by run, not byte by byte, saves a run with matching about 5% of its time."""
    shots, total = np.shape(detections)
    taken = np.reshape(detections, (shots, total // length, length)).take(runs, axis=1)
    return taken.reshape(shots, len(runs) * length)
