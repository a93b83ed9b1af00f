"""Reading the tables of the results, and putting their values into words."""

from collections.abc import Mapping, Sequence

import qeccat_core as qc
from qeccat_report.markup import Html, number, quantity
from qeccat_report.plots import Mark

Row = qc.Results

# The label of a rate, from its source in the results.
LABELS = {"measured": "measured", "fit": "fitted", "published": "published", "formula": "computed"}
PER_CYCLE = "error per cycle per logical qubit"

_MOST_LEVELS = 6


def flat(value: object, prefix: str = "") -> dict[str, object]:
    """A table with dotted keys for the tables inside it, and for those in a list by their numbers."""
    if isinstance(value, list) and value and all(isinstance(item, Mapping) for item in value):
        value = dict(enumerate(value, 1))
    if not isinstance(value, Mapping) or prefix.count(".") > _MOST_LEVELS:
        return {prefix[:-1]: value} if prefix else {}
    return {key: leaf for name, item in value.items() for key, leaf in flat(item, f"{prefix}{name}.").items()}


def shown(value: object) -> str:
    """A setting, in full precision."""
    if isinstance(value, list):
        return ", ".join(map(shown, value[:40])) + f", and {len(value) - 40:,} more" * (len(value) > 40)
    if isinstance(value, float):
        return number(value, 6)
    return "" if value is None else str(value).lower() if isinstance(value, bool) else str(value)


def settings(table: Mapping[str, object], keys: Sequence[str] | None = None) -> str:
    """'cat (mean_photons = 11, kappa_ratio = 1e-4)', with all the settings or only `keys`."""
    values = flat(table)
    name = shown(values.pop("name", None))
    words = ", ".join(
        f"{key} = {shown(value)}" for key, value in values.items() if keys is None or key in keys
    )
    return f"{name} ({words})" if name and words else name or words


def rate(value: float | None, interval: Sequence[float] | None, status: str) -> Html:
    """A sampled rate. Where no failure was seen it is the top of its interval, never the zero."""
    if interval and (status == "upper limit" or value == 0):
        return quantity(interval[1], "bound", note="95%; no failures")
    return quantity(value, "measured", interval=interval, note="" if status == "measured" else status)


def mark(x: float, value: float | None, interval: Sequence[float] | None, status: str = "measured") -> Mark:
    """The same in a plot."""
    if interval is None or value is None:
        return Mark(x, value)
    return Mark(x, None if status == "upper limit" else value or None, *interval)
