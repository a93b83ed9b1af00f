"""The tables [code] and [decoder], which an estimate shares with the jobs that simulate."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import qeccat_core as qc
from qeccat_estimate.protocols import HasLayout

_SIMULATING = ("memory", "design")
_OWN_KEYS = {"name", "label", "distance", "sweep"}
_BLOCK_KEYS = {"boundary", "extension"}  # these only choose the block that is measured


class CodeChoice(NamedTuple):
    """The `distances` that [code] allows (none for all), and its other `settings`, for the measured block.

    single: the name of a code that stands in place of the family.
    """

    distances: tuple[int, ...] = ()
    settings: Mapping[str, Any] = {}
    single: str | None = None


def simulating_job(experiment: qc.Experiment) -> str | None:
    """The job whose tables [code] and [decoder] are, if there is one."""
    return next((job for job in _SIMULATING if job in experiment), None)


def _expanded(experiment: qc.Experiment, kind: str, table: Any) -> list[qc.Configured]:
    alone = qc.Experiment({kind: table, "memory": {}}, base=experiment.base)
    return [parts[kind] for parts in alone.expand("memory")]


def decoders(experiment: qc.Experiment) -> list[qc.Configured]:
    """Each decoder that the file names."""
    if job := simulating_job(experiment):
        found = [parts["decoder"] for parts in experiment.expand(job) if "decoder" in parts]
    else:
        found = (
            _expanded(experiment, "decoder", experiment.resolved()["decoder"])
            if "decoder" in experiment
            else []
        )
    return list({qc.fingerprint(each.identity): each for each in found}.values())


def code_tables(experiment: qc.Experiment) -> list[dict[str, Any]]:
    """The [code] tables that are meant for the estimate. They need no distance."""
    if "code" not in experiment or simulating_job(experiment):
        return []
    tables = experiment.resolved()["code"]
    return [table | {"name": _name(table)} for table in (tables if isinstance(tables, list) else [tables])]


def _name(table: Mapping[str, Any]) -> str:
    if "name" not in table:
        raise qc.InputError("code.name is missing")
    return str(table["name"]).strip().lower().replace("_", "-")


def codes_of(architecture: qc.Configured) -> tuple[str, ...]:
    """The codes that its layout suits."""
    return architecture.component.codes if isinstance(architecture.component, HasLayout) else ()


def require_usable(tables: list[dict[str, Any]], architectures: list[qc.Configured]) -> None:
    """Each code needs an architecture that can lay it out, and each architecture a code."""
    names = {table["name"] for table in tables}
    usable = {code for architecture in architectures for code in codes_of(architecture)}
    for architecture in architectures if tables else []:
        codes = codes_of(architecture)
        if unusable := sorted(names - usable if names & set(codes) else names):
            takes = f"the code {qc.listing(map(qc.show, codes), 'or')}" if codes else "no [code]"
            raise qc.InputError(
                f"code.name = {qc.show(unusable[0])}, but the architecture {qc.show(architecture.name)} "
                f"can lay out {takes}; to cost any code as a memory, use [design]"
            )


def single_code(experiment: qc.Experiment, table: Mapping[str, Any]) -> CodeChoice:
    """What the table of a code without distances says, once it is checked."""
    _expanded(experiment, "code", table)
    return CodeChoice(single=table["name"])


def code_choice(experiment: qc.Experiment, table: Mapping[str, Any], any_distance: int) -> CodeChoice:
    """What one table says, once it is checked. `any_distance` is one that its code has."""
    members = _expanded(experiment, "code", {"distance": any_distance, **table})
    settings = {key: value for key, value in table.items() if key in _BLOCK_KEYS}
    for key in sorted(table.keys() - _BLOCK_KEYS - _OWN_KEYS | table.get("sweep", {}).keys() - {"distance"}):
        raise qc.InputError(
            f"code.{key} would change the layout, which follows code.distance alone; remove it"
        )
    is_limited = "distance" in table or "sweep" in table
    return CodeChoice(tuple(member.table["distance"] for member in members) * is_limited, settings)
