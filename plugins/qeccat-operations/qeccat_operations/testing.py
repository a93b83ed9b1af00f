"""Conformance of operations."""

import qeccat_core as qc
from qeccat_core.testing import UniformNoise, check_component
from qeccat_operations.builder import Builder
from qeccat_operations.circuits import LogicalOperation, logical_circuit
from qeccat_operations.problem import OperationProblem
from qeccat_surface import Surface

__all__ = ["check_operation"]


def check_operation(
    component: LogicalOperation, *codes: qc.StabilizerCode, keeps_distance: bool = True
) -> None:
    """On each code it builds the same circuit twice, which does what it claims and keeps the code's distance.

    Without `codes` it is tried on small repetition and surface codes, of which it may refuse all but one.
    """
    check_component("operation", component)
    small = [Surface(distance_x=rows, distance_z=columns).build() for rows, columns in ((1, 3), (3, 3))]
    taken = 0
    for code in codes or small:
        rounds = code.distance or 3
        try:
            component.perform(Builder(), code, rounds)
        except qc.InputError:
            if codes:
                raise
            continue
        taken += 1
        try:
            logical, again = (logical_circuit(component, code, rounds) for _ in range(2))
        except qc.InputError as error:
            raise AssertionError(str(error)) from None
        if logical.digest != again.digest:
            raise AssertionError("two builds differ")
        basis = "x" if code.is_phase_flip else "both"
        if keeps_distance and code.distance and logical.observables(basis):
            problem = OperationProblem(logical, basis, logical.circuit(basis, UniformNoise(p=0.001)))
            found = problem.distance(seconds=2.0)
            if found and found.upper < code.distance:
                raise AssertionError(f"its circuit distance is {found}, below the code's {code.distance}")
    if not taken:
        raise AssertionError("it refuses every small code; name one that it takes")
