"""The search for the fewest qubits that meet a target error. Plugins offer spaces through `qeccat_spaces`."""

import qeccat_core as qc
from qeccat_search.counting import count_logicals
from qeccat_search.document import read_search
from qeccat_search.entry import SearchCommand, search
from qeccat_search.job import SearchJob
from qeccat_search.listed import Listed
from qeccat_search.protocol import Candidate, Expedition, HasPlaces, Limits, Space
from qeccat_search.section import SearchSection

__all__ = [
    "Candidate",
    "Expedition",
    "HasPlaces",
    "Limits",
    "Space",
    "count_logicals",
    "read_search",
    "search",
]


@qc.hookimpl
def qeccat_kinds() -> list[qc.Kind]:
    return [qc.Kind(name="space", hook="qeccat_spaces", summary="sets of codes to search")]


@qc.hookimpl
def qeccat_spaces() -> dict[str, type]:
    return {"listed": Listed}


@qc.hookimpl
def qeccat_jobs() -> dict[str, type]:
    return {"search": SearchJob}


@qc.hookimpl
def qeccat_commands() -> dict[str, type]:
    return {"search": SearchCommand}


@qc.hookimpl
def qeccat_sections() -> dict[str, type]:
    return {"search": SearchSection}
