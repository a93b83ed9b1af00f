"""The noise model `device`: a chip's calibration table."""

import qeccat_core as qc
from qeccat_device.noise import Device

__all__ = ["Device"]


@qc.hookimpl
def qeccat_noise_models() -> dict[str, type]:
    return {"device": Device}
