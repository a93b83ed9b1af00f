"""The core's own subcommands."""

import shutil
import textwrap
from argparse import ArgumentParser, Namespace
from typing import Any

from qeccat_core import terminal
from qeccat_core.arrays import Numbers
from qeccat_core.cli.arguments import (
    add_component_arguments,
    add_override_arguments,
    component_from_arguments,
    overrides_from_arguments,
)
from qeccat_core.cli.entry import what_to_install
from qeccat_core.errors import listing
from qeccat_core.files import to_json
from qeccat_core.jobs.run import run
from qeccat_core.plugins.describe import describe, summary
from qeccat_core.plugins.registry import registry


def _add_json_flag(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON")


class RunCommand:
    """Run an experiment file; running it again resumes."""

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE", help="a TOML experiment")
        parser.add_argument("--out", metavar="DIR", help="the folder for results (default: results/FILE)")
        parser.add_argument("--workers", metavar="N", type=int, help="processes (default: every core)")
        add_override_arguments(parser)
        parser.add_argument("--scheduler", metavar="ADDRESS", help="run the batches on a cluster")
        parser.add_argument("--brief", action="store_true", help="print only the summary of the report")

    def run(self, arguments: Namespace) -> None:
        run(
            arguments.file,
            out=arguments.out,
            workers=arguments.workers,
            overrides=overrides_from_arguments(arguments),
            scheduler=arguments.scheduler,
            show=True,
            brief=arguments.brief,
        )


class ListCommand:
    """List the installed components, and any plugin that is broken."""

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("kind", metavar="KIND", nargs="?", help="such as code, noise or decoder")
        _add_json_flag(parser)

    def run(self, arguments: Namespace) -> None:
        found = registry()
        kinds = [found.kind(arguments.kind)] if arguments.kind else list(found.kinds.values())
        entries = {
            kind.name: [
                {"name": name, "provider": offer.provider, "summary": summary(offer.component)}
                for name, offers in found.offers(kind.name).items()
                for offer in offers
            ]
            for kind in kinds
        }
        problems = [
            f'{kind} "{name}" is claimed by {listing(offer.provider for offer in offers)}'
            for kind in found.kinds
            for name, offers in found.offers(kind).items()
            if len(offers) > 1
        ]
        problems += [f"{provider} {problem}" for provider, problem in found.problems.items()]
        if arguments.json:
            print(to_json(entries | {"problems": problems}), end="")
            return
        width = min(max(shutil.get_terminal_size().columns, 60), 120) - 1
        wrapper = textwrap.TextWrapper(width, subsequent_indent=" " * 23, break_on_hyphens=False)
        for kind in kinds:
            print(f"{kind.name}: {kind.summary}{'' if entries[kind.name] else ' (none installed)'}")
            for entry in entries[kind.name]:
                wrapper.initial_indent = f"  {entry['name']:<20} "
                print(terminal.printable(wrapper.fill(entry["summary"] or "-")))
        for line in [*(f"Problem: {problem}" for problem in problems), *what_to_install()]:
            print(terminal.printable(line))


class DescribeCommand:
    """Show a component's description and settings."""

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("kind", metavar="KIND", help="such as code, noise or decoder")
        parser.add_argument("name", metavar="NAME", help="see `qeccat list KIND`")
        _add_json_flag(parser)

    def run(self, arguments: Namespace) -> None:
        page = describe(arguments.kind, arguments.name)
        if arguments.json:
            print(to_json(page), end="")
            return
        blocks = [f"{page['kind']} {page['name']}, from {page['provider']}"]
        blocks += [textwrap.fill(paragraph, 79) for paragraph in page["description"].split("\n\n")]
        for each in page["settings"]:
            default = (
                each["default"]
                if each["default"] in ("required", "optional")
                else f"default {each['default']}"
            )
            text = f"{each['help']}\n" * bool(each["help"]) + each["type"]
            lines = [
                textwrap.fill(line, 79, initial_indent="    ", subsequent_indent="    ")
                for line in text.split("\n")
            ]
            blocks.append("\n".join([f"{each['key']} ({default})", *lines]))
        print(terminal.printable("\n\n".join(blocks)))


class CodeCommand:
    """Build a code and print its size and weights."""

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_component_arguments(parser)
        _add_json_flag(parser)

    def run(self, arguments: Namespace) -> None:
        configured = component_from_arguments(arguments)
        code = configured.built
        support = code.checks.support
        facts: dict[str, Any] = {
            "code": configured.table,
            "n": code.n,
            "k": code.k,
            "distance": code.distance,
            "distance_is_bound": code.distance_is_bound,
            "type": "phase-flip" if code.is_phase_flip else "CSS" if code.is_css else "non-CSS",
            "checks": len(code.checks),
            "qubits": code.qubits,
            "check_weights": _spread(support.row_weights),
            "qubit_weights": _spread(support.column_weights),
        }
        if arguments.json:
            print(to_json(dict(code.facts) | facts), end="")
            return
        distance = "not stated by the family"
        if code.distance is not None:
            against = " against phase flips, 1 against bit flips" if code.is_phase_flip else ""
            distance = f"{'at most ' * code.distance_is_bound}{code.distance}{against} (as its family states)"
        lines = {
            "n": code.n,
            "k": code.k,
            "distance": distance,
            "type": facts["type"],
            "checks": facts["checks"],
        }
        lines["qubits with ancillas"] = code.qubits
        for name in ("check_weights", "qubit_weights"):
            lines[name] = "{min} to {max}, mean {mean:.3g}".format(**facts[name])
        print(configured.name)
        for name, value in (lines | dict(code.facts)).items():
            print(terminal.printable(f"  {name.replace('_', ' '):<22} {value}"))


def _spread(weights: Numbers) -> dict[str, float]:
    if not len(weights):
        return {"min": 0, "max": 0, "mean": 0.0}
    return {"min": int(weights.min()), "max": int(weights.max()), "mean": float(weights.mean())}
