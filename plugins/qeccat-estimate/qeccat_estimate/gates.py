"""T gates and rotations as operations that every architecture can cost, and the time that depth sets."""

import math
from numbers import Real

import attrs
import numpy as np

import qeccat_core as qc
from qeccat_core.terminal import number
from qeccat_estimate.values import T_STATES_PER_TOFFOLI, Notes, Processors, Workload

SYNTHESIS_SHARE = 1 / 3  # of the error budget, at most; the T count depends on its logarithm only

_T_PER_BIT, _T_OFFSET = 0.53, 5.3
_SYNTHESIS = "Beverland et al., arXiv:2211.07629, as in Microsoft's resource estimator"
_CATALYSIS = "Gidney and Fowler, arXiv:1812.01238"
_COUNTS = ("toffolis", "cnots", "single_qubit_gates", "measurements", "t_gates", "rotations")


@attrs.frozen(kw_only=True)
class Compiled:
    """An algorithm for one kind of factory.

    workload:  has no rotations, and its other counts include the gates that apply each T state.
    t_states:  for its T gates and rotations, whichever factory makes them.
    synthesis: the expected errors from approximating the rotations.
    least_layers, most_layers: the layers that must follow each other, and that suffice; None if not known.
    """

    workload: Workload
    t_states: int = 0
    t_per_rotation: int | None = None
    synthesis: float = 0.0
    least_layers: int | None = None
    most_layers: int | None = None
    notes: Notes = Notes()

    @property
    def toffoli_states(self) -> float:
        """All the magic states, in Toffolis' worth."""
        return self.workload.toffolis + self.workload.t_gates / T_STATES_PER_TOFFOLI

    def timed(self, p: Processors, parallel: bool) -> Processors:
        """No layer is quicker than a one-qubit gate, of d cycles, or slower than a Toffoli."""
        cycles = p.cycles
        if parallel and self.most_layers:
            cycles = np.minimum(cycles, float(self.most_layers) * p.toffoli_cycles)
        pace = p.toffoli_cycles * (cycles / p.cycles)
        cycles = np.maximum(cycles, float(self.least_layers or 0) * p.distance)
        return attrs.evolve(p, cycles=cycles, toffoli_cycles=pace) if parallel or self.least_layers else p


def require_costable(workload: Workload) -> None:
    """Refuse a count that is not a number from 0 up, and a program with nothing to do."""
    counts = {key: value for key, value in attrs.asdict(workload).items() if key in _COUNTS}
    for key, value in counts.items():
        if (value is not None or key != "cnots") and not (
            isinstance(value, Real) and 0 <= float(value) < math.inf
        ):
            raise qc.InputError(
                f"the algorithm's {key} = {qc.show(value)} cannot be costed; it needs a count"
            )
    if not any(counts.values()):
        raise qc.InputError(f"the algorithm has no operation to cost: {qc.listing(counts)} are all 0")


def compile_for(state: str, workload: Workload, error_budget: float, parallel: bool = False) -> Compiled:
    """The algorithm for a factory of this `state`: "toffoli" or "t"."""
    each, synthesis, notes = _synthesis(workload.rotations, error_budget)
    t_states = workload.t_gates + workload.rotations * each
    chained = (workload.rotation_depth or min(workload.rotations, 1)) * each
    least = most = None
    if workload.depth:
        least = max(workload.depth + chained - chained // max(each, 1), chained)
        unrolled = workload.rotation_depth or min(workload.rotations, workload.depth)
        most = max(workload.depth + unrolled * max(each - 1, 0), least)
    elif workload.rotation_depth:
        others = workload.toffolis + workload.assumed_cnots + workload.single_qubit_gates
        least, most = chained, chained + others + workload.measurements + workload.t_gates
    if parallel and not most:
        raise qc.SettingError("estimate.parallel", True, "the algorithm has neither depth nor rotation_depth")
    converted = (t_states + 1) // 2 if state == "toffoli" else 0
    lowered = workload
    if t_states:
        lowered = attrs.evolve(
            workload,
            logical_qubits=workload.logical_qubits + bool(converted),
            toffolis=workload.toffolis + converted,
            cnots=workload.assumed_cnots + t_states,
            single_qubit_gates=workload.single_qubit_gates + (t_states + 1) // 2,
            measurements=workload.measurements + t_states,
            t_gates=0 if converted else t_states,
            rotations=0,
            rotation_depth=None,
            depth=workload.depth and most,
        )
        notes += _t_notes(workload, converted)
    return Compiled(
        workload=lowered,
        t_states=t_states,
        t_per_rotation=each or None,
        synthesis=synthesis,
        least_layers=least,
        most_layers=most,
        notes=notes + _depth_notes(least, most, parallel),
    )


def _synthesis(rotations: int, error_budget: float) -> tuple[int, float, Notes]:
    """The T gates of one rotation, and the error of all the rotations."""
    if not rotations:
        return 0, 0.0, Notes()
    bits = math.log2(rotations) - math.log2(SYNTHESIS_SHARE * error_budget)
    each = math.ceil(_T_PER_BIT * bits + _T_OFFSET)
    error = 2 ** (math.log2(rotations) - (each - _T_OFFSET) / _T_PER_BIT)
    text = (
        f"a rotation is {each} T gates, from {_T_PER_BIT} log2(1 / error) + {_T_OFFSET}; all the rotations "
        f"together take {number(error, 2)} of the budget, and may take a third of it"
    )
    return each, error, Notes(assumptions=(text,)).citing(_SYNTHESIS)


def _t_notes(workload: Workload, converted: int) -> Notes:
    assumptions = ["a T gate takes one T state, a CNOT, a measurement, and half the time a one-qubit gate"]
    if workload.cnots is None:
        assumptions.append("the number of CNOTs is not known, and is taken as one per Toffoli")
    notes = Notes(assumptions=tuple(assumptions)).citing("qeccat's model")
    if not converted:
        return notes
    text = (
        "one Toffoli state becomes two T states in the time of a Toffoli, with one more logical qubit as the "
        "catalyst; the single T state that starts the catalyst is taken as given"
    )
    return notes + Notes(assumptions=(text,)).citing(_CATALYSIS)


def _depth_notes(least: int | None, most: int | None, parallel: bool) -> Notes:
    assumptions = [f"the run lasts at least its {number(least)} layers, of d cycles each"] * bool(least)
    if not parallel:
        return Notes(assumptions=tuple(assumptions)).citing("qeccat's model")
    assumptions.append(
        f"with estimate.parallel, the operations of a layer run together, so the run lasts at most "
        f"{number(most)} Toffoli times; the factories keep that pace"
    )
    warning = "parallel operations are given no extra routing, so the run time is a best case"
    return Notes(assumptions=tuple(assumptions), warnings=(warning,)).citing("qeccat's model")
