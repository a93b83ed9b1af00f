"""The protocol `Command`, and what commands share: NAME [KEY=VALUE ...] for a component, and --set."""

from argparse import ArgumentParser, Namespace
from typing import Any, Protocol

from qeccat_core.errors import InputError, located
from qeccat_core.jobs.syntax import parse_assignment, parse_settings
from qeccat_core.plugins.components import Configured, configure


class Command(Protocol):
    """A subcommand. Its docstring is its help."""

    def add_arguments(self, parser: ArgumentParser) -> None:
        """Declare its arguments."""

    def run(self, arguments: Namespace) -> int | None:
        """Return the exit status; None is 0."""
        ...


def add_component_arguments(parser: ArgumentParser, kind: str = "code") -> None:
    """Give a command the arguments `NAME KEY=VALUE ...`."""
    parser.add_argument("name", metavar="NAME", help=f"see `qeccat list {kind}`")
    parser.add_argument(
        "settings", metavar="KEY=VALUE", nargs="*", default=[], help=f"see `qeccat describe {kind} NAME`"
    )


def component_from_arguments(arguments: Namespace, kind: str = "code") -> Configured:
    """The component that `NAME KEY=VALUE ...` names."""
    settings = parse_settings(arguments.settings)
    if "name" in settings:
        raise InputError("the name comes first, without name=")
    return configure(kind, {"name": arguments.name, **settings})


def add_override_arguments(parser: ArgumentParser) -> None:
    """Give a command the flag `--set KEY=VALUE`."""
    text = "change a setting, as in memory.max_shots=1e5"
    parser.add_argument("--set", metavar="KEY=VALUE", action="append", default=[], help=text)


def overrides_from_arguments(arguments: Namespace) -> dict[str, Any]:
    """The overrides that `--set` gave."""
    with located("--set"):
        return dict(map(parse_assignment, arguments.set))
