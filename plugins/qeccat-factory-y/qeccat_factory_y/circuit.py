"""The circuit that distils the Y eigenstate, after arXiv:2610.37840.

The data qubits of a triangular colour code start in |+>, and each face measures its Z check through a Bell
pair, whose other half is a flag. A transversal CNOT joins the code's bottom row to a repetition code in |0>.
The square root of X on every data qubit is then a logical one, and measuring them all in Z leaves a Y
eigenstate in the repetition code. Each face's parity checks the rotations.
"""

from typing import NamedTuple

from qeccat_magic import Record, Timeline

Site = tuple[int, int]

_ROUND = 4  # steps of the repetition code


class Layout(NamedTuple):
    """The circuit, the detectors and the observables that must stay quiet, and the number of qubits."""

    timeline: Timeline
    flags: tuple[int, ...]
    faces: tuple[int, ...]
    qubits: int


def lattice(distance: int) -> tuple[list[Site], list[Site]]:
    """The data qubits and the centres of the faces, row by row. Neighbours in a row are 2 apart."""
    width = 3 * (distance - 1)
    sites = [(x, y) for y in range(width // 2 + 1) for x in range(y, width - y + 1, 2)]
    return [s for s in sites if s[0] % 3 != 1], [s for s in sites if s[0] % 3 == 1]


def layout(color_distance: int, distance: int, rounds: int, rotation_error: float) -> Layout:
    """The repetition code has `rounds` rounds before the CNOT, and one beside the rotations."""
    sites, centres = lattice(color_distance)
    data = {site: qubit for qubit, site in enumerate(sites)}
    output = range(len(data), len(data) + distance)
    pairs = {centre: output.stop + 2 * at for at, centre in enumerate(centres)}
    ancillas = range(output.stop + 2 * len(pairs), output.stop + 2 * len(pairs) + distance - 1)
    timeline, start = Timeline(), _ROUND * (rounds - 1)

    timeline.add(0, "R", *output)
    checks = [
        [timeline.check(_ROUND * at, ancilla, output[i : i + 2]) for i, ancilla in enumerate(ancillas)]
        for at in range(rounds + 1)
    ]
    timeline.add(start + 1, "RX", *data.values())
    for qubit in range(color_distance):
        timeline.add(start + 4, "CX", qubit, output[qubit])
    timeline.rotate(start + 5, list(data.values()), rotation_error)
    results = [timeline.measure(start + 6, "M", qubit) for qubit in data.values()]

    flags, faces = [], []
    for centre, left in pairs.items():
        members, parity, flag = _measure_face(timeline, start, centre, data, left)
        flags.append(timeline.detector([flag]))
        # The CNOT has spread the face's X check over two qubits of the repetition code.
        edge = [checks[rounds - 1][min(members)]] if min(members) < color_distance else []
        faces.append(timeline.observable([parity, *edge, *(results[qubit] for qubit in members)]))
    for earlier, later in zip(checks, checks[1:], strict=False):
        for records in zip(earlier, later, strict=True):
            timeline.detector(records)
    logical_y = timeline.read_y(start + 2 * _ROUND, output, checks[-1])
    timeline.observable([logical_y, *results[:color_distance], *checks[rounds - 1][1:color_distance:2]])
    return Layout(timeline, tuple(flags), tuple(faces), ancillas.stop)


def _measure_face(
    timeline: Timeline, start: int, centre: Site, data: dict[Site, int], left: int
) -> tuple[list[int], Record, Record]:
    """The face's qubits, their Z parity and its flag. Each half of the pair takes the qubits on its side."""
    (x, y), right, members = centre, left + 1, []
    timeline.add(start, "R", left)
    timeline.add(start, "RX", right)
    timeline.add(start + 1, "CX", right, left)
    for step, (across, up) in enumerate([(1, -1), (2, 0), (1, 1)], start + 2):
        for half, site in ((left, (x - across, y + up)), (right, (x + across, y + up))):
            if site in data:
                timeline.add(step, "CX", data[site], half)
                members.append(data[site])
    timeline.add(start + 5, "CX", right, left)
    return members, timeline.measure(start + 6, "M", left), timeline.measure(start + 6, "MX", right)
