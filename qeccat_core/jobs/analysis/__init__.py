"""From counts to rates, fits and thresholds."""
