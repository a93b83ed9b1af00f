"""From circuits to Stim's detector error models, and from those to fault models."""

import contextlib
import re
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

import qeccat_core as qc
from qeccat_core.arrays import Numbers
from qeccat_stim import sources
from qeccat_stim.errors import CARET, END, FIRST_OBSERVABLE, read_errors
from qeccat_stim.heralds import marked, model_heralds

if TYPE_CHECKING:
    import stim

# Stim subtracts these channels' terms from 1, so that 1e-15 is 17% off and 1e-17 vanishes.
_INEXACT = ("PAULI_CHANNEL_1", "DEPOLARIZE1", "DEPOLARIZE2")
_SMALLEST_EXACT = 1e-9


def fault_model(dem: "stim.DetectorErrorModel", *, heralds: Sequence[int] | None = None) -> qc.FaultModel:
    """The fault model of a Stim detector error model: one fault for each `error`, in order.

    A fault is the sum of its parts between `^`; those are kept as its pieces, for matching. Faults
    left on three or more detectors are split too, if the model has edges that add up to every one of them.
    `heralds` are the detectors of heralded channels, whose faults exclude each other. By default they are
    recognised in the model; give [] for none.
    """
    import stim

    if not isinstance(dem, stim.DetectorErrorModel):
        raise qc.InputError(
            f"fault_model takes a stim.DetectorErrorModel, not a {type(dem).__name__}; "
            "a circuit gives one with detector_error_model()"
        )
    sources.require_size(dem)
    faults = read_model(dem)
    faults = marked(faults, model_heralds(faults) if heralds is None else list(heralds))
    return qc.with_pieces(faults, all_or_none=True)


def read_model(dem: "stim.DetectorErrorModel") -> qc.FaultModel:
    """The faults of a model of known size, with the pieces that it lists."""
    priors, tokens, _ = read_errors(dem)
    closes, is_observable = (tokens == END) | (tokens == CARET), tokens <= FIRST_OBSERVABLE
    piece, ends_fault = np.cumsum(closes, dtype=np.int32), tokens[closes] == END
    owners = np.cumsum(ends_fault) - ends_fault
    kinds = (tokens >= 0, dem.num_detectors), (is_observable, dem.num_observables)
    tokens[is_observable] = FIRST_OBSERVABLE - tokens[is_observable]

    def matrices(columns: Numbers) -> Iterator[qc.BinaryMatrix]:
        """The checks and the observables, with piece j added to `columns[j]`, or left out for -1."""
        for chosen, height in kinds:
            row, column = tokens[chosen], columns[piece[chosen]]
            shape = height, columns.max(initial=-1) + 1
            yield qc.BinaryMatrix.from_entries(row[column >= 0], column[column >= 0], shape)

    pieces, split = None, np.bincount(owners)[owners] > 1
    if split.any():
        checks, flips = matrices(np.where(split, np.cumsum(split) - 1, -1))
        pieces = qc.Pieces(checks, flips, owners[split])
    checks, flips = matrices(owners)
    coordinates = dem.flattened().get_detector_coordinates()
    times = qc.detector_rounds(coordinates[detector] for detector in range(len(coordinates)))
    return qc.FaultModel(checks, flips, priors, pieces=pieces, times=times)


def whole_faults(faults: qc.FaultModel) -> qc.FaultModel:
    """One fault for each effect, with its likeliest pieces. Stim lists a fault once for each way that it
    splits, and belief propagation would divide its belief between the copies. Matching still sees each way.
    """
    return faults.take_faults(np.lexsort([-faults.priors, faults.effects()])).merged()


def analyse(
    circuit: "str | stim.Circuit", *, decompose: bool, allow_gauge_detectors: bool = False
) -> "stim.DetectorErrorModel":
    """The error model of a circuit; with `decompose`, in pieces if Stim can split every fault."""
    import stim

    parsed = _with_exact_channels(
        (stim.Circuit(circuit) if isinstance(circuit, str) else circuit).without_tags()
    )
    options = {"approximate_disjoint_errors": True, "allow_gauge_detectors": allow_gauge_detectors}
    try:
        if decompose:
            with contextlib.suppress(ValueError):  # any other cause comes up again
                return parsed.detector_error_model(decompose_errors=True, **options)
        return parsed.detector_error_model(**options)
    except sources.STIM_ERRORS as error:
        raise qc.InputError(_explained(error)) from None
    except MemoryError:
        raise qc.InputError("its error model does not fit in memory; use fewer rounds") from None


def _with_exact_channels(circuit: "stim.Circuit") -> "stim.Circuit":
    """Each term that is too small for Stim's formulas, in a form that Stim takes as it is."""
    import stim

    exact, copied = stim.Circuit(), 0
    for at, item in enumerate(circuit):
        if isinstance(item, stim.CircuitRepeatBlock):
            exact += circuit[copied:at]
            exact.append(stim.CircuitRepeatBlock(item.repeat_count, _with_exact_channels(item.body_copy())))
            copied = at + 1
        elif item.name in _INEXACT and any(0 < term < _SMALLEST_EXACT for term in item.gate_args_copy()):
            exact += circuit[copied:at]
            targets, copied = item.targets_copy(), at + 1
            for name, terms in _exact_channels(item.name, item.gate_args_copy()):
                exact.append(stim.CircuitInstruction(name, targets, terms))
    return exact + circuit[copied:]


def _exact_channels(name: str, terms: list[float]) -> list[tuple[str, list[float]]]:
    if name == "DEPOLARIZE2":
        return [("PAULI_CHANNEL_2", [terms[0] / 15] * 15)]
    terms = [terms[0] / 3] * 3 if name == "DEPOLARIZE1" else terms
    small = [(f"{p}_ERROR", [term]) for p, term in zip("XYZ", terms, strict=True) if term < _SMALLEST_EXACT]
    return [("PAULI_CHANNEL_1", [term if term >= _SMALLEST_EXACT else 0 for term in terms]), *small]


def _explained(error: Exception) -> str:
    """Stim's complaint, which alone names the detectors at fault, with the cure."""
    if "non-deterministic" not in str(error):
        return f"Stim cannot work out its error model: {sources.reason(error)}"
    names = list(dict.fromkeys(re.findall(r"^ +([DL]\d+)", str(error), re.MULTILINE)))
    observables = [name for name in names if name[0] == "L"]
    cure = "" if observables else ", or, if it is a gauge detector, set allow_gauge_detectors = true"
    return (
        f"{'an observable' if observables else 'a detector'} is non-deterministic "
        f"({', '.join((observables or names)[:5]) or 'Stim names none'}): it is random even without noise; "
        f"check its rec targets and the bases of resets and measurements{cure}"
    )
