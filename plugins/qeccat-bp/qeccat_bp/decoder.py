"""The `bp` decoder."""

import attrs

import qeccat_core as qc
from qeccat_bp.compiled import CompiledBP
from qeccat_bp.settings import BPSettings


@attrs.frozen(kw_only=True)
class BeliefPropagation(BPSettings):
    """Belief propagation alone, on any fault model.

    A shot stops at the first iteration whose hard decisions reproduce its syndrome. One that never does is
    answered with its last hard decisions, which are usually wrong; on circuit noise, use bp-osd.
    """

    def compile(self, faults: qc.FaultModel) -> CompiledBP:
        """The decoder for `faults`."""
        return CompiledBP(faults, self)
