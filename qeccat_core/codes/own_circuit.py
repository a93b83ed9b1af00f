"""The protocol `OwnCircuit`, for a code whose memory is not one ancilla for each check in every round."""

from typing import NamedTuple, Protocol

from qeccat_core.arrays import Bools, Numbers


class MemoryText(NamedTuple):
    """A noiseless circuit in Stim's format, from one perfect round of the checks to another.

    Data qubit j starts as qubit j, and ends as qubit `final[j]`. What must stay ideal is tagged `noiseless`.
    `is_z` says which of its detectors, each on a line of its own, come from Z checks.
    """

    text: str
    final: Numbers
    is_z: Bools
    notes: tuple[str, ...] = ()


class OwnCircuit(Protocol):
    """The circuit-level memory of a CSS code. It uses the code's `qubits`, and must pickle."""

    def digest(self) -> str:
        """Changes whenever the circuit does."""
        ...

    def rounds(self, least: int, basis: str) -> int:
        """The fewest rounds, from `least` on, that give a fair rate per round in "x", "z" or "both"."""
        ...

    def write(self, rounds: int, basis: str) -> MemoryText:
        """The circuit with the detectors of that basis, for a number of rounds that `rounds` gave."""
        ...
