"""The ways in: `qeccat search`, and `search` in Python."""

from argparse import ArgumentParser, Namespace
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import qeccat_core as qc


def search(
    experiment: str | Path | Mapping[str, Any],
    *,
    out: str | Path | None = None,
    workers: int | None = None,
    overrides: Mapping[str, Any] | None = None,
    scheduler: str | None = None,
    show: bool = False,
    brief: bool = False,
) -> qc.Results:
    """Run a file with [search], or its tables, and return the content of search.json. See `qc.run`."""
    if isinstance(experiment, str | Path):
        read = qc.Experiment.read(experiment, overrides)
    else:
        read = qc.Experiment(experiment, overrides=overrides)
    if "search" not in read:
        with qc.located(str(read.path or "")):
            raise qc.InputError("[search] is missing; it needs logical_qubits and error_per_cycle")
    return qc.run(read, out=out, workers=workers, scheduler=scheduler, show=show, brief=brief).search


class SearchCommand:
    """Search for the fewest qubits that meet a target error; running it again resumes."""

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE", help="a TOML experiment with [search]")
        parser.add_argument("--out", metavar="DIR", help="the folder for results (default: results/FILE)")
        parser.add_argument("--workers", metavar="N", type=int, help="processes (default: every core)")
        qc.add_override_arguments(parser)
        parser.add_argument("--scheduler", metavar="ADDRESS", help="run the batches on a cluster")
        parser.add_argument("--brief", action="store_true", help="print only the frontier and the verdict")

    def run(self, arguments: Namespace) -> None:
        search(
            arguments.file,
            out=arguments.out,
            workers=arguments.workers,
            overrides=qc.overrides_from_arguments(arguments),
            scheduler=arguments.scheduler,
            show=True,
            brief=arguments.brief,
        )
