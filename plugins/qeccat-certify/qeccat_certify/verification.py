"""Check every claim of a certificate against its matrices, with the algebra in `recheck` alone."""

from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

import qeccat_core as qc
from qeccat_certify import store
from qeccat_certify.document import CERTIFICATE, brief, read_certificate
from qeccat_certify.findings import AGAINST, CLAIMS, FAILED, NOT_RECHECKED, VERIFIED, Finding, Report
from qeccat_certify.matrices import Malformed, load_code
from qeccat_certify.recheck.algebra import Clock, Ones, Operators, OutOfTime, anticommuting, echelon
from qeccat_certify.recheck.bound import prove
from qeccat_certify.recheck.problems import Code

Document = dict[str, Any]
Outcome = tuple[str, str]  # a status, and the reason for it


def check(path: Path, seconds: float, progress: Callable[[str], None] | None) -> Report:
    clock, document = Clock(seconds, progress), read_certificate(path)
    beside = path.with_name(document["matrices"]["file"])
    arrays = store.read(beside)
    outcomes = {"checksums": _checksums(document, arrays)}
    reason = "it rests on a claim that failed"
    try:
        with qc.located(str(beside)):
            code = load_code(arrays)
        del arrays
        for claim, outcome in _claims(document, code, clock):
            outcomes[claim] = outcome
    except Malformed as error:
        outcomes["n"] = FAILED, str(error)
    except OutOfTime:
        reason = "time ran out; allow more seconds"
    findings = [Finding(claim, *outcomes.get(claim, (NOT_RECHECKED, reason))) for claim in CLAIMS]
    return Report(tuple(findings + list(_beyond_algebra(document))))


def _claims(document: Document, code: Code, clock: Clock) -> Iterator[tuple[str, Outcome]]:
    checks, n = code.checks, code.checks.x.width
    yield "n", _same(document["n"], n, f"the matrices have {n} qubits")
    yield "weights", _weights(document["weights"], checks)
    yield "commutation", (commutation := _commutation(checks, clock))
    rank = len(echelon(checks.x.beside(checks.z).integers(), clock))
    yield "k", _same(document["k"], n - rank, f"the checks have rank {rank}, which leaves k = {n - rank}")
    yield "logical operators", (logicals := _logicals(code, n - rank, clock))
    if commutation[0] == logicals[0] == VERIFIED:
        claim = document["distance"]
        flaw = _witness_flaw(claim, code, clock)
        weight = len(claim["witness"])
        reason = f"the witness is a logical operator of weight {weight}"
        yield (
            "upper bound",
            (FAILED, f"the witness {flaw}") if flaw else _same(claim["upper"], weight, reason),
        )
        yield "lower bound", _lower_bound(claim, code, n if flaw else weight, clock)


def _same(claimed: int, found: int, reason: str) -> Outcome:
    return (
        (VERIFIED, reason) if claimed == found else (FAILED, f"the certificate says {claimed}, but {reason}")
    )


def _checksums(document: Document, arrays: store.Arrays) -> Outcome:
    claimed = document["matrices"]["sha256"]
    changed = [group for group, digest in store.digests(arrays).items() if claimed.get(group) != digest]
    if changed:
        return FAILED, f"{' and '.join(changed)} in the HDF5 file changed after the certificate was written"
    return VERIFIED, "the HDF5 file is the one that was certified"


def _weights(claimed: Document, checks: Operators) -> Outcome:
    support = checks.support()
    found: Document = {}
    for name, weights in (("check", support.weights().tolist()), ("qubit", support.T.weights().tolist())):
        found[f"max_{name}"] = max(weights, default=0)
        found[f"{name}s"] = {str(weight): count for weight, count in sorted(Counter(weights).items())}
    for key in [*found, *claimed]:
        if claimed.get(key) != found.get(key):
            return FAILED, f"{brief(key)} differs from the matrices, which give {str(found.get(key))[:200]}"
    return (
        VERIFIED,
        f"at most {found['max_check']} qubits to a check, and {found['max_qubit']} checks to a qubit",
    )


def _first_one(rows: list[int]) -> tuple[int, int] | None:
    return next(((index, (row & -row).bit_length() - 1) for index, row in enumerate(rows) if row), None)


def _commutation(checks: Operators, clock: Clock) -> Outcome:
    if pair := _first_one(anticommuting(checks, checks, clock)):
        return FAILED, f"checks {pair[0]} and {pair[1]} (counting from 0) do not commute"
    return VERIFIED, f"all {checks.x.height} checks commute"


