"""Linear algebra over GF(2): sparse matrices in numpy, and packed ones in numba."""

from qeccat_core.gf2.packed import BitMatrix

__all__ = ["BitMatrix"]
