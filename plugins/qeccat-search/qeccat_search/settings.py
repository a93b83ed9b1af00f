"""The keys of [search]: the user's limits, and what each stage may spend."""

from typing import Any

import attrs

import qeccat_core as qc
from qeccat_search.protocol import Limits

STAGES = ("count", "screen", "measure", "confirm")
MOST_PHOTON_NUMBERS = 100
_MOST_SHOTS = 10**15


@attrs.frozen(kw_only=True)
class Settings:
    logical_qubits: int = qc.setting(help="logical qubits to keep", minimum=1, maximum=10**9)
    error_per_cycle: float = qc.setting(
        help="the target for each logical qubit, bit flips included", above=0, below=0.5
    )
    check_weight: int | None = qc.setting(None, "the most data qubits in a check", minimum=1, maximum=10**6)
    locality: int | None = qc.setting(
        None,
        "each check, with its ancilla, fits in a square of this many data sites a side, on a plane",
        minimum=2,
        maximum=10**6,
    )
    min_distance: int = qc.setting(1, "the least distance worth a look", minimum=1, maximum=qc.limits.QUBITS)
    max_qubits: int | None = qc.setting(
        None, "the most physical qubits, of all blocks and with ancillas", minimum=1, maximum=10**15
    )
    max_blocks: int | None = qc.setting(
        None, "the most copies of a code that has too few logical qubits", minimum=1, maximum=10**9
    )
    mean_photons: tuple[float, ...] | float | None = qc.setting(
        None, "the photon numbers to choose from; by default that of [noise]", above=0
    )
    level: str = qc.setting("circuit", "which operations are noisy", choices=qc.LEVELS)
    rounds: int | None = qc.setting(
        None, "noisy rounds; by default each code's distance", minimum=1, maximum=qc.limits.ROUNDS
    )
    until: str = qc.setting("confirm", "the last stage to run", choices=STAGES)

    errors: str | None = qc.setting(
        None,
        "what distances and counts are against; by default z for a phase-flip code, and else any",
        choices=("any", "x", "z"),
    )
    distance_seconds: float = qc.setting(
        60.0, "for one distance; a code whose distance is not proved by then is dropped", minimum=0
    )
    discount: float = qc.setting(
        3.0, "in ranking, a logical operator one qubit heavier counts this many times less", minimum=1.01
    )
    max_parents: int = qc.setting(
        12, "a space's best codes, which it is given for its next generation", minimum=1, maximum=1000
    )
    max_screened: int = qc.setting(8, "codes to compare at raised noise", minimum=1, maximum=1000)
    max_orders: int = qc.setting(4, "gate orders to compare for each code", minimum=1, maximum=1000)
    raise_noise: float | None = qc.setting(
        None, "the screen's factor on the noise; by default one at which failures can be counted", minimum=1
    )
    screen_shots: int = qc.setting(
        20_000, "shots for each code and gate order in the screen", minimum=1, maximum=_MOST_SHOTS
    )
    screen_failures: int = qc.setting(200, "or stop at this many failures", minimum=1, maximum=_MOST_SHOTS)

    method: Any = qc.setting(
        "splitting", "how to measure at the working noise: a name, or a table with settings", kind="method"
    )
    max_shots: int = qc.setting(
        500_000, "the method's budget for each code and photon number", minimum=1, maximum=_MOST_SHOTS
    )
    max_failures: int = qc.setting(
        25, "or stop at the precision of this many failures", minimum=1, maximum=_MOST_SHOTS
    )
    max_designs: int = qc.setting(
        1, "dearer codes are not measured once this many are under the target", minimum=1, maximum=1000
    )
    confirm_shots: int = qc.setting(
        2_000_000, "the method's budget for confirming the winner", minimum=1, maximum=_MOST_SHOTS
    )
    confirm_failures: int = qc.setting(
        100, "or stop at the precision of this many failures", minimum=1, maximum=_MOST_SHOTS
    )
    direct_shots: int = qc.setting(
        100_000,
        "shots at each noise of the confirmation's direct sampling",
        minimum=1,
        maximum=_MOST_SHOTS,
    )

    def __attrs_post_init__(self) -> None:
        if self.mean_photons == () or len(self.photon_numbers) > MOST_PHOTON_NUMBERS:
            reason = f"it must have 1 to {MOST_PHOTON_NUMBERS} numbers"
            raise qc.SettingError("mean_photons", self.mean_photons, reason)
        if self.level == "code-capacity" and self.rounds not in (None, 1):
            raise qc.SettingError("rounds", self.rounds, "code capacity has one round; leave rounds out")
        if self.max_qubits is not None and self.max_qubits < self.logical_qubits:
            reason = f"no code keeps {self.logical_qubits:,} logical qubits on fewer physical ones"
            raise qc.SettingError("max_qubits", self.max_qubits, reason)

    @property
    def photon_numbers(self) -> list[float]:
        given = self.mean_photons
        return [] if given is None else sorted(set(given)) if isinstance(given, tuple) else [given]

    @property
    def limits(self) -> Limits:
        return Limits(
            logical_qubits=self.logical_qubits,
            error_per_cycle=self.error_per_cycle,
            check_weight=self.check_weight,
            locality=self.locality,
            min_distance=self.min_distance,
            max_qubits=self.max_qubits,
            max_blocks=self.max_blocks,
        )

    def reaches(self, stage: str) -> bool:
        return STAGES.index(stage) <= STAGES.index(self.until)
