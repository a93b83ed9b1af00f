"""The settings of BP+OSD, and its presets."""

from typing import ClassVar

import attrs

import qeccat_core as qc
from qeccat_bp import BeliefPropagation

_SHARED = {
    "scaling": 0.85,
    "max_iterations": 12,
    "schedule": "layered",
    "posteriors": "mean",
    "single_faults": True,
    "osd_method": "descent",
}
_PRESETS = {
    "fast": _SHARED | {"review_share": 0.06, "review_runs": 16},
    "accurate": _SHARED | {"review_share": 0.25, "review_runs": 96},
    "best": _SHARED | {"review_share": 1.0, "review_runs": 512},
}


@attrs.frozen(kw_only=True)
class OSDSettings(BeliefPropagation):
    """The keys of `bp-osd`."""

    presets: ClassVar[tuple[str, ...]] = tuple(_PRESETS)

    preset: str | None = qc.setting(
        None,
        "fills in every key that is left out, and reviews the doubtful shots",
        choices=presets,
    )
    osd_order: int = qc.setting(
        7, "how many non-basis faults the search combines; 0 keeps the first solution", minimum=0
    )
    osd_method: str = qc.setting(
        None,
        "the search: each non-basis fault and each pair of the first osd_order (combination-sweep, the "
        "default); each subset of those; or, at any order above 0, one non-basis fault after another while "
        "the weight falls",
        choices=("combination-sweep", "exhaustive", "descent"),
        was="combination-sweep",
    )
    ensemble: int = qc.setting(
        1,
        "how many differently perturbed runs of BP+OSD to merge where the first does not converge",
        minimum=1,
        maximum=64,
    )
    review_share: float | None = qc.setting(
        None,
        "with a preset: about what share of the shots to review, the most doubtful",
        minimum=0,
        maximum=1,
    )
    review_runs: int | None = qc.setting(
        None, "with a preset: the most perturbed runs in a review", minimum=0, maximum=100_000
    )
    buffer: int | None = qc.setting(
        None,
        "with a preset: the rounds by which the windows of a long run overlap; 0 for no windows; "
        "by default 12, or more for a large code",
        minimum=0,
        maximum=qc.limits.ROUNDS,
    )

    def __attrs_post_init__(self) -> None:
        if self.preset is not None:
            self.fill(**_PRESETS[self.preset])
        else:
            given = {
                "review_share": self.review_share,
                "review_runs": self.review_runs,
                "buffer": self.buffer,
            }
            for key, value in given.items():
                if value is not None:
                    raise qc.SettingError(key, value, 'it needs a preset: "fast", "accurate" or "best"')
        self.fill(osd_method="combination-sweep")
        super().__attrs_post_init__()
