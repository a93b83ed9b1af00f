"""What learning hands back."""

from typing import TYPE_CHECKING, Literal, NamedTuple

import attrs

if TYPE_CHECKING:
    import stim

Status = Literal["measured", "upper limit", "shared", "undetectable", "saturated"]


class FaultEstimate(NamedTuple):
    """One effect of the template, such as "D3 D4 L0": the errors that have it, taken together.

    `estimate` is the probability that the shots give, which chance may put below 0, and `interval` is at 95%.
    `prior` is what the learned model has, and `template` what the template had. The `status` is one of:

    measured:     the interval leaves out 0.
    upper limit:  the interval reaches 0.
    shared:       other effects fire the same detectors. Their sum is measured, and divided as in the
                  template; the interval allows any division.
    undetectable: it fires no detector, so it keeps the template's value.
    saturated:    its detectors are too near to random to show it, so it keeps the template's value.
    """

    fault: str
    status: Status
    estimate: float | None
    interval: tuple[float, float] | None
    prior: float
    template: float


@attrs.frozen(kw_only=True, eq=False)
class LearnedPriors:
    """`model` is the template, unrolled, with the learned priors. `faults` has a row for each effect."""

    model: "stim.DetectorErrorModel"
    faults: list[FaultEstimate]
    shots: int
    warnings: list[str]
