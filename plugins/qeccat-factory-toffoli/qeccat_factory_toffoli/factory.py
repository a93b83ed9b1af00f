"""The component `cat-toffoli`."""

import math
from collections.abc import Sequence

import attrs

import qeccat_core as qc
from qeccat_core.terminal import number
from qeccat_estimate import Designs, Host, Notes
from qeccat_factory_toffoli.attempt import Shape
from qeccat_factory_toffoli.published import CYCLE_TIME, GAMMA, KAPPA_RATIO, ROWS, SOURCE
from qeccat_factory_toffoli.trial import toffoli_trial
from qeccat_magic import Conditions, Trial

_DISTANCE = 5  # to simulate, if none is given


@attrs.frozen(kw_only=True)
class CatToffoli:
    """The Toffoli-state factories of Gouzien et al. (arXiv:2302.06639): four repetition-cat qubits each.

    Their fifteen designs hold at kappa_ratio = 1e-5. The job [magic] simulates one of any size at your noise,
    and so does an estimate with measured rates. Any other estimate takes the table, and says so.
    """

    row: int | None = qc.setting(
        None, "one published design; by default the best", minimum=0, maximum=len(ROWS) - 1
    )
    distance: int | None = qc.setting(
        None, f"of its codes, odd; by default the best, or {_DISTANCE} in [magic]", minimum=3, maximum=41
    )
    cycles: int | None = qc.setting(
        None, "measurements that must agree; by default the best, or the distance in [magic]", minimum=1
    )
    circuit: str = qc.setting(
        "stand-in",
        "for [magic]: the published Clifford stand-in with the full circuit beside it, or only the full "
        "circuit. An estimate always simulates the full one",
        choices=("stand-in", "full"),
    )

    def __attrs_post_init__(self) -> None:
        if self.distance is not None and self.distance % 2 == 0:
            raise qc.SettingError("distance", self.distance, "it must be odd")
        if self.row is not None and (self.distance, self.cycles) != (None, None):
            raise qc.SettingError("row", self.row, "it fixes the distance and the cycles; give it or them")

    def trial(self, conditions: Conditions) -> Trial:
        distance = self.distance or _DISTANCE
        distance, cycles = (distance, self.cycles or distance) if self.row is None else ROWS[self.row][:2]
        if cycles is None:
            reason = "rows 12 to 14 correct their errors, and have no circuit here; give distance and cycles"
            raise qc.SettingError("row", self.row, reason)
        return toffoli_trial(Shape(distance, cycles, self.circuit == "stand-in"), conditions)

    def designs(self, host: Host) -> Designs:
        if not (rows := self._rows()):
            raise qc.InputError(
                'the table has no design of this distance and cycles; set estimate.rates = "measured"'
            )
        return self._table(rows, host)

    def _rows(self) -> list[int]:
        wanted = [self.row in (None, at) and self.distance in (None, r.distance) for at, r in enumerate(ROWS)]
        return [at for at, row in enumerate(ROWS) if wanted[at] and self.cycles in (None, row.cycles)]

    def _table(self, rows: Sequence[int], host: Host) -> Designs:
        if host.kappa_ratio is None:
            raise qc.InputError(
                'the factory "cat-toffoli" needs cat qubits; give this architecture factory = "15-to-1"'
            )
        distance, _, photons, error, microseconds, acceptance = zip(*(ROWS[row] for row in rows), strict=True)
        return Designs(
            state="toffoli",
            error=error,
            seconds=[time * 1e-6 * host.cycle_time / CYCLE_TIME for time in microseconds],
            acceptance=acceptance,
            qubits=[4 * (2 * d - 1) for d in distance],
            repetition_distance=distance,
            describe=lambda at: f"cat-toffoli row {rows[at]} (d = {distance[at]}, {photons[at]} photons)",
            notes=_notes(host.kappa_ratio, host.gamma),
            advice='choose the [factory] "15-to-1"' if self.row is None else "leave out factory.row",
        )


def _notes(kappa_ratio: float, gamma: float | None) -> Notes:
    warnings = []
    if kappa_ratio > KAPPA_RATIO and not math.isclose(kappa_ratio, KAPPA_RATIO):
        warnings.append(
            f"the cat-toffoli factories were simulated at kappa_ratio = {number(KAPPA_RATIO)}; at this "
            "higher ratio their errors and sizes are too hopeful"
        )
    if gamma is None or gamma < GAMMA:
        warnings.append(
            f"cat-toffoli's errors take bit flips to fall as exp(-{GAMMA} photons), not as yours do"
        )
    source = f"cat-toffoli has its published errors and acceptances ({SOURCE})"
    return Notes(assumptions=(source,), warnings=tuple(warnings))
