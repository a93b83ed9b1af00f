"""Certificates of a code's parameters, their independent verification, and a catalog of certified codes."""

import qeccat_core as qc
from qeccat_certify.certificate import certify
from qeccat_certify.commands import CatalogCommand, CertifyCommand, VerifyCommand
from qeccat_certify.curves import read_curves
from qeccat_certify.report import Finding, Report, verify

__all__ = ["Finding", "Report", "certify", "read_curves", "verify"]


@qc.hookimpl
def qeccat_commands() -> dict[str, type]:
    return {"certify": CertifyCommand, "verify": VerifyCommand, "catalog": CatalogCommand}
