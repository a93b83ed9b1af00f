"""Proved lower bounds, and upper bounds with a witness, on the distance of a stabilizer code."""

import qeccat_core as qc
from qeccat_distance.bounds import METHODS, Bounds, distance, quick_distance
from qeccat_distance.command import DistanceCommand, add_search_arguments, distance_from_arguments

__all__ = ["METHODS", "Bounds", "add_search_arguments", "distance", "distance_from_arguments"]


@qc.hookimpl
def qeccat_commands() -> dict[str, type]:
    return {"distance": DistanceCommand}


@qc.hookimpl
def qeccat_find_distance(code: qc.StabilizerCode) -> int | None:
    return quick_distance(code)
