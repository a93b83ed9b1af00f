"""Users' files as Stim's objects, read with the leniency and the limits of an experiment."""

from pathlib import Path
from typing import TYPE_CHECKING

import qeccat_core as qc
from qeccat_stim.models import analyse
from qeccat_stim.sources import read_source

if TYPE_CHECKING:
    import stim


def read_circuit(path: str | Path) -> "stim.Circuit":
    """The circuit in a file."""
    import stim

    source = read_source(Path(path), needs_observable=False)
    if source.is_model:
        raise qc.InputError(f"{path} is an error model, not a circuit")
    return stim.Circuit(source.text)


def read_error_model(path: str | Path, *, allow_gauge_detectors: bool = False) -> "stim.DetectorErrorModel":
    """The error model in a file, or that of the circuit in it, in pieces if Stim can split every fault."""
    import stim

    source = read_source(Path(path), needs_observable=False)
    if source.is_model:
        return stim.DetectorErrorModel(source.text)
    with qc.located(str(path)):
        unrolled = stim.Circuit(source.text).flattened()
        return analyse(unrolled, decompose=True, allow_gauge_detectors=allow_gauge_detectors)
