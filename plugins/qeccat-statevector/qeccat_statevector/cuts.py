"""The minimum-cut check of the corrections that feedback proposes."""

from collections import Counter
from collections.abc import Mapping

import attrs
import numpy as np

from qeccat_core.arrays import Bits, Bools, Numbers
from qeccat_statevector.planar import Planar
from qeccat_statevector.registers import Fixes


@attrs.frozen(kw_only=True)
class CutReport:
    """What the check has found so far. A correction's cut is the fewest qubits that it lacks of a whole
    logical operator; its X part and its Z part each have one, and the lower counts.

    min_cut:       the least cut that passes, for an X part and for a Z part.
    checked:       the corrections applied, in all runs; `failed` of them did not pass.
    cuts:          how many of them had each cut.
    passed_runs:   the runs in which every correction passed, the readout's own included.
    passed_errors: those among them that have a logical error all the same.
    """

    min_cut: tuple[int, int]
    checked: int
    failed: int
    cuts: Mapping[int, int]
    passed_runs: int
    passed_errors: int


class CutCheck:
    """Judges corrections, and keeps the tally of several runs.

    By default a cut passes from half the distance on. Below that, the correction holds more than half of a
    logical operator, so a lighter Pauli clears the same checks with the opposite logical effect.
    """

    def __init__(self, planar: Planar, runs: int, min_cut: int | None = None) -> None:
        self._planar = planar
        x, z = (-(-graph.distance // 2) if min_cut is None else min_cut for graph in (planar.x, planar.z))
        self._least = x, z
        self._cuts, self._failed, self._passed = Counter[int](), 0, np.ones(runs, bool)

    def judge(self, x: Bits, z: Bits) -> tuple[Numbers, Bools]:
        """The cut of each Pauli, none of which is the identity, and whether it passes."""
        planar = self._planar
        cuts, passes = np.full(len(x), x.shape[1]), np.ones(len(x), bool)
        for graph, part, least in zip((planar.x, planar.z), planar.turned(x, z), self._least, strict=True):
            acts = part.any(axis=1)
            own = graph.min_cuts(part[acts])
            cuts[acts] = np.minimum(cuts[acts], own)
            passes[acts] &= own >= least
        return cuts, passes

    def record(self, fixes: Fixes) -> None:
        cuts, passes = self.judge(fixes.x, fixes.z)
        self._cuts.update(cuts.tolist())
        self._failed += int(np.sum(~passes))
        self._passed[fixes.runs] &= passes

    def report(self, fixes: Fixes | None, wrong: Bools) -> CutReport:
        """At a readout that corrects a copy by `fixes`, and finds the runs `wrong`."""
        passed = self._passed.copy()
        if fixes is not None:
            passed[fixes.runs] &= self.judge(fixes.x, fixes.z)[1]
        return CutReport(
            min_cut=self._least,
            checked=self._cuts.total(),
            failed=self._failed,
            cuts=dict(sorted(self._cuts.items())),
            passed_runs=int(passed.sum()),
            passed_errors=int(np.sum(passed & wrong)),
        )
