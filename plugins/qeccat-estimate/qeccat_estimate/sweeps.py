"""What tells the combinations of a sweep apart."""

import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import qeccat_core as qc

Parts = Mapping[str, qc.Configured]


def varied(combinations: Sequence[Parts]) -> list[dict[str, Any]]:
    """For each combination, the settings that tell it from those with the same algorithm and architecture."""
    alike: dict[tuple[str, str, str | None], set[qc.Configured]] = defaultdict(set)
    for parts in combinations:
        for kind, part in parts.items():
            alike[kind, part.name, part.label].add(part)
    differing: dict[qc.Configured, dict[str, Any]] = {}
    for (kind, name, label), group in alike.items():
        tables = {part: _flat(part.table) for part in group}
        keys = sorted({key for table in tables.values() for key in table})
        keys = [key for key in keys if len({json.dumps(table.get(key)) for table in tables.values()}) > 1]
        named = kind in ("noise", "factory", "decoder") and sum(other[0] == kind for other in alike) > 1
        for part, table in tables.items():
            derived = set(qc.derived_of(part.component)) - part.given
            differing[part] = {kind: label or name} if named else {}
            differing[part] |= {
                f"{kind}.{key}": table[key] for key in keys if key in table and key not in derived
            }
    return [{k: v for part in parts.values() for k, v in differing[part].items()} for parts in combinations]


def _flat(table: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in table.items():
        flat |= _flat(value, f"{prefix}{key}.") if isinstance(value, Mapping) else {prefix + key: value}
    return flat
