"""Two ways to draw shots from a circuit."""

from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

import qeccat_core as qc
from qeccat_core.arrays import Bits as Bits

if TYPE_CHECKING:
    import stim

_FRAME_BITS = 1 << 30  # held by Stim in a batch
_SLICE_BYTES = 1 << 18  # unpacked at once, to stay in the cache
_SHORTEST_SLICE = 256  # shots, to keep a vectorised decoder's lanes full
_TABLEAU_QUBITS = 10_000  # 50 MB, and minutes a shot
_TABLEAU_WORK = 1 << 26  # measurements times qubits, in about a second


class Sampler:
    """Holds its circuit as text: a pickled stim.Circuit would reach the workers rounded to six digits.

    With `unroll`, a seed gives the same shots however the circuit is folded and tagged.
    """

    largest_batch: int

    def __init__(self, text: str, *, unroll: bool = False) -> None:
        self._text, self._unroll = text, unroll

    @cached_property
    def circuit(self) -> "stim.Circuit":
        import stim

        circuit = stim.Circuit(self._text)
        return circuit.without_tags().flattened() if self._unroll else circuit

    def sample(self, shots: int, seed: int) -> tuple[Bits, Bits]:
        """Detections (shots, detectors) and flips (shots, observables)."""
        raise NotImplementedError

    def sample_slices(self, shots: int, seed: int) -> Iterator[tuple[Bits, Bits]]:
        yield self.sample(shots, seed)

    def __getstate__(self) -> dict[str, object]:
        return {"_text": self._text, "_unroll": self._unroll, "largest_batch": self.largest_batch}


class FrameSampler(Sampler):
    def __init__(self, text: str, *, unroll: bool = False) -> None:
        super().__init__(text, unroll=unroll)
        self.largest_batch = max(
            _FRAME_BITS // (2 * self.circuit.num_qubits + self.circuit.num_measurements + 1), 256
        )

    @cached_property
    def _widths(self) -> tuple[int, int]:
        return self.circuit.num_detectors, self.circuit.num_observables

    def sample(self, shots: int, seed: int) -> tuple[Bits, Bits]:
        return self._unpacked(self._packed(shots, seed), slice(None))

    def sample_slices(self, shots: int, seed: int) -> Iterator[tuple[Bits, Bits]]:
        packed = self._packed(shots, seed)
        step = _SHORTEST_SLICE * max(_SLICE_BYTES // (_SHORTEST_SLICE * max(sum(self._widths), 1)), 1)
        for start in range(0, shots, step):
            yield self._unpacked(packed, slice(start, start + step))

    def _packed(self, shots: int, seed: int) -> tuple[Bits, Bits]:
        sampler = self.circuit.compile_detector_sampler(seed=seed)
        return sampler.sample(shots, separate_observables=True, bit_packed=True)  # faster, even unpacked

    def _unpacked(self, packed: tuple[Bits, Bits], rows: slice) -> tuple[Bits, Bits]:
        detections, flips = (
            np.unpackbits(bits[rows], axis=1, count=width, bitorder="little")
            for bits, width in zip(packed, self._widths, strict=True)
        )
        return detections, flips


class TableauSampler(Sampler):
    def __init__(self, text: str, *, unroll: bool = False) -> None:
        super().__init__(text, unroll=unroll)
        qubits = self.circuit.num_qubits
        qc.limits.require("qubits in a tableau", qubits, _TABLEAU_QUBITS)
        if _has_pauli_observable(self.circuit):
            raise qc.InputError('an observable has a Pauli target, which is never measured; use "frame"')
        work = (self.circuit.num_measurements + 10) * (qubits + 100)
        self.largest_batch = max(_TABLEAU_WORK // work, 1)

    @cached_property
    def _converter(self) -> "stim.CompiledMeasurementsToDetectionEventsConverter":
        return self.circuit.compile_m2d_converter()

    def sample(self, shots: int, seed: int) -> tuple[Bits, Bits]:
        import stim

        records = np.empty((shots, self.circuit.num_measurements), bool)
        for record, own_seed in zip(
            records, np.random.default_rng(seed).integers(1 << 63, size=shots), strict=True
        ):
            simulator = stim.TableauSimulator(seed=int(own_seed))
            simulator.do_circuit(self.circuit)
            record[:] = simulator.current_measurement_record()
        detections, flips = self._converter.convert(measurements=records, separate_observables=True)
        return detections.astype(np.uint8), flips.astype(np.uint8)


def _has_pauli_observable(circuit: "stim.Circuit") -> bool:
    import stim

    return any(
        _has_pauli_observable(item.body_copy())
        if isinstance(item, stim.CircuitRepeatBlock)
        else item.name == "OBSERVABLE_INCLUDE" and any(t.pauli_type != "I" for t in item.targets_copy())
        for item in circuit
    )
