"""The published designs, as an estimate takes them."""

import math
from collections.abc import Sequence

import qeccat_core as qc
from qeccat_core.terminal import number
from qeccat_estimate import Designs, Host, Notes
from qeccat_factory_toffoli.published import CYCLE_TIME, GAMMA, KAPPA_RATIO, ROWS, SOURCE

CONDITIONS = f"kappa_ratio = {number(KAPPA_RATIO)}"


def kappa_ratio(host: Host) -> float:
    """That of the host, which must be made of cats."""
    if host.kappa_ratio is None:
        raise qc.InputError(
            'the factory "cat-toffoli" needs cat qubits; give this architecture factory = "15-to-1"'
        )
    return host.kappa_ratio


def is_worse(host: Host) -> bool:
    """Whether its cats are worse than those that the table was made for."""
    ratio = kappa_ratio(host)
    return ratio > KAPPA_RATIO and not math.isclose(ratio, KAPPA_RATIO) or (host.gamma or 0) < GAMMA


def table_designs(rows: Sequence[int], host: Host, advice: str) -> Designs:
    """These rows, with their times scaled to the host's cycle."""
    ratio, warnings = kappa_ratio(host), []
    distance, _, photons, error, microseconds, acceptance = zip(*(ROWS[row] for row in rows), strict=True)
    if not math.isclose(ratio, KAPPA_RATIO):
        verdict = "too hopeful" if ratio > KAPPA_RATIO else "too cautious"
        warnings.append(
            f"the factory was NOT simulated at this noise: the cat-toffoli table is for {CONDITIONS}, so at "
            f"{number(ratio)} its errors and sizes are {verdict}"
        )
    caveat = [CONDITIONS] * bool(warnings)
    if (host.gamma or 0) < GAMMA:
        warnings.append(
            f"cat-toffoli's errors take bit flips to fall as exp(-{GAMMA} photons), not as yours do"
        )
        caveat.append(f"gamma = {GAMMA}")
    source = f"cat-toffoli has its published errors and acceptances ({SOURCE})"
    return Designs(
        state="toffoli",
        error=error,
        seconds=[time * 1e-6 * host.cycle_time / CYCLE_TIME for time in microseconds],
        acceptance=acceptance,
        qubits=[4 * (2 * d - 1) for d in distance],
        repetition_distance=distance,
        describe=lambda at: f"cat-toffoli row {rows[at]} (d = {distance[at]}, {photons[at]} photons)",
        notes=Notes(assumptions=(source,), warnings=tuple(warnings)),
        caveat=" and ".join(caveat),
        advice=advice,
    )
