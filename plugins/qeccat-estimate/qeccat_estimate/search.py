"""The search over processors, factory designs and numbers of factories."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import attrs
import numpy as np
from numpy.typing import NDArray

from qeccat_estimate.values import Array, Designs, Processors

OBJECTIVES = ("volume", "qubits", "runtime")

_BLOCK = 2048  # machines costed at once: small enough that the bound soon ends the search
_EVERY_COUNT_TO = 128  # the frontier tries each number of factories up to here, and then steps of 3%
_SLACK = 1 - 1e-12  # so that a ratio which is whole but for rounding is not rounded up

NO_FACTORY = Designs(state="toffoli", error=0, seconds=0, qubits=0, describe=lambda _: "none")


class Caps(NamedTuple):
    """Upper limits, each named as the field of `Machines` that it holds."""

    qubits: float = math.inf
    runtime: float = math.inf
    factories: float = math.inf


class Machines(NamedTuple):
    """Costed machines: arrays, or the numbers of one. The last four are expected errors in the whole run."""

    option: Any
    design: Any
    factories: Any
    slowdown: Any
    factory_qubits: Any
    qubits: Any
    runtime: Any
    code_errors: Any
    bit_flips: Any
    magic_errors: Any
    gate_errors: Any = 0.0

    @property
    def errors(self) -> Any:
        return self.code_errors + self.bit_flips + self.magic_errors + self.gate_errors

    def take(self, which: Any) -> "Machines":
        return Machines(*(column[which] for column in self))


@attrs.frozen(eq=False)
class Search:
    """One algorithm on one architecture with one factory."""

    processors: Processors
    designs: Designs
    toffolis: float
    error_budget: float

    @property
    def allowance(self) -> float:
        """The expected number of errors at which the failure probability reaches the budget."""
        return -math.log1p(-self.error_budget)

    @property
    def exposure(self) -> Array:
        """Logical qubits times cycles, for each option."""
        return self.processors.logical_qubits * self.processors.cycles

    @property
    def idle_errors(self) -> Array:
        """The expected errors that the budget must hold for each option, if it never waits."""
        p = self.processors
        return self.exposure * (p.code_errors * p.caution + p.bit_flips) + p.gate_errors + p.gate_margin

    @property
    def magic_errors(self) -> Array:
        """The expected number of bad states, for each design."""
        return self.toffolis * self.designs.states_per_toffoli * self.designs.error

    def revised(self, **changes: Any) -> "Search":
        """With these fields of the processors replaced."""
        return attrs.evolve(self, processors=attrs.evolve(self.processors, **changes))

    def best(self, objective: str, caps: Caps) -> Machines | None:
        """The best machine within the budget and the caps. Factories keep pace unless a cap forbids it."""
        p = self.processors
        options, designs = self._candidates()
        qubits = (p.data_qubits + p.syndrome_qubits + p.routing_qubits)[options]
        runtime = p.cycles[options] * p.cycle_time
        # Factories and errors only add to these, so options past the best score so far need no costing.
        bounds = self._scores(objective, options, qubits, runtime, 0.0)[0]
        order = np.argsort(bounds, kind="stable")
        best, best_score = None, (math.inf,)
        step = max(_BLOCK // max(len(designs), 1), 1)
        for start in range(0, len(order) * bool(len(designs)), step):
            if bounds[order[start]] > best_score[0]:
                break
            found = self._allowed(options[order[start : start + step]], designs, caps, caps.factories)
            if len(found.option):
                scores = self._scores(objective, found.option, found.qubits, found.runtime, found.errors)
                tied = np.flatnonzero(scores[0] == scores[0].min())
                first = tied[np.lexsort([score[tied] for score in reversed(scores)])[0]]
                if (score := tuple(score[first] for score in scores)) < best_score:
                    best, best_score = found.take(first), score
        return best

    def _scores(self, objective: str, option: Any, qubits: Any, runtime: Any, errors: Any) -> list[Array]:
        """The objective, and then what breaks its ties."""
        photons = self.processors.mean_photons[option]
        volume = qubits * np.where(photons > 0, photons, 1) * runtime * np.exp(np.minimum(errors, 100))
        return {"volume": [volume], "qubits": [qubits, volume], "runtime": [runtime, qubits, volume]}[
            objective
        ]

    def rival(self, machine: Machines, objective: str, caps: Caps) -> int | None:
        """Of the options that only their errors keep from beating this machine, the one with the fewest."""
        p = self.processors
        flawless = self.revised(code_errors=0.0, gate_errors=0.0, gate_margin=0.0)
        options, designs = flawless._candidates()

        def scores(found: Machines) -> list[tuple[float, ...]]:
            columns = self._scores(objective, found.option, found.qubits, found.runtime, 0.0)
            return list(zip(*map(np.atleast_1d, columns), strict=True))

        (mark,) = scores(machine)
        qubits = (p.data_qubits + p.syndrome_qubits + p.routing_qubits)[options]
        bounds = self._scores(objective, options, qubits, p.cycles[options] * p.cycle_time, 0.0)[0]
        options = options[(bounds <= mark[0]) & (options != machine.option)]
        over = self.idle_errors[options] + machine.magic_errors > self.allowance
        for option in options[over][np.argsort(self.idle_errors[options[over]], kind="stable")]:
            found = flawless._allowed(np.array([option]), designs, caps, caps.factories)
            if min(scores(found), default=mark) < mark:
                return int(option)
        return None

    def shorter_would_do(self, machine: Machines) -> bool:
        """Whether a smaller distance would meet the budget with this machine's kind of factory."""
        p, (options, _) = self.processors, self._candidates()
        errors = self.idle_errors[options] + machine.magic_errors
        return bool(np.any((errors <= self.allowance) & (p.distance[options] < p.distance[machine.option])))

    def frontier(self, caps: Caps, first: str = "qubits") -> Machines:
        """The machines that no other beats in both `first` and run time, by rising `first`."""
        front = self._allowed(np.zeros(0, int), np.zeros(0, int), caps, 0)
        for found in self._with_fewer_factories(caps):
            both = Machines(*map(np.concatenate, zip(front, found, strict=True)))
            order = np.lexsort([both.errors, both.runtime, getattr(both, first)])
            runtime = both.runtime[order]
            front = both.take(order[runtime < np.minimum.accumulate(np.append(np.inf, runtime))[:-1]])
        return front

    def _with_fewer_factories(self, caps: Caps) -> Iterator[Machines]:
        p = self.processors
        options, designs = self._candidates()
        # Of options that cost the same, such as one distance at each photon number, keep the safest.
        options = options[
            np.argsort((p.code_errors + p.bit_flips + p.gate_errors / self.exposure)[options], kind="stable")
        ]
        costs = np.stack([p.distance, p.data_qubits + p.syndrome_qubits + p.routing_qubits, p.cycles], axis=1)
        options = options[np.unique(costs[options], axis=0, return_index=True)[1]]
        for option in options:
            paced = self._allowed(
                np.array([option]), designs, caps._replace(runtime=math.inf), caps.factories
            )
            most = paced.factories.max(initial=1)
            steps = np.arange(max(math.log(most / _EVERY_COUNT_TO, 1.03), 0))
            counts = np.append(
                np.arange(1, min(most, _EVERY_COUNT_TO)), np.round(_EVERY_COUNT_TO * 1.03**steps)
            )
            limits = np.append(counts, most)[:, None, None]
            yield self._allowed(np.array([option]), paced.design, caps, limits)

    def _candidates(self) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """The options and the designs that do not break the budget all by themselves."""
        p = self.processors
        fit = (self.idle_errors <= self.allowance) & (p.strength[1] < p.threshold)
        usable = (self.magic_errors <= self.allowance) | (p.own_factories is not None)
        return np.flatnonzero(fit), np.flatnonzero(usable)

    def _allowed(self, options: Any, designs: Any, caps: Caps, most_factories: Any) -> Machines:
        """Each of these options with each of these designs, if it is within the budget and the caps."""
        p, made = self.processors, self.designs
        option = options[:, None]
        each, once = p.footprint(made, p.distance[option]) if p.footprint else (made.qubits, np.zeros(1))
        each, once = (
            np.broadcast_to(part, (len(options), len(made.error)))[:, designs] for part in (each, once)
        )
        processor = p.data_qubits[option] + p.syndrome_qubits[option] + p.routing_qubits[option]
        period = made.states_per_toffoli * made.seconds[designs] / made.acceptance[designs]
        demand = period / (p.toffoli_cycles[option] * p.cycle_time)  # in factories
        if p.own_factories is None and self.toffolis:
            room = np.floor((caps.qubits - processor - once) / each)
            count = np.maximum(np.minimum(np.minimum(np.ceil(demand * _SLACK), room), most_factories), 1)
            waiting = np.maximum(demand * _SLACK / count - 1, 0)
        else:
            count = np.full(demand.shape, float(p.own_factories[1] if p.own_factories else 0))
            waiting = np.zeros(demand.shape)
        cycles = p.cycles[option] + self.toffolis * p.toffoli_cycles[option] * waiting
        exposure, factory_qubits = p.logical_qubits * cycles, count * each + once
        machines = Machines(
            *np.broadcast_arrays(
                option,
                designs,
                count,
                cycles / p.cycles[option],
                factory_qubits,
                processor + factory_qubits,
                cycles * p.cycle_time,
                exposure * p.code_errors[option],
                exposure * p.bit_flips[option],
                self.magic_errors[designs],
                p.gate_errors[option],
            )
        )
        budgeted = machines.code_errors * p.caution[option] + machines.bit_flips
        budgeted = budgeted + machines.gate_errors + p.gate_margin[option]
        budgeted = budgeted if p.own_factories else budgeted + machines.magic_errors * made.caution[designs]
        within = (
            (count <= caps.factories) & (machines.qubits <= caps.qubits) & (machines.runtime <= caps.runtime)
        )
        return machines.take(within & (budgeted <= self.allowance))
