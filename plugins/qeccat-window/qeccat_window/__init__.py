"""Decoding a long memory a few rounds at a time, with any decoder."""

import qeccat_core as qc
from qeccat_window.decoder import Window
from qeccat_window.stream import Correction, Stream

__all__ = ["Correction", "Stream", "Window"]


@qc.hookimpl
def qeccat_decoders() -> dict[str, type]:
    return {"window": Window}
