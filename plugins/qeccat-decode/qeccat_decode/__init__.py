"""Recorded shots: reading them as a stream, and the command `decode`."""

import qeccat_core as qc
from qeccat_decode.answers import DecodesPacked
from qeccat_decode.command import DecodeCommand, add_recording_arguments, recording_from_arguments
from qeccat_decode.decoding import Tally, decode_recording
from qeccat_decode.outputs import require_outputs
from qeccat_decode.recording import Recording
from qeccat_decode.stream import Shots, Stream

__all__ = [
    "DecodeCommand",
    "DecodesPacked",
    "Recording",
    "Shots",
    "Stream",
    "Tally",
    "add_recording_arguments",
    "decode_recording",
    "recording_from_arguments",
    "require_outputs",
]


@qc.hookimpl
def qeccat_commands() -> dict[str, type]:
    return {"decode": DecodeCommand}
