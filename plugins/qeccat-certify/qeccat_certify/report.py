"""What a verification found."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import attrs

import qeccat_core as qc

VERIFIED, FAILED, NOT_RECHECKED = "verified", "failed", "not rechecked"
AGAINST = {"any": "any error", "x": "bit flips", "z": "phase flips"}
CLAIMS = ("checksums", "n", "weights", "commutation", "k", "logical operators", "upper bound", "lower bound")
DEFAULT_SECONDS = 300.0


@attrs.frozen
class Finding:
    """One claim, its status ("verified", "failed" or "not rechecked"), and why."""

    claim: str
    status: str
    reason: str


@attrs.frozen
class Report:
    findings: tuple[Finding, ...]

    @property
    def verdict(self) -> str:
        """One of "verified", "failed", or "incomplete" if time ran out before the proofs were done."""
        if any(finding.status == FAILED for finding in self.findings):
            return FAILED
        confirmed = {finding.claim for finding in self.findings if finding.status == VERIFIED}
        return VERIFIED if confirmed >= set(CLAIMS) else "incomplete"

    def as_dict(self) -> dict[str, Any]:
        return {"verdict": self.verdict, "findings": [attrs.asdict(finding) for finding in self.findings]}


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
