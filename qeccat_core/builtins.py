"""The core's own components, which arrive through an entry point like any plugin's."""

from importlib import resources

from qeccat_core.cli import commands
from qeccat_core.cli.new_plugin import NewPluginCommand
from qeccat_core.jobs.memory.direct import DirectSimulator
from qeccat_core.jobs.memory.job import MemoryJob
from qeccat_core.jobs.postselection import Postselection
from qeccat_core.plugins.hooks import Components, Kind, hookimpl
from qeccat_core.runner.direct import DirectSampling
from qeccat_core.runner.local import LocalExecutor


@hookimpl
def qeccat_kinds() -> list[Kind]:
    templates = resources.files("qeccat_core") / "templates"
    return [
        Kind(
            name="code",
            hook="qeccat_codes",
            summary="code families",
            builds=True,
            template=templates / "code",
        ),
        Kind(name="noise", hook="qeccat_noise_models", summary="noise models", template=templates / "noise"),
        Kind(
            name="simulator", hook="qeccat_simulators", summary="simulators", template=templates / "simulator"
        ),
        Kind(name="decoder", hook="qeccat_decoders", summary="decoders", template=templates / "decoder"),
        Kind(name="postselect", hook="qeccat_postselections", summary="ways to discard shots"),
        Kind(name="method", hook="qeccat_methods", summary="ways to measure a failure rate"),
        Kind(name="job", hook="qeccat_jobs", summary="what an experiment file can ask for"),
        Kind(name="executor", hook="qeccat_executors", summary="places to run batches"),
        Kind(name="command", hook="qeccat_commands", summary="subcommands of qeccat"),
    ]


@hookimpl
def qeccat_simulators() -> Components:
    return {"direct": DirectSimulator}


@hookimpl
def qeccat_postselections() -> Components:
    return {"rules": Postselection}


@hookimpl
def qeccat_methods() -> Components:
    return {"direct": DirectSampling}


@hookimpl
def qeccat_jobs() -> Components:
    return {"memory": MemoryJob}


@hookimpl
def qeccat_executors() -> Components:
    return {"local": LocalExecutor}


@hookimpl
def qeccat_commands() -> Components:
    return {
        "run": commands.RunCommand,
        "list": commands.ListCommand,
        "describe": commands.DescribeCommand,
        "code": commands.CodeCommand,
        "new-plugin": NewPluginCommand,
    }
