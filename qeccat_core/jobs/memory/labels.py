"""Which points belong on one curve or in one fit, and what to call each such group.

A label names only what differs within the experiment, and points share a label only if they belong together.
"""

import json
import zlib
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from qeccat_core.jobs.analysis.curves import grouped
from qeccat_core.model.abilities import covariates_of, derived_of, strengths_of
from qeccat_core.model.rules import fields_of, rule_of
from qeccat_core.plugins.components import Configured

Parts = Mapping[str, Configured]
Keep = Callable[[int, str, str], bool]  # of a point's number, a table and a key

_TABLES = ("code", "noise", "decoder", "simulator", "postselect", "memory")
_LIMITS = ("max_shots", "max_failures", "method")  # these change how well a rate is known, not the rate


def strengths(points: Sequence[Parts]) -> list[str | None]:
    """For each point, the setting of its noise that is the axis: the first strength that is swept."""
    axes: dict[str | None, str | None] = {None: None}
    for name, noises in grouped(
        (p["noise"] for p in points if "noise" in p), lambda noise: noise.name
    ).items():
        keys = [k for k in strengths_of(noises[0].component) if all(k in n.table for n in noises)]
        swept = [key for key in keys if len({noise.table[key] for noise in noises}) > 1]
        axes[name] = next(iter(swept or keys), None)
    return [axes[point["noise"].name if "noise" in point else None] for point in points]


def covariates(point: Parts) -> list[str]:
    noise = point.get("noise")
    return [key for key in covariates_of(noise.component) if key in noise.table] if noise else []


def group_labels(points: Sequence[Parts]) -> list[dict[str, str]]:
    """For each point, the label of its `curve` (all but the noise strength), of its `family` of curves
    (all but the code's size too), and of the two groups that are fitted, which also span the covariates.
    """
    axes = strengths(points)

    def labels(*, sizes: bool, spans: bool) -> list[str]:
        def keep(at: int, table: str, key: str) -> bool:
            if table == "noise":
                return key != axes[at] and not (spans and key in covariates(points[at]))
            return table != "code" or sizes or not _is_size(points[at]["code"], key)

        return _labels(points, keep)

    columns = {
        "curve": labels(sizes=True, spans=False),
        "family": labels(sizes=False, spans=False),
        "code_fit": labels(sizes=True, spans=True),
        "family_fit": labels(sizes=False, spans=True),
    }
    return [{name: column[at] for name, column in columns.items()} for at in range(len(points))]


def _is_size(code: Configured, key: str) -> bool:
    field = fields_of(type(code.component)).get(key)
    if field is None:
        return key == "label"
    rule, value = rule_of(field), code.table[key]
    return rule.size or not (isinstance(value, bool) or (isinstance(value, str) and rule.choices is not None))


def _labels(points: Sequence[Parts], keep: Keep) -> list[str]:
    columns = [_words(points, table, keep) for table in _TABLES]
    return [
        " ".join(word for column in columns for word in column.get(at, [])) or point["simulator"].name
        for at, point in enumerate(points)
    ]


def _words(points: Sequence[Parts], table: str, keep: Keep) -> dict[int, list[str]]:
    """What one table adds to each point's label: its name or its own label, and the settings that vary."""
    kept = {
        at: {key: value for key, value in _settings(point[table]).items() if keep(at, table, key)}
        for at, point in enumerate(points)
        if table in point
    }
    alike = grouped(kept, lambda at: (points[at][table].name, kept[at].get("label")))
    words = {}
    for (name, label), members in alike.items():
        keys = dict.fromkeys(key for at in members for key in kept[at])
        varying = [key for key in keys if len({json.dumps(kept[at].get(key)) for at in members}) > 1]
        named = table == "code" or (len(alike) > 1 and table != "memory")
        head = [label] if label else [name] * named
        for at in members:
            words[at] = head + [_word(key, kept[at][key]) for key in varying if key in kept[at]]
    return words


def _settings(part: Configured) -> dict[str, Any]:
    dropped = ("name", *derived_of(part.component), *(_LIMITS if part.kind == "job" else ()))
    settings = part.table | ({"label": part.label} if part.label else {})
    return {key: value for key, value in settings.items() if key not in dropped}


def _word(key: str, value: Any) -> str:
    if isinstance(value, dict):
        return f"{key}=({' '.join(_word(*item) if item[0] != 'name' else item[1] for item in value.items())})"
    if isinstance(value, float):
        value = int(value) if value.is_integer() and abs(value) < 1e6 else value
    text = value if isinstance(value, str) else json.dumps(value, separators=(",", ":"))
    if len(text) > 40:  # the end of a path says most, and the checksum keeps two long values apart
        text = f"...{text[-20:]}#{zlib.crc32(text.encode(errors='replace')) & 0xFFFFFF:06x}"
    return f"{'d' if key == 'distance' else key}={text}"
