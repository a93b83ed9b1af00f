"""The `error` instructions of a detector error model, as arrays. A loop's body is read once."""

from array import array
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

import qeccat_core as qc
from qeccat_core.arrays import Floats, Numbers
from qeccat_stim.sources import DETECTORS

if TYPE_CHECKING:
    import stim

END, CARET, FIRST_OBSERVABLE = -1, -2, -3


class Errors(NamedTuple):
    """A token is a detector, CARET, FIRST_OBSERVABLE minus an observable, or the END of an error."""

    priors: Floats
    tokens: Numbers
    shift: int  # of the detectors that follow


def read_errors(dem: "stim.DetectorErrorModel") -> Errors:
    """In unrolled order, for a model that is within the limits."""
    import stim

    is_detector, is_caret = stim.DemTarget.is_relative_detector_id, stim.DemTarget.is_separator
    priors, tokens, shift = array("d"), array("q"), 0
    for item in dem:
        kind = item.type
        if kind == "error":
            priors.extend(item.args_copy())
            tokens.extend(
                [
                    t.val + shift if is_detector(t) else CARET if is_caret(t) else FIRST_OBSERVABLE - t.val
                    for t in item.targets_copy()
                ]
            )
            tokens.append(END)
            continue
        if kind == "shift_detectors":
            shift += item.targets_copy()[0]
        elif kind == "repeat":
            body, count = read_errors(item.body_copy()), item.repeat_count
            if (body.tokens >= 0).any():
                shifts = shift + body.shift * np.arange(count)[:, None]
                tokens.frombytes((body.tokens + shifts * (body.tokens >= 0)).tobytes())
            else:
                tokens.frombytes(np.tile(body.tokens, count).tobytes())
            priors.frombytes(np.tile(body.priors, count).tobytes())
            shift += count * body.shift
        if shift >> 62:  # Stim's own count of the detectors may have wrapped around
            qc.limits.require("shifted detectors", shift, DETECTORS)
    return Errors(np.array(priors, np.float64), np.array(tokens, np.int64), shift)
