"""Working with the points of a results file."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeVar

Point = Mapping[str, Any]
T = TypeVar("T")
K = TypeVar("K")


def grouped(items: Iterable[T], key: Callable[[T], K]) -> dict[K, list[T]]:
    """Items by key, in order of first appearance."""
    groups: dict[K, list[T]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups


def common(tables: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    """The settings on which all the tables agree."""
    return {key: value for key, value in tables[0].items() if all(t.get(key) == value for t in tables)}
