"""The files that make up a recording."""

from pathlib import Path

import attrs

import qeccat_core as qc
import qeccat_stim
from qeccat_decode.files import STANDARD


def _path(value: str | Path | None) -> Path | None:
    return None if value is None else Path(value)


@attrs.frozen(kw_only=True)
class Recording:
    """Files of shots, and the circuit or error model that they belong to. Each field is a flag of
    `qeccat decode`. The path "-" is standard input, and a format that is None follows the file's suffix.
    """

    circuit: Path | None = attrs.field(default=None, converter=_path)
    dem: Path | None = attrs.field(default=None, converter=_path)
    detections: Path | None = attrs.field(default=None, converter=_path)
    measurements: Path | None = attrs.field(default=None, converter=_path)
    sweep: Path | None = attrs.field(default=None, converter=_path)
    observables: Path | None = attrs.field(default=None, converter=_path)
    format: str | None = None
    sweep_format: str | None = None
    observables_format: str | None = None
    appended_observables: bool = False
    allow_gauge_detectors: bool = False
    trust_width: bool = False

    def __attrs_post_init__(self) -> None:
        raw, truths = self.measurements, [self.measurements, self.observables, self.appended_observables]
        for is_wrong, message in (
            (not self.circuit and not self.dem, "give --circuit or --dem"),
            (bool(self.detections) == bool(raw), "give either --detections or --measurements"),
            (raw and not self.circuit, "--measurements needs --circuit, which defines the detectors"),
            (self.circuit and self.dem and not raw, "give --circuit or --dem; both only with --measurements"),
            (self.sweep and not raw, "--sweep goes with --measurements"),
            (
                sum(map(bool, truths)) > 1,
                "--observables, --appended-observables and --measurements each give the true flips; use one",
            ),
            (self.inputs.count(STANDARD) > 1, "only one file can be standard input"),
            (STANDARD in (self.circuit, self.dem), "the circuit and the error model must be files"),
        ):
            if is_wrong:
                raise qc.InputError(message)

    @property
    def inputs(self) -> list[Path]:
        paths = self.circuit, self.dem, self.detections, self.measurements, self.sweep, self.observables
        return [path for path in paths if path]

    @property
    def model(self) -> Path:
        """The file that the faults come from."""
        return self.dem or self.inputs[0]

    def fault_model(self) -> qc.FaultModel:
        """The faults, just as `qeccat run` reads them."""
        frame = qeccat_stim.Frame(circuit=self.model, allow_gauge_detectors=self.allow_gauge_detectors)
        return frame.prepare(None).faults
