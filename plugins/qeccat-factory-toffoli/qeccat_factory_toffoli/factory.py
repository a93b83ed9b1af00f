"""The component `cat-toffoli`."""

import attrs

import qeccat_core as qc
from qeccat_estimate import Bench, Designs, Host, Infeasible
from qeccat_factory_toffoli.attempt import Shape
from qeccat_factory_toffoli.costing import simulated_designs
from qeccat_factory_toffoli.published import ROWS
from qeccat_factory_toffoli.table import kappa_ratio, table_designs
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
            reason = "the table of cat-toffoli has no design of this distance and cycles"
            raise Infeasible("magic states", reason, 'set estimate.rates = "measured" to simulate it')
        advice = 'choose the [factory] "15-to-1"' if self.row is None else "leave out factory.row"
        return table_designs(rows, host, advice)

    def simulated_designs(self, host: Host, bench: Bench) -> Designs:
        kappa_ratio(host)
        rows = self._rows()
        sizes = [(ROWS[at].distance, cycles) for at in rows if (cycles := ROWS[at].cycles)]
        if self.distance is not None:
            around = [self.distance + more for more in (-1, 0, 1)]
            sizes = [(self.distance, cycles) for cycles in ([self.cycles] if self.cycles else around)]
        elif self.cycles is not None:
            sizes = [(distance, self.cycles) for distance in (3, 5, 7, 9)]
        kept = [at for at in rows if ROWS[at].cycles is None]
        return simulated_designs([Shape(*size, stand_in=False) for size in sizes], kept, host, bench)

    def _rows(self) -> list[int]:
        wanted = [self.row in (None, at) and self.distance in (None, r.distance) for at, r in enumerate(ROWS)]
        return [at for at, row in enumerate(ROWS) if wanted[at] and self.cycles in (None, row.cycles)]
