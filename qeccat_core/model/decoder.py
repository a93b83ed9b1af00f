"""The protocol `Decoder`, and the base of what it compiles, which checks the shots so that it need not."""

from collections.abc import Callable
from typing import Protocol, cast, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from qeccat_core.arrays import Bits, Bools, Floats
from qeccat_core.errors import InputError
from qeccat_core.gf2.sparse import numeric_array
from qeccat_core.model.faults import FaultModel

_CORRECTION_BYTES = 1 << 24  # held at once while decoding
_SMALL_BATCH = 2048  # bytes; below this, starting a numpy reduction costs more than the scan


@runtime_checkable
class Assessing(Protocol):
    """A compiled decoder that knows how sure it is."""

    def assess_batch(self, detections: Bits) -> tuple[Bits, Floats]:
        """The flips of `decode_batch`, and each shot's `confidence`."""
        ...


@runtime_checkable
class Converging(Protocol):
    """A compiled decoder that may answer without explaining the detections, and flags those shots."""

    def converged(self, detections: ArrayLike) -> Bools: ...


class CompiledDecoder:
    """A decoder made ready for one fault model.

    A subclass implements `correct_batch`, and `decode_batch` too if it has a faster way. Both get a
    C-contiguous uint8 array of 0 and 1 that they must not change, and raise DecodingError for a shot
    that no faults explain (or else flag it). A shot's answer must not depend on the other shots.
    """

    def __init__(self, faults: FaultModel) -> None:
        self.faults = faults

    def correct(self, detections: ArrayLike) -> Bits:
        """The chosen faults: (shots, detectors) to (shots, faults). One shot may be a plain vector."""
        return self._apply(self.correct_batch, detections, self.faults.num_faults)

    def decode(self, detections: ArrayLike) -> Bits:
        """The predicted flips: (shots, detectors) to (shots, observables). One shot may be a plain vector."""
        return self._apply(self.decode_batch, detections, self.faults.num_observables)

    def confidence(self, detections: ArrayLike) -> Floats:
        """For each shot, the natural log odds of the chosen logical class against the next likeliest."""
        return self.assess(detections)[1]

    def assess(self, detections: ArrayLike) -> tuple[Bits, Floats]:
        """`decode` and `confidence` in one pass."""
        if not isinstance(self, Assessing):
            raise InputError("this decoder gives no confidence")
        shots = self.validated(detections)
        flips, odds = self.assess_batch(shots) if len(shots) else (self.decode(shots), np.zeros(0))
        return (flips[0], odds[0]) if np.ndim(detections) == 1 else (flips, odds)

    def correct_batch(self, detections: Bits) -> Bits:
        raise NotImplementedError(f"{type(self).__name__} predicts flips but does not choose faults")

    def decode_batch(self, detections: Bits) -> Bits:
        flips = np.empty((len(detections), self.faults.num_observables), np.uint8)
        step = max(64, _CORRECTION_BYTES // max(self.faults.num_faults, 1))
        for start in range(0, len(detections), step):
            chosen = self.correct_batch(detections[start : start + step])
            flips[start : start + step] = self.faults.observables.apply(chosen)
        return flips

    def validated(self, detections: ArrayLike) -> Bits:
        """`detections` as the batch methods want it, or an InputError."""
        if self._is_ready(detections):
            return cast(Bits, detections)
        shots = numeric_array(detections, "detections")
        if shots.ndim not in (1, 2) or shots.shape[-1] != self.faults.num_detectors:
            raise InputError(
                f"detections has the shape {shots.shape}, but must be (shots, {self.faults.num_detectors})"
            )
        shots = np.atleast_2d(shots)
        if shots.dtype == bool:
            shots = shots.view(np.uint8)
        if shots.dtype != np.uint8 or shots.max(initial=0) > 1:
            for shot, detector in np.argwhere((shots != 0) & (shots != 1))[:1]:
                value = shots[shot, detector]
                raise InputError(f"detections has {value} at shot {shot}, detector {detector}; use 0 or 1")
        return np.require(shots, np.uint8, ["C", "W", "E"])

    def _is_ready(self, shots: object) -> bool:
        """The usual case, told apart cheaply: some callers decode a few shots, millions of times."""
        if type(shots) is not np.ndarray or shots.dtype != np.uint8 or not shots.flags.carray:
            return False
        if shots.shape[1:] != (self.faults.num_detectors,):
            return False
        return shots.max() <= 1 if shots.size > _SMALL_BATCH else not shots.tobytes().translate(None, b"\0\1")

    def _apply(self, method: Callable[[Bits], Bits], detections: ArrayLike, width: int) -> Bits:
        shots = self.validated(detections)
        answers = method(shots) if len(shots) else np.zeros((0, width), np.uint8)
        return answers[0] if shots is not detections and np.ndim(detections) == 1 else answers


@runtime_checkable
class Decoder(Protocol):
    """A decoder."""

    def compile(self, faults: FaultModel) -> CompiledDecoder:
        """Raise InputError for a model that it cannot decode."""
        ...
