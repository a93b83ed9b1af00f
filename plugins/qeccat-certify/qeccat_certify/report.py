"""`verify`, which loads the verifier on first use, and the report that it returns."""

from collections.abc import Callable
from pathlib import Path

import qeccat_core as qc
from qeccat_certify.findings import AGAINST, CLAIMS, FAILED, NOT_RECHECKED, VERIFIED, Finding, Report

__all__ = [
    "AGAINST",
    "CLAIMS",
    "DEFAULT_SECONDS",
    "FAILED",
    "NOT_RECHECKED",
    "VERIFIED",
    "Finding",
    "Report",
    "verify",
]

DEFAULT_SECONDS = 300.0


def verify(
    path: str | Path, *, seconds: float = DEFAULT_SECONDS, progress: Callable[[str], None] | None = None
) -> Report:
    """Recheck a certificate from its matrices, and prove its lower bound again.

    A false claim gives a failed report. A file that cannot be read as a certificate raises InputError.
    """
    if not isinstance(seconds, int | float) or not seconds >= 0:
        raise qc.SettingError("seconds", seconds, "it must be a number, 0 or more")
    from qeccat_certify.verification import check

    return check(Path(path), seconds, progress)
