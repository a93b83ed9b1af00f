"""The search for the fewest qubits that meet a target error. Plugins offer spaces through `qeccat_spaces`."""

import qeccat_core as qc
from qeccat_search.protocol import Candidate, Expedition, HasPlaces, Limits, Space

__all__ = ["Candidate", "Expedition", "HasPlaces", "Limits", "Space"]


@qc.hookimpl
def qeccat_kinds() -> list[qc.Kind]:
    return [qc.Kind(name="space", hook="qeccat_spaces", summary="sets of codes to search")]
