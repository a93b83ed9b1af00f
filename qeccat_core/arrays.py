"""Names for numpy arrays by their dtype. A kernel is compiled for exactly these, so say which it takes."""

import numpy as np
from numpy.typing import NDArray

__all__ = [
    "Amplitudes",
    "Bits",
    "Bools",
    "Floats",
    "Floats32",
    "Indices",
    "Numbers",
    "Unsigned",
    "Words",
]

Bits = NDArray[np.uint8]  # one 0 or 1 to a byte
Bools = NDArray[np.bool_]
Words = NDArray[np.uint64]  # 64 bits to a word, the lowest first
Numbers = NDArray[np.int64]
Indices = NDArray[np.int32]  # as a BinaryMatrix stores them
Unsigned = NDArray[np.uint32]  # indices that spare numba its test for negative ones
Floats = NDArray[np.float64]
Floats32 = NDArray[np.float32]
Amplitudes = NDArray[np.complex128]
