"""From a program to its workload, with all that the count assumed."""

from collections.abc import Iterator, Mapping
from pathlib import Path

import qeccat_core as qc
from qeccat_estimate import Workload
from qeccat_qasm.circuit import WAIT, Block
from qeccat_qasm.depth import depths
from qeccat_qasm.program import Program
from qeccat_qasm.source import MARK

_MET = {
    "branch": "each `if` that only a run decides is counted as taken, as is its `else`, for upper bounds",
    "jump": "each break, continue, return or end that only a run decides is counted as not taken",
    "delay": "delays take no time",
}


def count(path: Path, inputs: Mapping[str, float]) -> Workload:
    program = Program(path, inputs)
    try:
        program.run()
    except qc.InputError as error:
        raise qc.InputError(str(error).replace(MARK, "")) from None
    variables = program.variables
    if variables.unbound:
        raise qc.InputError(f"declares no input {qc.listing(map(qc.show, variables.unbound), 'or')}")
    whole = Block(program.steps, variables.wires)
    if not any(whole.tally):
        raise qc.InputError("has no gate and no measurement, so there is nothing to cost")
    depth, rotation_depth = depths(whole) or (None, None)
    lost = f"{path.name} is too wide and too long for its depth to be found; its counts are exact"
    return Workload(
        logical_qubits=len(variables.qubit_wires) + whole.ancillas,
        **whole.tally._asdict(),
        depth=depth,
        rotation_depth=rotation_depth or None,
        source=f"the OpenQASM {program.files.sources[0].version} program {path.name}",
        confidence="user",
        assumptions=tuple(f"{path.name}: {note}" for note in _assumptions(program, whole)),
        warnings=(*(f"{path.name}: {note}" for note in _warnings(program)), *[lost] * (depth is None)),
    )


def _assumptions(program: Program, whole: Block) -> Iterator[str]:
    yield "gates are counted as written, and none is merged or cancelled"
    yield from (note for key, note in _MET.items() if key in program.met)
    if whole.ancillas:
        yield (
            f"gates with several controls take {whole.ancillas:,} more logical qubit(s), for ANDs that are "
            "undone by measurement (Gidney, arXiv:1709.06648)"
        )
    if any(source.pragmas for source in program.files.sources):
        yield "pragmas are ignored"


def _warnings(program: Program) -> Iterator[str]:
    qubits = program.variables.qubit_wires
    used = {wire for part, wires in program.steps if part is not WAIT for wire in wires}
    if idle := sum(wire not in used for wire in qubits):
        yield f"{idle:,} of its {len(qubits):,} qubits are never used, and are costed all the same"
    if program.gates.rounded:
        yield f"{program.gates.rounded} is costed as a rotation; if it is a multiple of pi/4, write pi"
    if spelled := sorted(program.gates.spelled_out):
        yield (
            f"its definition of {qc.listing(map(qc.show, spelled[:3]))} is costed as T gates or rotations; "
            "`ctrl(n) @ x` would be costed as Toffolis"
        )
    if program.variables.divided and program.files.sources[0].version == 3:
        yield "a quotient of integers in an angle, such as 1/2, is read as 0.5; some tools read it as 0"
