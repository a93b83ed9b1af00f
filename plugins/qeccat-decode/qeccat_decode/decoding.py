"""Decoding a recording batch by batch, and counting what went wrong."""

import contextlib
import math
import sys
from collections.abc import Generator, Mapping
from pathlib import Path

import attrs
import numpy as np

import qeccat_core as qc
from qeccat_decode import outputs
from qeccat_decode.answers import Answerer, Answers
from qeccat_decode.layout import unpack
from qeccat_decode.recording import Recording
from qeccat_decode.stream import Shots, Stream


@attrs.frozen(kw_only=True)
class Tally:
    """What decoding a recording found. A kept shot fails if any observable is predicted wrongly.

    The rate is among the kept shots, and its interval is Clopper and Pearson's, at 95%. Without the true
    flips, the failures and the rate are None.
    """

    shots: int
    discards: int
    failures: int | None
    failure_rate: float | None
    interval: tuple[float, float] | None
    observable_failures: list[int] | None
    detectors: int
    observables: int
    decoder: Mapping[str, object]
    decoder_is_proposed: bool
    warnings: list[str]


def decode_recording(
    recording: Recording,
    decoder: str | Mapping[str, object] | None = None,
    *,
    out: str | Path | None = None,
    out_format: str | None = None,
    confidences: str | Path | None = None,
    min_confidence: float | None = None,
) -> Tally:
    """Decode every shot with a decoder's name or table, or else with the one that suits the model.

    The predicted flips go to `out`: in `out_format`, or the format that its suffix names, or else 01.
    `confidences` gets a line for each shot. Shots below `min_confidence` are written, but not counted.
    """
    paths = [None if path is None else Path(path) for path in (out, confidences)]
    outputs.require_outputs([path for path in paths if path], recording.inputs)
    format = _out_format(paths[0], out_format)
    if min_confidence is not None and math.isnan(min_confidence):
        raise qc.SettingError("min_confidence", min_confidence, "it must be a number")
    faults = recording.fault_model()
    stream, width = Stream(recording, faults), faults.num_observables
    chosen = _configured(decoder, faults)
    with qc.located(f'{recording.model}: decoder "{chosen.name}"'):
        compiled = chosen.component.compile(faults)
        assess = confidences is not None or min_confidence is not None
        assess |= format == "csv" and isinstance(compiled, qc.Assessing)
        if assess:
            compiled.assess(np.zeros((0, faults.num_detectors), np.uint8))

    shots = discards = failures = 0
    answerer, by_observable = Answerer(compiled, assess=assess), np.zeros(width, np.int64)
    with contextlib.ExitStack() as stack:
        flips_file, odds_file = (
            stack.enter_context(outputs.drafted(path)) if path else None for path in paths
        )
        for batch in stack.enter_context(contextlib.closing(_with_progress(stream))):
            flips, odds = _answered(answerer, batch, stream.name)
            if flips_file and format == "csv":
                flips_file.write(outputs.table_lines(flips, width, odds, header=not shots))
            elif flips_file:
                with qc.located(str(out)):
                    flips_file.write(outputs.encoded(flips, width, format))
            if odds_file and odds is not None:
                odds_file.write(outputs.confidence_lines(odds))
            kept = slice(None) if odds is None or min_confidence is None else odds >= min_confidence
            shots, discards = shots + len(flips), discards + len(flips) - len(flips[kept])
            if batch.flips is not None:
                wrong = (flips ^ batch.flips)[kept]
                wrong = wrong[np.unique(np.flatnonzero(wrong != 0) // wrong.shape[1])]
                failures += len(wrong)
                by_observable += unpack(wrong, width).sum(axis=0, dtype=np.int64)
    has_rate = stream.has_flips and shots > discards
    return Tally(
        shots=shots,
        discards=discards,
        failures=failures if stream.has_flips else None,
        failure_rate=failures / (shots - discards) if has_rate else None,
        interval=qc.binomial_interval(failures, shots - discards) if has_rate else None,
        observable_failures=by_observable.tolist() if stream.has_flips else None,
        detectors=faults.num_detectors,
        observables=width,
        decoder=chosen.table,
        decoder_is_proposed=not decoder,
        warnings=stream.warnings + stream.doubts,
    )


def _out_format(path: Path | None, given: str | None) -> str:
    if given is not None and given not in outputs.OUT_FORMATS:
        raise qc.SettingError("out_format", given, f"it must be {qc.listing(outputs.OUT_FORMATS, 'or')}")
    suffix = path.suffix[1:].lower() if path else ""
    return given or (suffix if suffix in outputs.OUT_FORMATS else "01")


def _configured(decoder: str | Mapping[str, object] | None, faults: qc.FaultModel) -> qc.Configured:
    if decoder:
        return qc.configure("decoder", {"name": decoder} if isinstance(decoder, str) else decoder)
    return qc.proposed_decoder(qc.Problem(faults))


def _with_progress(stream: Stream) -> Generator[Shots, None, None]:
    if not sys.stderr.isatty():  # the display is slow to load
        yield from stream
        return
    with qc.terminal.progress() as progress:
        task = progress.add_task("decoding", total=stream.total)
        for batch in stream:
            progress.update(task, completed=batch.before, description=f"{batch.before:,} shots")
            yield batch


def _answered(answerer: Answerer, shots: Shots, name: str) -> Answers:
    try:
        return answerer.answer(shots.detections)
    except qc.DecodingError:
        shot = shots.before + answerer.first_unexplained(shots.detections) + 1
        raise qc.InputError(
            f"{name}: no faults of the model explain shot {shot:,}: "
            "the file has the wrong width, or the model lacks some noise"
        ) from None
