"""The fault model: all that a decoder ever sees."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from qeccat_core.arrays import Bits, Floats, Numbers
from qeccat_core.errors import InputError
from qeccat_core.gf2.sparse import BinaryMatrix, numeric_array
from qeccat_core.model.heralds import checked_heralds, exclusive_sites, herald_of, heralds_among
from qeccat_core.model.pieces import Pieces as Pieces
from qeccat_core.model.pieces import Variants, merged_variants


class FaultModel:
    """Independent faults. Fault j happens with probability `priors[j]`, and flips the detectors in column j
    of `checks` and the observables in column j of `observables`.

    The matrices may be dense or scipy sparse, and one number serves as the prior of every fault.
    `times`, if known, is the round of each detector. `pieces` and `variants` are for matching alone.
    `heralds` are the detectors that report erasures and the like: the faults on one exclude each other.
    """

    def __init__(
        self,
        checks: Any,
        observables: Any,
        priors: ArrayLike,
        *,
        pieces: Pieces | None = None,
        times: ArrayLike | None = None,
        heralds: ArrayLike | None = None,
    ) -> None:
        self.checks = BinaryMatrix(checks, name="checks")
        self.observables = BinaryMatrix(observables, name="observables")
        count = self.checks.shape[1]
        if self.observables.shape[1] != count:
            raise InputError(
                f"checks has {count} columns, but observables has {self.observables.shape[1]}; "
                "both need one for each fault"
            )
        given = numeric_array(priors, "priors").astype(np.float64)
        self.priors: Floats = np.full(count, given) if given.ndim == 0 else given
        if self.priors.shape != (count,):
            raise InputError(f"there are {count} faults, but priors has the shape {given.shape}")
        for fault in np.flatnonzero(~((self.priors >= 0) & (self.priors <= 1)))[:1]:
            raise InputError(f"the prior of fault {fault} is {self.priors[fault]}, but must be from 0 to 1")
        self.pieces, self.heralds = pieces, checked_heralds(heralds, self.checks, self.priors)
        self.variants: Variants | None = None
        self.times = None if times is None else np.array(times, np.int64)
        if self.times is not None and self.times.shape != (self.num_detectors,):
            raise InputError(f"there are {self.num_detectors} detectors, but {self.times.size} times")

    @property
    def num_detectors(self) -> int:
        return self.checks.shape[0]

    @property
    def num_observables(self) -> int:
        return self.observables.shape[0]

    @property
    def num_faults(self) -> int:
        return self.checks.shape[1]

    def take_faults(self, faults: ArrayLike) -> "FaultModel":
        """The model with these faults alone, each named once, in this order."""
        chosen = np.asarray(faults, np.int64)
        numbers = np.full(self.num_faults, -1)
        numbers[chosen] = np.arange(len(chosen))
        checks, observables = self.checks.take_columns(chosen), self.observables.take_columns(chosen)
        model = FaultModel(checks, observables, self.priors[chosen], times=self.times, heralds=self.heralds)
        model.pieces = self.pieces and self.pieces.renumbered(numbers)
        model.variants = self.variants and self.variants.renumbered(numbers)
        return model

    def restrict(self, detectors: ArrayLike, observables: ArrayLike) -> "FaultModel":
        """The same faults, as these detectors and observables alone see them."""
        times = None if self.times is None else self.times[np.asarray(detectors, np.int64)]
        parts = self.checks.take_rows(detectors), self.observables.take_rows(observables)
        model = FaultModel(*parts, self.priors, times=times, heralds=heralds_among(self.heralds, detectors))
        model.pieces = self.pieces and self.pieces.restrict(detectors, observables)
        model.variants = self.variants and self.variants.restrict(detectors, observables)
        return model

    def effects(self) -> Numbers:
        """A number for each fault, shared by those that flip the same detectors and the same observables.

        Numbers go by first appearance; -1 is for a fault that flips nothing.
        """
        columns = BinaryMatrix.vstack([self.checks, self.observables]).T
        data, ends = columns.indices.tobytes(), (4 * columns.indptr.astype(np.int64)).tolist()
        seen = {b"": -1}
        spans = zip(ends, ends[1:], strict=False)
        return np.array([seen.setdefault(data[start:end], len(seen) - 1) for start, end in spans], np.int64)

    def merged(self) -> "FaultModel":
        """An equivalent model with one fault for each effect, and no impossible or harmless fault.

        Matching gets the same graph from it, as its `variants` keep each way that an effect was split.
        """
        effects, is_heralded = self.effects(), (herald_of(self.heralds, self.checks) >= 0).tolist()
        combined: dict[int, tuple[int, float]] = {}
        for fault, (effect, p) in enumerate(zip(effects.tolist(), self.priors.tolist(), strict=True)):
            if effect >= 0 and p > 0:
                first, q = combined.get(effect, (fault, 0.0))
                combined[effect] = first, min(p + q, 1) if is_heralded[fault] else p * (1 - q) + q * (1 - p)
        model = self.take_faults([first for first, _ in combined.values()])
        model.priors = np.array([p for _, p in combined.values()], np.float64)
        numbers = np.full(len(effects) + 1, -1)
        numbers[list(combined)] = np.arange(len(combined))
        model.variants = merged_variants(self, numbers[effects], model.priors)
        return model

    def sample(self, shots: int, seed: int) -> tuple[Bits, Bits]:
        """Random shots: detections (shots, detectors) and flips (shots, observables)."""
        from qeccat_core.model.sampler import sample_sites

        order, sites = exclusive_sites(self.heralds, self.checks)
        return sample_sites(self if self.heralds is None else self.take_faults(order), sites, shots, seed)

    def __repr__(self) -> str:
        sizes = self.num_detectors, self.num_observables, self.num_faults
        return "<FaultModel with {} detectors, {} observables and {} faults>".format(*sizes)
