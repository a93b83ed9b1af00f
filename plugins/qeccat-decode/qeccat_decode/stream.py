"""A recording's files, read side by side as detections and true flips."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

import qeccat_core as qc
import qeccat_stim
from qeccat_core.arrays import Bits
from qeccat_decode.files import ShotFile, format_of
from qeccat_decode.fit import Watch
from qeccat_decode.layout import Layout, counted, split
from qeccat_decode.recording import Recording

if TYPE_CHECKING:
    import stim

_LARGE_BLOCK = 1 << 24
_APPENDED = ". If the observables follow the detectors, give --appended-observables"


class Shots(NamedTuple):
    """Consecutive shots of a recording, with eight bits to a byte, the lowest first.

    `before` counts the earlier shots. `flips` are the true flips of the observables, if there are any.
    """

    before: int
    detections: Bits
    flips: Bits | None


class Stream:
    """Yields a recording's `Shots` once, and refuses files that do not fit `faults` or each other.

    `total` is the number of shots, if a file's size tells it. After the last shot, `has_flips` says
    whether the flips were recorded, `warnings` are about the files, and `doubts` about the model.
    """

    def __init__(self, recording: Recording, faults: qc.FaultModel) -> None:
        self._recording, self._faults = recording, faults
        if not faults.checks.nnz:
            raise qc.InputError(
                f"{recording.model}: no noise flips a detector, so there is no model of the shots; "
                "give a noisy circuit, or an error model with --dem"
            )
        self.warnings: list[str] = []
        self.doubts: list[str] = []
        self.has_flips = bool(
            recording.measurements or recording.observables or recording.appended_observables
        )
        self._converter: stim.CompiledMeasurementsToDetectionEventsConverter | None = None
        self._beside: ShotFile | None = None  # the observables, or the sweep bits
        if recording.measurements and recording.circuit:
            self._main = self._measurements(recording.measurements, recording.circuit)
        elif recording.detections:
            self._main = self._detections(recording.detections)
        self.name, self.total = self._main.name, self._main.total
        if self._beside and None not in (self.total, self._beside.total):
            self._require_equal_counts(self._beside)

    def _detections(self, path: Path) -> ShotFile:
        recording, format = self._recording, format_of(path, self._recording.format, "--format")
        detectors, observables = {"D": self._faults.num_detectors}, {"L": self._faults.num_observables}
        if recording.observables:
            own = format_of(recording.observables, recording.observables_format, "--observables-format")
            self._beside = ShotFile(recording.observables, own, Layout(observables, unused=detectors))
            return ShotFile(path, format, Layout(detectors, unused=observables))
        if recording.appended_observables or format == "dets":  # which names its observables
            return ShotFile(path, format, Layout(detectors | observables))
        return ShotFile(path, format, Layout(detectors, hint=_APPENDED))

    def _measurements(self, path: Path, source: Path) -> ShotFile:
        recording, faults, circuit = self._recording, self._faults, qeccat_stim.read_circuit(source)
        if (circuit.num_detectors, circuit.num_observables) != (faults.num_detectors, faults.num_observables):
            raise qc.InputError(
                f"{source} has {circuit.num_detectors} detectors and {circuit.num_observables} observables, "
                f"but {recording.model} has {faults.num_detectors} and {faults.num_observables}"
            )
        if re.search(r"OBSERVABLE_INCLUDE.* !?[XYZ]\d", str(circuit.without_tags())):
            raise qc.InputError(f"{source}: an observable has a Pauli target, which no measurement records")
        if recording.sweep:
            if not circuit.num_sweep_bits:
                raise qc.InputError(f"{source} has no sweep bits, so leave --sweep out")
            format = format_of(recording.sweep, recording.sweep_format, "--sweep-format")
            self._beside = ShotFile(
                recording.sweep, format, Layout({"M": circuit.num_sweep_bits}, noun="sweep bit")
            )
        elif circuit.num_sweep_bits:
            self.warnings.append(f"{source} has sweep bits; without --sweep they are all taken as 0")
        self._converter = circuit.compile_m2d_converter()
        return ShotFile(
            path, format_of(path, recording.format, "--format"), Layout({"M": circuit.num_measurements})
        )

    def __iter__(self) -> Iterator[Shots]:
        main, beside, watch = self._main, self._beside, Watch(self._faults)
        files = [main, beside] if beside else [main]
        widest = max(
            self._faults.num_detectors, self._faults.num_observables, *(f.layout.width for f in files)
        )
        batch = Layout({"D": widest}).batch
        is_in_doubt = not self._converter and not self._recording.trust_width
        may_be_misaligned = is_in_doubt and main.format in ("b8", "ptb64") and not beside  # else counts tell
        # Once glibc has freed a block this large, it reuses smaller ones. Otherwise it maps fresh pages for
        # each batch's arrays, which takes three times as long as decoding a quiet experiment.
        np.empty(_LARGE_BLOCK, np.uint8)
        try:
            while len(rows := main.take(batch)):
                others = beside.take(len(rows)) if beside else None
                if beside and beside.taken < main.taken:
                    self._require_equal_counts(beside)
                shots = Shots(main.taken - len(rows), *self._parted(rows, others))
                with qc.located(self.name):
                    watch.see(shots.detections, shots.before)
                    if may_be_misaligned and not shots.before:
                        watch.require_alignment()
                yield shots
            if not main.taken:
                raise qc.InputError(f"{self.name}: holds no shots")
            if beside:
                self._require_equal_counts(beside)
        finally:
            for file in files:
                file.close()
        if is_in_doubt and main.format not in ("01", "r8"):
            with qc.located(self.name):
                watch.require_width(main.taken)
        self.warnings += [warning for file in files for warning in file.warnings]
        self.doubts += [f"{self.name}: {doubt}" for doubt in watch.doubts()]

    def _parted(self, rows: Bits, others: Bits | None) -> tuple[Bits, Bits | None]:
        if self._converter:
            return self._converter.convert(
                measurements=rows, sweep_bits=others, separate_observables=True, bit_packed=True
            )
        if self._main.layout.width == self._faults.num_detectors:
            return rows, others
        detections, flips = split(rows, self._faults.num_detectors, self._faults.num_observables)
        self.has_flips = self.has_flips or bool(flips.any())  # a dets file shows them by naming one
        return detections, flips

    def _require_equal_counts(self, beside: ShotFile) -> None:
        main = self._main
        if main.count() != beside.count():
            raise qc.InputError(
                f"{main.name} has {counted(main.count(), 'shot')} of {main.layout}, but {beside.name} has "
                f"{beside.count():,} of {beside.layout}: one is cut short or has the wrong width"
            )
