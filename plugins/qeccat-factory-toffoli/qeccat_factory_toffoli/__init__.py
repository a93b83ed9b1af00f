"""Toffoli states on cat qubits, prepared by fault-tolerant measurement."""

import qeccat_core as qc
from qeccat_factory_toffoli.factory import CatToffoli

__all__ = ["CatToffoli"]


@qc.hookimpl
def qeccat_factories() -> dict[str, type]:
    return {"cat-toffoli": CatToffoli}
