"""The settings of BP+OSD."""

import attrs

import qeccat_core as qc
from qeccat_bp import BeliefPropagation


@attrs.frozen(kw_only=True)
class OSDSettings(BeliefPropagation):
    """The keys of `bp-osd`."""

    osd_order: int = qc.setting(
        7, "how many non-basis faults the search combines; 0 keeps the first solution", minimum=0
    )
    osd_method: str = qc.setting(
        "combination-sweep",
        "the search: each non-basis fault and each pair of the first osd_order; each subset of those; "
        "or, at any order above 0, one non-basis fault after another while the weight falls",
        choices=("combination-sweep", "exhaustive", "descent"),
    )
    ensemble: int = qc.setting(
        1,
        "how many differently perturbed runs of BP+OSD to merge where the first does not converge",
        minimum=1,
        maximum=64,
    )
