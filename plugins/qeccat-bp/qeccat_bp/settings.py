"""The settings of belief propagation."""

import attrs

import qeccat_core as qc


@attrs.frozen(kw_only=True)
class BPSettings:
    """The keys that `bp` and the decoders built on it share. A default of None is filled in after init."""

    method: str = qc.setting("min-sum", "the rule at each check", choices=("min-sum", "product-sum"))
    scaling: float = qc.setting(
        None,
        "the factor on every min-sum message, by default 0.625; product-sum ignores it",
        above=0,
        maximum=1,
        was=0.625,
    )
    max_iterations: int = qc.setting(
        None, "the most iterations on one shot, by default 100", minimum=1, maximum=1_000_000, was=100
    )
    schedule: str = qc.setting(
        None,
        "all checks at once (flooding, the default), or one after another, which needs far fewer iterations",
        choices=("flooding", "layered"),
        was="flooding",
    )
    posteriors: str = qc.setting(
        None,
        "those of the last iteration (the default), or their mean, which ranks faults better for OSD",
        choices=("last", "mean"),
        was="last",
    )
    single_faults: bool = qc.setting(
        None,
        "where one fault explains a shot, take it, unless the decoder finds an answer over twice as likely; "
        "on unless schedule is given",
        was=False,
    )

    def __attrs_post_init__(self) -> None:
        # Every stored table names its schedule, and so keeps the meaning that it had without `single_faults`.
        self.fill(single_faults=self.schedule is None, schedule="flooding")
        self.fill(scaling=0.625, max_iterations=100, posteriors="last")

    def fill(self, **defaults: object) -> None:
        """Give a value to those of these settings that the user left out."""
        for key, value in defaults.items():
            if getattr(self, key) is None:
                object.__setattr__(self, key, value)
