"""What independent, unbiased estimates of one rate say together."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

# A family of failures that few chains hold makes a rare group far higher than the rest, and a run may have
# none. The upper end allows for one more group that exceeds the mean by this many means, or deviations.
_UNSEEN, _UNSEEN_DEVIATIONS = 1.5, 5
# On large models such groups are higher, and the others agree more closely than the tail would suggest.
_UNSEEN_IF_LARGE = 3


class Spread(NamedTuple):
    """ln of the groups' mean, its error, the variance of a group's ln rate, and the allowance above."""

    groups: int
    log_mean: float
    error: float
    variance: float
    unseen: float = _UNSEEN

    @classmethod
    def of_large(cls, log_rates: ArrayLike, widest: float, fewest: int) -> "Spread":
        """For focused chains. Groups whose variance is over `widest` count in pairs, if that leaves `fewest`.

        Otherwise a run that happens on a high group would give no rate, and only the low ones would report.
        """
        logs = np.asarray(log_rates, float)
        spread = cls.of(logs)
        if spread.variance > widest and len(logs) >= 2 * fewest:
            pairs = np.array_split(logs, len(logs) // 2)
            spread = cls.of([np.logaddexp.reduce(pair) - math.log(len(pair)) for pair in pairs])
        return spread._replace(unseen=_UNSEEN_IF_LARGE)

    @classmethod
    def of(cls, log_rates: ArrayLike) -> "Spread":
        """From two or more. A group that saw no failure has -inf, and makes the variance infinite."""
        logs = np.asarray(log_rates, float)
        count, top = len(logs), float(logs.max())
        if not np.isfinite(logs).all():
            return cls(count, float(np.logaddexp.reduce(logs)) - math.log(count), math.inf, math.inf)
        rates = np.exp(logs - top)
        relative, of_logs = float(rates.var(ddof=1) / rates.mean() ** 2), float(logs.var(ddof=1))
        # A few skewed values tend to hide their tail, so Cox's error for a lognormal mean is the least taken.
        error = math.sqrt(max(relative / count, of_logs / count + of_logs**2 / (2 * (count - 1))))
        return cls(count, top + math.log(rates.mean()), error, max(of_logs, math.log1p(relative)))

    def interval(self, least_error: float = 0.0) -> tuple[float, float]:
        """The rate's 95% interval."""
        from scipy.special import stdtrit

        quantile, error = float(stdtrit(self.groups - 1, 0.975)), max(self.error, least_error)
        unseen = min(self.unseen, _UNSEEN_DEVIATIONS * math.sqrt(self.variance)) / self.groups
        high = self.log_mean + quantile * math.hypot(error, unseen)
        return math.exp(self.log_mean - quantile * error), math.exp(min(high, 0.0))
