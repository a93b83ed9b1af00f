"""The table [postselect]: which shots to discard."""

from typing import ClassVar, Literal

import attrs
import numpy as np

from qeccat_core.arrays import Bits, Bools
from qeccat_core.errors import InputError, SettingError
from qeccat_core.model.sectors import ProblemDecoder
from qeccat_core.model.simulator import Problem
from qeccat_core.plugins.settings import setting


@attrs.frozen(kw_only=True)
class Postselection:
    """Discards shots on detectors, on decoded observables, or on the decoder's confidence.

    `shots` counts every shot, and the failure rate is among those kept. The table needs no `name`.
    """

    serves_unnamed: ClassVar[bool] = True

    detectors: tuple[int, ...] | Literal["all"] = setting(
        (), "discard the shot if one of these fires; counted from 0", minimum=0
    )
    observables: tuple[int, ...] = setting(
        (), "discard it if one of these is still flipped after decoding; counted from 0", minimum=0
    )
    min_confidence: float | None = setting(
        None, "discard it if the decoder's natural log odds for its answer are below this"
    )

    def __attrs_post_init__(self) -> None:
        for key, numbers in (("detectors", self.detectors), ("observables", self.observables)):
            if numbers != "all":  # so that equal rules are one point
                object.__setattr__(self, key, tuple(sorted(set(numbers))))

    @property
    def revision(self) -> int:
        """Counts that other ways of computing the confidence gave are left aside."""
        return 0 if self.min_confidence is None else 2

    @property
    def is_empty(self) -> bool:
        return not self.detectors and not self.observables and self.min_confidence is None

    def check(self, problem: Problem, compiled: ProblemDecoder) -> None:
        """Refuse rules that this problem or its decoder cannot meet."""
        listed = () if isinstance(self.detectors, str) else self.detectors
        for key, numbers, count in (
            ("detectors", listed, problem.num_detectors),
            ("observables", self.observables, problem.num_observables),
        ):
            if numbers and numbers[-1] >= count:
                raise SettingError(key, numbers, f"there are {count:,} {key}, counted from 0")
        if len(self.observables) == problem.num_observables:
            reason = "no observable would be left for a kept shot to get wrong"
            raise SettingError("observables", self.observables, reason)
        if self.min_confidence is not None:
            try:
                compiled.assess(problem.sample(1, 0)[0])
            except InputError as error:
                raise SettingError("min_confidence", self.min_confidence, str(error)) from None

    def judge(self, compiled: ProblemDecoder, detections: Bits, flips: Bits) -> tuple[Bools, Bools]:
        """Which shots are discarded, and which are kept but wrong. A fired detector spares the decoding."""
        watched = detections if isinstance(self.detectors, str) else detections[:, list(self.detectors)]
        discarded, failed = np.any(watched, axis=1), np.zeros(len(flips), bool)
        passed = np.flatnonzero(~discarded)
        if self.min_confidence is None:
            predicted = compiled.decode(detections[passed])
        else:
            predicted, odds = compiled.assess(detections[passed])
            discarded[passed] = odds < self.min_confidence
        wrong = predicted != flips[passed]
        discarded[passed] |= wrong[:, list(self.observables)].any(axis=1)
        failed[passed] = wrong.any(axis=1)
        return discarded, failed & ~discarded
