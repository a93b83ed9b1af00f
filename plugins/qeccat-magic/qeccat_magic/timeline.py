"""A circuit written by the step, in any order, as text for Stim."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import qeccat_core as qc


class Record(NamedTuple):
    """A measurement: its step, and its place among those of that step."""

    step: int
    place: int


class Timeline:
    """Operations, each in its step, and the detectors and observables on their outcomes."""

    def __init__(self) -> None:
        self._layers: defaultdict[int, list[str]] = defaultdict(list)
        self._measured: defaultdict[int, int] = defaultdict(int)
        self._parities: list[tuple[str, Sequence[Record]]] = []
        self.detectors = self.observables = 0

    def add(self, step: int, gate: str, *targets: int | str) -> None:
        """An instruction that measures nothing."""
        self._layers[step].append(f"{gate} {' '.join(map(str, targets))}")

    def measure(self, step: int, gate: str, target: int | str) -> Record:
        """One measurement."""
        self.add(step, gate, target)
        self._measured[step] += 1
        return Record(step, self._measured[step] - 1)

    def check(self, start: int, ancilla: int, targets: Sequence[int]) -> Record:
        """Measure X on the targets: prepare the ancilla at `start`, then one CNOT a step, then read it."""
        self.add(start, "RX", ancilla)
        for step, target in enumerate(targets, start + 1):
            self.add(step, "CX", ancilla, target)
        return self.measure(start + len(targets) + 1, "MX", ancilla)

    def rotate(self, step: int, qubits: Sequence[int], error: float) -> None:
        """The square root of X, which no biased qubit can do without depolarizing, here by `error`."""
        self.add(step, "SQRT_X[noiseless]", *qubits)
        if error:
            self.add(step, f"DEPOLARIZE1({error!r})", *qubits)

    def read_y(self, step: int, data: Sequence[int], last_round: Sequence[Record]) -> Record:
        """Hand a repetition code over: it waits for one step, as the read-out of the papers' circuits flips
        like any other. Then come an ideal round of its checks, with its detectors, and its logical Y.
        """
        step += 1
        for left, right, before in zip(data[:-1], data[1:], last_round, strict=True):
            self.detector([before, self.measure(step, "MPP[noiseless]", f"X{left}*X{right}")])
        return self.measure(step, "MPP[noiseless]", "*".join([f"Y{data[0]}", *(f"Z{q}" for q in data[1:])]))

    def detector(self, records: Iterable[Record]) -> int:
        """Declare a detector, and return its number."""
        self._parities.append(("DETECTOR", list(records)))
        self.detectors += 1
        return self.detectors - 1

    def observable(self, records: Iterable[Record]) -> int:
        """Declare an observable, and return its number."""
        self._parities.append((f"OBSERVABLE_INCLUDE({self.observables})", list(records)))
        self.observables += 1
        return self.observables - 1

    def text(self) -> str:
        """The circuit, with a TICK between steps."""
        steps = range(max(self._layers) + 1)
        after, first = 0, {}
        for step in reversed(steps):
            after += self._measured[step]
            first[step] = -after
        parities = [
            " ".join([name, *(f"rec[{first[step] + place}]" for step, place in records)])
            for name, records in self._parities
        ]
        return "\n".join(["\nTICK\n".join("\n".join(self._layers[step]) for step in steps), *parities])


def rotation_noise(channels: qc.Channels, stated: float | None) -> tuple[float, str]:
    """How much a rotation about X depolarizes, and a note that says why."""
    if stated is not None:
        error, why = stated, "as stated"
    elif channels.preserves_bias:
        error = sum(channels.two_qubit)
        why = "assumed equal to a CNOT's error, as this noise has no such gate (see factory.rotation_error)"
    else:
        error, why = sum(channels.one_qubit), "the error of a one-qubit gate"
    if error > 0.75:
        raise qc.InputError(f"a rotation would depolarize with {error:.3g}, but the most there is is 0.75")
    return error, f"each rotation about X depolarizes with {qc.terminal.number(error)}, {why}"
