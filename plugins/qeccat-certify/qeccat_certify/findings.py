"""What a verification found."""

from typing import Any

import attrs

VERIFIED, FAILED, NOT_RECHECKED = "verified", "failed", "not rechecked"
AGAINST = {"any": "any error", "x": "bit flips", "z": "phase flips"}
CLAIMS = ("checksums", "n", "weights", "commutation", "k", "logical operators", "upper bound", "lower bound")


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
