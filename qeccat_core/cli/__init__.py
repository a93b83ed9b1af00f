"""The command line. Exit status: 0 done, 2 the input is wrong, 1 anything else."""

from qeccat_core.cli.entry import main, what_to_install

__all__ = ["main", "what_to_install"]
