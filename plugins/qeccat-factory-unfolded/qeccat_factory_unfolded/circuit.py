"""The circuit of unfolded distillation, with the square root of X standing in for its fourth root.

The data start in |0>, and the checks are measured for some rounds. Fifteen qubits are then rotated, and all
but the output's code are measured in Z. Four codewords' parities check the rotations, and a fifth gives the
sign of the state, which for the stand-in is a Y eigenstate.
"""

from typing import NamedTuple

import numpy as np

from qeccat_core.gf2 import BitMatrix
from qeccat_factory_unfolded.code import GATE_STEPS, unfolding
from qeccat_magic import Record, Timeline

ROUND_STEPS = GATE_STEPS + 2
_OUTPUT_ROUND = 4  # steps


class Layout(NamedTuple):
    """The circuit, the unfolded code's detectors in each round after the first, and the observables that
    check the rotations. The last observable is the state's.
    """

    timeline: Timeline
    detectors: list[list[int]]
    checks: tuple[int, ...]
    qubits: int


def layout(distance: int, rounds: int, rotation_error: float) -> Layout:
    """The output's code runs its own, shorter rounds until the other's are over."""
    code, timeline = unfolding(), Timeline()
    output = [code.output, *range(code.qubits, code.qubits + distance - 1)]
    data = output[-1] + 1
    timeline.add(0, "R", *range(data))
    outcomes: list[list[Record]] = []
    for start in range(0, rounds * ROUND_STEPS, ROUND_STEPS):
        outcomes.append([])
        for ancilla, order in enumerate(code.orders, data):
            targets = [qubit for qubit in order if qubit is not None]
            outcomes[-1].append(timeline.check(start + order.index(targets[0]), ancilla, targets))
    first_ancilla = data + len(code.orders)
    repeated = [
        [timeline.check(start, first_ancilla + i, [output[i + 1], output[i]]) for i in range(distance - 1)]
        for start in range(0, rounds * ROUND_STEPS, _OUTPUT_ROUND)
    ]
    detectors, _ = (
        [
            [timeline.detector(pair) for pair in zip(*two, strict=True)]
            for two in zip(own, own[1:], strict=False)
        ]
        for own in (outcomes, repeated)
    )
    end = rounds * ROUND_STEPS
    # The rotations' signs follow from the checks, so they wait until the last round has been read.
    timeline.rotate(end, code.rotated, rotation_error)
    results = {q: timeline.measure(end + 1, "M", q) for q in range(code.qubits) if q != code.output}
    results[code.output] = timeline.read_y(max(len(repeated) * _OUTPUT_ROUND, end + 1), output, repeated[-1])
    observables = [
        timeline.observable([*(results[q] for q in word), *(outcomes[0][check] for check in signs)])
        for word, signs in _parities()
    ]
    return Layout(timeline, detectors, tuple(observables[:-1]), first_ancilla + distance - 1)


def _parities() -> list[tuple[list[int], list[int]]]:
    """A basis of the codewords, of which only the last has the output. The rotations turn Z on a word into
    Y on its rotated qubits, so each comes with the checks whose product is that much X.
    """
    code = unfolding()
    checks = np.array([[q in order for q in range(code.qubits)] for order in code.orders], np.uint8)
    turned = np.isin(np.arange(code.qubits), [*code.rotated, code.output])
    output_first = [code.output, *(q for q in range(code.qubits) if q != code.output)]
    words = BitMatrix(checks).kernel().row_reduce(output_first)[0].toarray()[::-1]
    signs = [np.asarray(BitMatrix(checks.T).solve(word * turned), np.uint8) for word in words]
    return [
        (np.flatnonzero(w).tolist(), np.flatnonzero(s).tolist()) for w, s in zip(words, signs, strict=True)
    ]
