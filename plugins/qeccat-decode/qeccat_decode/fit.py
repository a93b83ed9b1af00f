"""Whether shots can be a model's. Most formats do not state their width, so the content has to show it."""

import numpy as np

import qeccat_core as qc
from qeccat_core.arrays import Bits, Floats
from qeccat_decode.layout import counted, pack, unpack

_SAMPLED_BITS = 1 << 22
_PAIRS = 512
_SURELY_SEEN = 30  # expected events; none is then seen once in 1e13 files
_WELL_COUNTED = 200  # expected events; chance then stays far from the factors below
_RATE_FACTOR, _SIGMAS = 3, 6
_LEAST_CORRELATION = 0.5  # as a share of the model's
_SPECTRUM_SHOTS, _SPECTRUM_COLUMNS, _LONGEST_PERIOD = 1 << 14, 16, 512
_PEAK = 40  # times the mean power; independent shots pass it with a chance near exp(-40) at each frequency


class Watch:
    """Looks at the first shots closely, and at the rest for detectors that should not fire, or should."""

    def __init__(self, faults: qc.FaultModel) -> None:
        self._faults, self._width = faults, faults.num_detectors
        self._rates = _firing_rates(faults.checks, faults.priors)
        possible = faults.checks.take_columns(faults.priors > 0).row_weights > 0
        self._impossible = pack((~possible).astype(np.uint8)[None])[0]
        self._live = np.flatnonzero(possible)
        self._reach = 0  # one past the last detector that has fired
        self._sample = np.zeros((0, self._width), np.uint8)

    def see(self, detections: Bits, before: int) -> None:
        if self._impossible.any() and (stray := detections & self._impossible).any():
            shot = int(np.argmax(stray.any(axis=1)))
            detector = np.argmax(unpack(stray[shot : shot + 1], self._width))
            raise qc.InputError(
                f"shot {before + shot + 1:,} fires D{detector}, which no fault of the model can: "
                "the file has the wrong width, or the model lacks some noise"
            )
        if not before:
            self._sample = unpack(detections[: _SAMPLED_BITS // self._width], self._width)
        if self._reach <= self._live.max(initial=-1):
            fired = unpack(np.bitwise_or.reduce(detections, keepdims=True), self._width)[0]
            self._reach = max(self._reach, int(np.flatnonzero(fired).max(initial=-1)) + 1)

    def require_width(self, shots: int) -> None:
        """Refuse shots whose last detectors never fire, although the others fire as they should."""
        reach, expected = self._reach, self._rates[: self._reach] * len(self._sample)
        seen = self._sample[:, :reach].sum(axis=0)
        if not expected.any() or np.any(
            (seen == 0) & (expected * seen.sum() > _SURELY_SEEN * expected.sum())
        ):
            return
        missing = shots * self._rates[reach:].max(initial=0) * min(seen.sum() / expected.sum(), 1)
        if missing > _SURELY_SEEN:
            raise qc.InputError(
                f"no detector after D{reach - 1} fires in {counted(shots, 'shot')}, but the model has "
                f"{self._width:,} and expects one in {missing:,.0f} shots or more: the file has the wrong "
                "width. If they are silent on purpose, give --trust-width"
            )

    def require_alignment(self) -> None:
        """Refuse first shots whose rates have a period, as they do when rows are cut at the wrong places."""
        rows = pack(self._sample[:_SPECTRUM_SHOTS])
        data = rows.tobytes()
        if data.find(data[: len(data) // 2], 1) > 0:  # copies of a few shots have a period of their own
            return
        fired = np.bitwise_count(rows[:, :: -(-rows.shape[1] // _SPECTRUM_COLUMNS)]).T.astype(np.float64)
        fired = fired[np.count_nonzero(fired, axis=1) > _SURELY_SEEN]
        power = np.abs(np.fft.rfft(fired)[:, 1 + len(rows) // _LONGEST_PERIOD :]) ** 2  # slower is drift
        if power.size and np.any(power.max(axis=1) > _PEAK * power.mean(axis=1)):
            raise qc.InputError(
                f"read as shots of {counted(self._width, 'detector')}, its rates have a period: "
                "the file has the wrong width. If the observables follow the detectors, give "
                "--appended-observables; if experiments take turns on purpose, give --trust-width"
            )

    def doubts(self) -> list[str]:
        """How the first shots differ from the model's, where they differ by far more than chance."""
        shots, seen = len(self._sample), self._sample.sum(axis=0)
        total, expected = float(seen.sum()), shots * float(self._rates.sum())
        found = []
        if max(total, expected) > _WELL_COUNTED and min(total, expected) * _RATE_FACTOR < max(
            total, expected
        ):
            means = (qc.terminal.number(count / shots) for count in (total, expected))
            found.append("{} detectors fire in a shot, where the model expects {}".format(*means))
        elif shots > _WELL_COUNTED:
            random = np.flatnonzero((seen > 0.4 * shots) & (self._rates < 0.15))
            found += [
                f"D{d} fires in {seen[d] / shots:.0%} of shots, not {self._rates[d]:.1%}" for d in random[:1]
            ]
        if min(total, expected) > _WELL_COUNTED and self._is_flat(total / expected):
            found.append("the detectors' rates do not follow the model's")
        if expected and self._is_uncorrelated(min(total / expected, 1)):
            found.append("detectors that share a fault seldom fire together")
        return [f"{finding}; is the width right, and is this the file's model?" for finding in found]

    def _is_flat(self, scale: float) -> bool:
        """Whether the rates, against the model's, have far less than the slope of 1 that they should."""
        contrast = self._rates - self._rates.mean()
        scores = np.array([block.sum(axis=0) @ contrast for block in np.array_split(self._sample, 64)])
        expected = scale * len(self._sample) * (contrast @ self._rates)
        chance = max(8 * scores.std(), np.abs(contrast).max())
        return bool(scores.sum() < min(_LEAST_CORRELATION * expected, expected - _SIGMAS * chance))

    def _is_uncorrelated(self, scale: float) -> bool:
        faults, rates = self._faults, self._rates
        wide = np.flatnonzero(faults.checks.column_weights > 1)
        columns = faults.checks.T.take_rows(wide[np.argsort(-faults.priors[wide], kind="stable")[:_PAIRS]])
        if not len(wide):
            return False
        ends = columns.indices[[columns.indptr[:-1], columns.indptr[1:] - 1]]
        first, second = np.unique(ends, axis=1)[:, : self._width]
        unequal = _firing_rates(
            faults.checks.take_rows(first) + faults.checks.take_rows(second), faults.priors
        )
        expected = scale * ((rates[first] + rates[second] - unequal) / 2 - rates[first] * rates[second]).sum()
        means, shots = self._sample.mean(axis=0), len(self._sample)
        by_chance = (means[first] * means[second]).sum()
        seen = np.count_nonzero(self._sample[:, first] & self._sample[:, second]) / shots - by_chance
        is_counted = shots * expected**2 > _WELL_COUNTED * (expected + by_chance)
        return bool(is_counted and seen < _LEAST_CORRELATION * expected)


def _firing_rates(checks: qc.BinaryMatrix, priors: Floats) -> Floats:
    """The chance that an odd number of each row's faults happen."""
    biases = np.ones(checks.shape[0])
    rows, faults = checks.entries()
    np.multiply.at(biases, rows, 1 - 2 * priors[faults])
    return (1 - biases) / 2
