"""The hooks that a plugin may implement. Each of the component hooks returns {name: class}."""

from collections.abc import Mapping, Sequence
from importlib.resources.abc import Traversable
from typing import NamedTuple

import attrs
import pluggy

from qeccat_core.codes.stabilizer import StabilizerCode
from qeccat_core.model.faults import FaultModel

hookspec = pluggy.HookspecMarker("qeccat")
hookimpl = pluggy.HookimplMarker("qeccat")

Components = Mapping[str, type]


@attrs.frozen(kw_only=True)
class Kind:
    """A kind of component, such as "decoder". Plugins offer its members through the hook named `hook`.

    builds:   `create` returns what the component's `build()` returns.
    template: a folder for `qeccat new-plugin`, with plugin.txt (the module), test.txt (its tests) and
              requires.txt (one dependency to a line). In them $name, $package and $Class are filled in.
    """

    name: str
    hook: str
    summary: str
    builds: bool = False
    template: Traversable | None = None


class Proposal(NamedTuple):
    """A decoder's table, offered to an experiment that names none. The highest `rank` is taken."""

    table: Mapping[str, object]
    rank: float = 0.0
    for_hard_shots: Mapping[str, object] | None = None  # if nearly all are near failure, as in rare events


@hookspec
def qeccat_kinds() -> Sequence[Kind]:
    """New kinds of component, each with a hook of its own."""
    raise NotImplementedError


@hookspec
def qeccat_codes() -> Components:
    """Code families: see `Code`."""
    raise NotImplementedError


@hookspec
def qeccat_noise_models() -> Components:
    """Noise models: see `NoiseModel`."""
    raise NotImplementedError


@hookspec
def qeccat_simulators() -> Components:
    """Simulators: see `Simulator`."""
    raise NotImplementedError


@hookspec
def qeccat_decoders() -> Components:
    """Decoders: see `Decoder`."""
    raise NotImplementedError


@hookspec
def qeccat_postselections() -> Components:
    """Rules for discarding shots: see `Postselection`."""
    raise NotImplementedError


@hookspec
def qeccat_methods() -> Components:
    """Ways to measure a failure rate: see `Method`."""
    raise NotImplementedError


@hookspec
def qeccat_jobs() -> Components:
    """Things that an experiment file can ask for, each with a table of its name: see `Job`."""
    raise NotImplementedError


@hookspec
def qeccat_executors() -> Components:
    """Places to run batches: see `Executor`."""
    raise NotImplementedError


@hookspec
def qeccat_commands() -> Components:
    """Subcommands of `qeccat`: see `Command`."""
    raise NotImplementedError


@hookspec(firstresult=True)
def qeccat_find_distance(code: StabilizerCode) -> int | None:
    """The exact distance of a code whose family states none, if a short, reproducible search proves it."""
    raise NotImplementedError


@hookspec
def qeccat_propose_decoder(faults: FaultModel) -> Proposal | None:
    """A decoder that suits this model, for an experiment with no [decoder]."""
    raise NotImplementedError
