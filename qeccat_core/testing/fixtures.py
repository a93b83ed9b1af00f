"""Small stand-ins, so that a plugin can be checked with no other plugin installed."""

import attrs
import numpy as np

from qeccat_core.arrays import Bits, Floats
from qeccat_core.codes.paulis import Paulis
from qeccat_core.codes.stabilizer import StabilizerCode
from qeccat_core.errors import DecodingError, InputError
from qeccat_core.model.decoder import CompiledDecoder
from qeccat_core.model.faults import FaultModel
from qeccat_core.model.noise import Channels, Flips, PauliChannel
from qeccat_core.plugins.settings import setting

_MOST_DETECTORS = 16


def small_codes() -> dict[str, StabilizerCode]:
    """Distance 3: a phase-flip chain, Shor's code, one that is CSS up to Hadamards, and one that is not."""
    shor = [
        *("ZZIIIIIII", "IZZIIIIII", "IIIZZIIII", "IIIIZZIII", "IIIIIIZZI", "IIIIIIIZZ"),
        "XXXXXXIII",
        "IIIXXXXXX",
    ]
    checks = {"chain": ["XXI", "IXX"], "shor": shor, "five-qubit": ["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"]}
    codes = {name: StabilizerCode(Paulis.from_strings(rows), distance=3) for name, rows in checks.items()}
    return codes | {"twisted": codes["shor"].hadamard([1, 4, 8])}


@attrs.frozen(kw_only=True)
class UniformNoise:
    """Every operation fails with probability p; the faults differ in weight, so that a mix-up shows."""

    p: float = setting(0.01, "the probability of each operation's failure", minimum=0, maximum=1)

    def channels(self, level: str) -> Channels:
        one, flips = PauliChannel(0.3 * self.p, 0.2 * self.p, 0.5 * self.p), Flips(self.p, 0.5 * self.p)
        two = tuple(self.p * weight / 120 for weight in range(1, 16))
        return Channels(data=one, idle=one, one_qubit=one, two_qubit=two, prepare=flips, measure=flips)


@attrs.frozen(kw_only=True)
class BruteForceDecoder:
    """Tabulates the likeliest faults for every syndrome: a reference for up to 16 connected detectors."""

    def compile(self, faults: FaultModel) -> CompiledDecoder:
        return _Tables(faults)


class _Tables(CompiledDecoder):
    def __init__(self, faults: FaultModel) -> None:
        super().__init__(faults)
        checks = faults.checks.toarray()
        part = np.arange(faults.num_detectors)
        for column in checks.T == 1:
            part[np.isin(part, part[column])] = part[column].min(initial=len(part))
        self._tables = []
        for detectors in (np.flatnonzero(part == name) for name in np.unique(part)):
            if len(detectors) > _MOST_DETECTORS:
                raise InputError(f"brute force takes at most {_MOST_DETECTORS} connected detectors")
            own = np.flatnonzero(checks[detectors].any(axis=0))
            self._tables.append((detectors, own, _Table(checks[np.ix_(detectors, own)], faults.priors[own])))

    def correct_batch(self, detections: Bits) -> Bits:
        chosen = np.tile((self.faults.priors > 0.5).astype(np.uint8), (len(detections), 1))
        for detectors, faults, table in self._tables:
            chosen[:, faults] = table.look_up(detections[:, detectors])
        return chosen


class _Table:
    def __init__(self, checks: Bits, priors: Floats) -> None:
        self._places = 1 << np.arange(len(checks))
        self._columns = self._places @ checks
        syndromes = np.arange(1 << len(checks))
        self._best = np.where(syndromes == 0, 0.0, -np.inf)  # log probability, using the faults so far
        self._taken = []
        with np.errstate(divide="ignore"):
            for column, p in zip(self._columns, priors, strict=True):
                without, including = self._best + np.log1p(-p), self._best[syndromes ^ column] + np.log(p)
                self._taken.append(including > without)
                self._best = np.maximum(without, including)

    def look_up(self, detections: Bits) -> Bits:
        syndromes = detections @ self._places
        if np.isinf(self._best[syndromes]).any():
            raise DecodingError("no faults explain a shot's detections")
        chosen = np.zeros((len(detections), len(self._columns)), np.uint8)
        for fault in reversed(range(len(self._columns))):
            chosen[:, fault] = self._taken[fault][syndromes]
            syndromes = syndromes ^ self._columns[fault] * chosen[:, fault]
        return chosen
