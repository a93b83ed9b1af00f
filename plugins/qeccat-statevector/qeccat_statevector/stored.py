"""The logical state that feedback keeps. Logical qubit i is bit i of an amplitude's index."""

import numpy as np
from numpy.typing import ArrayLike

import qeccat_core as qc
from qeccat_core.arrays import Amplitudes, Bits


def checked_amplitudes(state: ArrayLike, k: int) -> Amplitudes:
    amplitudes = np.asarray(state, complex)
    if amplitudes.shape != (1 << k,) or not np.isfinite(amplitudes).all() or not amplitudes.any():
        count = 1 << k if k < 20 else f"2^{k}"
        raise qc.InputError(
            f"state must be {count} finite amplitudes, not all zero, for {k} logical qubit(s)"
        )
    return amplitudes / abs(amplitudes).max()


def magic_amplitudes(k: int) -> Amplitudes:
    """T|+> on each qubit."""
    return np.exp(1j * np.pi / 4 * np.bitwise_count(np.arange(1 << k)).astype(float))


def pauli_fidelity(state: Amplitudes | None, x: Bits, z: Bits) -> float:
    """The mean of |<state|P|state>|^2 over the logical Paulis in the rows. None is T|+> on each qubit."""
    if state is None:  # <X>^2 = <Y>^2 = 1/2 and <Z> = 0
        return float(np.where(x, 0.5, 1.0 - z).prod(axis=1).mean())
    places, index = 1 << np.arange(x.shape[1]), np.arange(len(state))
    paulis, counts = np.unique(np.column_stack([x @ places, z @ places]), axis=0, return_counts=True)
    overlaps = [
        np.vdot(state[index ^ flips], np.where(np.bitwise_count(index & signs) & 1, -state, state))
        for flips, signs in paulis
    ]
    return float(np.average(np.abs(overlaps) ** 2, weights=counts) / np.vdot(state, state).real ** 2)