def _logicals(code: Code, k: int, clock: Clock) -> Outcome:
    """k canonical pairs that commute with the checks are independent of them, and so are all there are."""
    counts = code.logical_x.x.height, code.logical_z.x.height
    if counts != (k, k) or k <= 0:
        return FAILED, f"there are {counts[0]} X and {counts[1]} Z operators, where the checks leave k = {k}"
    names = [f"logical {kind} {index}" for kind in "XZ" for index in range(k)]
    logicals = code.logical_x.above(code.logical_z)
    table = anticommuting(logicals, logicals.above(code.checks), clock)
    if pair := _first_one([row ^ 1 << (index + k) % (2 * k) for index, row in enumerate(table)]):
        one, other = pair
        if other >= 2 * k:
            return FAILED, f"{names[one]} does not commute with check {other - 2 * k}"
        return (
            FAILED,
            f"{names[one]} and {names[other]} should {'anti' * (abs(one - other) == k)}commute, but do not",
        )
    return VERIFIED, f"{k} X and {k} Z operators commute with the checks, and pair up"


def _witness_flaw(claim: Document, code: Code, clock: Clock) -> str | None:
    qubits, letters, n = claim["witness"], claim["witness_paulis"], code.checks.x.width
    allowed = "XYZ" if claim["errors"] == "any" else claim["errors"].upper()
    if len(set(qubits)) != len(qubits) or not all(0 <= qubit < n for qubit in qubits):
        return f"must list different qubits from 0 to {n - 1}"
    if len(letters) != len(qubits) or not set(letters) <= set(allowed):
        return f"must have one Pauli from {allowed} for each of its {len(qubits)} qubits"
    parts = (
        np.array([q for q, p in zip(qubits, letters, strict=True) if p in ps], int) for ps in ("XY", "ZY")
    )
    witness = Operators(*(Ones(0 * part, part, 1, n) for part in parts))
    if pair := _first_one(anticommuting(code.checks, witness, clock)):
        return f"does not commute with check {pair[0]}"
    if not any(anticommuting(code.logical_x.above(code.logical_z), witness, clock)):
        return "is a product of checks, not a logical operator"
    return None


def _lower_bound(claim: Document, code: Code, known: int, clock: Clock) -> Outcome:
    """`known` is a weight that the distance certainly does not exceed."""
    lower, upper = claim["lower"], claim["upper"]
    if not 1 <= lower <= min(upper, known):
        return FAILED, f"the certificate says {lower}, but the distance is from 1 to {min(upper, known)}"
    if claim["exact"] != (lower == upper):
        return (
            FAILED,
            f"the certificate says exact = {brief(claim['exact'])}, but its bounds are {lower} and {upper}",
        )
    proof = prove(code, claim["errors"], lower, clock)
    if proof.reached:
        return (
            FAILED,
            f"the certificate says {lower}, but there is a logical operator of weight {proof.bound}",
        )
    if proof.bound < lower:
        return (
            NOT_RECHECKED,
            f"time ran out at d >= {proof.bound}, short of the {lower} claimed; allow more seconds",
        )
    return VERIFIED, f"d >= {lower} against {AGAINST[claim['errors']]}, by {proof.method or 'definition'}"


def _beyond_algebra(document: Document) -> Iterator[Finding]:
    yield Finding("origin", NOT_RECHECKED, "the family, settings, methods and versions named as the source")
    points = [point for curve in document["curves"] for point in curve["points"]]
    if wrong := next((point for point in points if not _adds_up(point)), None):
        counts, rate = (
            f"{wrong['failures']} failures in {wrong['shots']} shots",
            brief(wrong.get("failure_rate")),
        )
        yield Finding("curves", FAILED, f"{counts} are not a rate of {rate}")
    elif points:
        yield Finding(
            "curves", NOT_RECHECKED, f"{len(points)} simulated point(s); only a new run can confirm them"
        )
    tables: list[tuple[str, Document, Any]] = [("", document, CERTIFICATE)]
    tables += [(f"{key}.", document[key], CERTIFICATE[key]) for key in ("distance", "matrices")]
    if extras := [
        brief(prefix + key) for prefix, table, known in tables for key in table if key not in known
    ]:
        yield Finding("other keys", NOT_RECHECKED, ", ".join(extras[:10]) + " and more" * (len(extras) > 10))


def _adds_up(point: Document) -> bool:
    """A rare-event method's rate is not failures / shots, and its points say so with counted = false."""
    failures, shots, rate = point["failures"], point["shots"], point.get("failure_rate")
    if point.get("counted") is False:
        return True
    return (
        isinstance(rate, int | float)
        and 0 <= failures <= shots
        and abs(rate * shots - failures) <= 1e-9 * failures
    )
