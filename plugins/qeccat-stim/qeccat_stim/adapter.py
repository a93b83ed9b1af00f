"""Our decoders in the form that sinter takes. It asks only for these two methods, so it is not imported."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, ClassVar, Protocol, runtime_checkable

import attrs
import numpy as np
from numpy.typing import NDArray

import qeccat_core as qc
from qeccat_stim.models import fault_model, whole_faults

if TYPE_CHECKING:
    import stim


@runtime_checkable
class HasPresets(Protocol):
    """A decoder whose setting `preset` takes these values."""

    presets: ClassVar[tuple[str, ...]]


@attrs.frozen
class SinterDecoder:
    decoder: qc.Decoder

    def compile_decoder_for_dem(self, *, dem: "stim.DetectorErrorModel") -> "CompiledSinterDecoder":
        problem = qc.Problem(whole_faults(fault_model(dem)))
        return CompiledSinterDecoder(problem.compile(self.decoder), problem.num_detectors)


@attrs.frozen
class CompiledSinterDecoder:
    compiled: qc.ProblemDecoder
    detectors: int

    def decode_shots_bit_packed(
        self, *, bit_packed_detection_event_data: NDArray[np.uint8]
    ) -> NDArray[np.uint8]:
        shots = np.unpackbits(
            bit_packed_detection_event_data, axis=1, count=self.detectors, bitorder="little"
        )
        return np.packbits(self.compiled.decode(shots), axis=1, bitorder="little")


def sinter_decoders(custom: Mapping[str, Mapping[str, Any]] | None = None) -> dict[str, SinterDecoder]:
    """For sinter's `custom_decoders`: each installed decoder with its defaults, as "qeccat-NAME", and
    with each of its presets, as "qeccat-NAME-PRESET". Those of the decoder that needs no name are also
    "qeccat-PRESET".

    `custom` adds decoders with settings, as in {"osd-60": {"name": "bp-osd", "osd_order": 60}}. sinter tells
    runs apart by the decoder's name alone, so give each choice of settings its own.
    """
    decoders = {}
    for name, kind in qc.registry().components("decoder").items():
        try:
            decoders[f"qeccat-{name}"] = SinterDecoder(qc.create("decoder", name))
        except qc.InputError:  # it has a setting with no default, so only `custom` can give it
            continue
        for preset in kind.presets if isinstance(kind, HasPresets) else ():
            decoder = SinterDecoder(qc.create("decoder", name, preset=preset))
            decoders[f"qeccat-{name}-{preset}"] = decoder
            if isinstance(kind, qc.ServesUnnamed) and kind.serves_unnamed:
                decoders[f"qeccat-{preset}"] = decoder
    for name, table in (custom or {}).items():
        if not isinstance(table, Mapping):
            raise qc.SettingError(name, table, 'it must be a table, such as {"name": "bp-osd"}')
        decoders[name] = SinterDecoder(qc.configure("decoder", table, place=name).component)
    return decoders
