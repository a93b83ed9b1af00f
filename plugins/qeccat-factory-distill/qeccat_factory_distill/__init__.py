"""15-to-1 distillation of T states, in levels."""

from typing import Any, NamedTuple

import attrs
import numpy as np
from numpy.typing import NDArray

import qeccat_core as qc
from qeccat_core.terminal import number
from qeccat_estimate import Bench, Designs, Grounds, Host, Notes, Patches, SimulatesDesigns

_INPUTS, _UNDETECTED_TRIPLES = 15, 35
_PATCHES, _LOGICAL_CYCLES = 11, 11
_MOST_LEVELS = 3

# Where in the list of patches a level stands, as a share of the place of the level above it. The shares do
# not depend on the noise, so better hardware has every design that worse hardware has.
_SHARES: dict[int, list[list[float]]] = {
    1: [[]],
    2: [[share] for share in (0.2, 0.3, 0.4, 0.5, 0.65, 0.8, 1)],
    3: [[low, high] for low in (0.35, 0.6, 1) for high in (0.35, 0.5, 0.7)],
}


class _Output(NamedTuple):
    """Of each design: the error of a state, the seconds of an attempt, its acceptance, and the qubits."""

    error: Any
    seconds: Any
    acceptance: Any
    qubits: Any


@attrs.frozen(kw_only=True)
class FifteenToOne:
    """15-to-1 distillation of T states, four to a Toffoli (Litinski, arXiv:1808.02892; figures unconfirmed).

    A level is 11 logical qubits for 11 logical cycles. It turns states of error p into one of 35 p^3, plus
    the errors of its own logical qubits, and has as many factories below it as keep it busy.
    The search picks each level's distance.
    """

    levels: int | None = qc.setting(
        None, "levels in a chain; by default the best of 1 to 3", minimum=1, maximum=_MOST_LEVELS
    )
    source: Any = qc.setting(
        None, "a factory of T states to feed it; by default they are injected", kind="factory"
    )
    input_error: float | None = qc.setting(
        None,
        "the error of an injected state; by default that of the worst physical operation",
        minimum=0,
        below=0.5,
    )

    def __attrs_post_init__(self) -> None:
        if self.source is not None and self.input_error is not None:
            raise qc.SettingError(
                "input_error", self.input_error, "the states come from source; give only one"
            )

    def designs(self, host: Host) -> Designs:
        return self._above(self._source(host), host)

    def simulated_designs(self, host: Host, bench: Bench) -> Designs:
        """The levels stay a formula, over a simulated source at the upper end of its error."""
        if not isinstance(self.source, SimulatesDesigns):
            raise qc.InputError("15-to-1 is a formula, and has no source that can be simulated")
        source = _of_t_states(self.source.simulated_designs(host, attrs.evolve(bench, most_error=1.0)))
        return self._above(attrs.evolve(source, error=source.error * source.caution), host)

    def _above(self, source: Designs, host: Host) -> Designs:
        patches = host.patches()
        chains = [
            _chains(levels, len(patches.distance)) for levels in ([self.levels] if self.levels else _SHARES)
        ]
        qc.limits.require("factory designs", sum(map(len, chains)) * len(source.error), 500_000)
        outputs = []
        for chain in chains:
            output = _Output(*(getattr(source, name)[:, None] for name in _Output._fields))
            for patch in chain.T:
                output = _level(output, Patches(*(column[patch] for column in patches)), host.cycle_time)
            outputs.append(np.broadcast_arrays(*output))
        # A row for each design of the source, and a column for each chain.
        joined = _Output(*(np.hstack(columns).ravel() for columns in zip(*outputs, strict=True)))

        def describe(design: int) -> str:
            below, column = divmod(design, sum(map(len, chains)))
            for chain in chains:
                if column < len(chain):
                    break
                column -= len(chain)
            distances = ", then ".join(f"{d:g}" for d in patches.distance[chain[column]])
            return f"{source.describe(below)}, then 15-to-1 at d = {distances}"

        assumptions = [f"a 15-to-1 level is {_PATCHES} logical qubits for {_LOGICAL_CYCLES} logical cycles"]
        warnings = ["the 15-to-1 figures are a simple, unconfirmed model (after Litinski, arXiv:1808.02892)"]
        if host.kappa_ratio is not None:
            warnings.append("15-to-1 was laid out for surface codes; here its patches are repetition codes")
        own = Notes(assumptions=tuple(assumptions), warnings=tuple(warnings))

        def explain(design: int) -> Grounds:
            below = source.grounds(design // sum(map(len, chains)))
            inputs = [each._replace(figure=_of_source(each.figure)) for each in below.comparisons]
            return Grounds("formula", below.notes + own, below.caveat, tuple(inputs))

        return Designs(
            state="t",
            **joined._asdict(),
            describe=describe,
            notes=source.notes + own,
            caveat=source.caveat,
            explain=explain,
            advice="leave out factory.levels"
            if self.levels
            else "lower the physical noise, or give factory.source a better factory",
        )

    def _source(self, host: Host) -> Designs:
        if self.source is None:
            error = host.error_rate if self.input_error is None else self.input_error
            name = f"injection at error {number(error, 2)}"
            # Injected states are made inside the first level's patches, so they cost nothing more.
            return Designs(state="t", error=error, seconds=0, qubits=0, describe=lambda _: name)
        return _of_t_states(self.source.designs(host))


def _of_t_states(source: Designs) -> Designs:
    if source.state != "t":
        raise qc.InputError(
            'factory.source makes Toffoli states, but 15-to-1 takes T states, as from "unfolded"'
        )
    return source


def _of_source(figure: str) -> str:
    return f"source {figure.removeprefix('factory ')}"


def _chains(levels: int, patches: int) -> NDArray[np.intp]:
    """For each chain, the patch of each level, lowest level first."""
    shares = np.array([[*below, 1] for below in _SHARES[levels]], float)
    of_top = np.cumprod(shares[:, ::-1], axis=1)[:, ::-1]
    return np.rint(np.arange(patches)[:, None, None] * of_top).astype(np.intp).reshape(-1, levels)


def _level(below: _Output, patch: Patches, cycle_time: float) -> _Output:
    cycles = _LOGICAL_CYCLES * patch.distance
    seconds = cycles * cycle_time
    own = _PATCHES * cycles * patch.error
    feeders = np.ceil(_INPUTS * below.seconds / below.acceptance / seconds * (1 - 1e-12))
    p = np.minimum(below.error, 0.5)
    return _Output(
        error=np.minimum(_UNDETECTED_TRIPLES * p**3 + own, 1.0),
        seconds=seconds,
        acceptance=(1 - p) ** _INPUTS,
        qubits=_PATCHES * patch.qubits + feeders * below.qubits,
    )


@qc.hookimpl
def qeccat_factories() -> dict[str, type]:
    return {"15-to-1": FifteenToOne}
