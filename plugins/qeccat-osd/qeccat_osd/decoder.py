"""The `bp-osd` decoder."""

from typing import ClassVar

import attrs

import qeccat_core as qc
from qeccat_osd.settings import OSDSettings


@attrs.frozen(kw_only=True)
class BPOSD(OSDSettings):
    """Belief propagation, then ordered-statistics decoding where it does not converge; for any fault model.

    OSD solves for the syndrome on the likeliest independent faults, then searches for a solution of less
    prior weight (Panteleev and Kalachev, arXiv:1904.02703; Roffe et al., arXiv:2005.07016). Its answer always
    reproduces the syndrome.

    A preset adds a review of the doubtful shots, which picks the likeliest logical class from many perturbed
    runs, and cuts a long run into windows. A table with no `name` means this decoder.
    """

    serves_unnamed: ClassVar[bool] = True

    @property
    def revision(self) -> int:
        """Keeps the counts of earlier presets apart. Settings without one answer as they always did."""
        return 0 if self.preset is None else 1

    def compile(self, faults: qc.FaultModel) -> qc.CompiledDecoder:  # type: ignore[override]
        """The decoder for `faults`."""
        if faults.heralds is not None:
            from qeccat_heralds import heralded_decoder

            return heralded_decoder(faults, self)
        from qeccat_osd.compiled import CompiledBPOSD

        return CompiledBPOSD(faults, self)
