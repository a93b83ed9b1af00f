"""Codes from the user's own files, and files from any code."""

from pathlib import Path

import attrs

import qeccat_core as qc
from qeccat_classical import ClassicalCode
from qeccat_custom.alist import ORDERS
from qeccat_custom.contents import COLUMN_ORDERS, as_matrix, as_pair, css_code, require_plain
from qeccat_custom.css import read_pair
from qeccat_custom.export import ExportCommand, export_code
from qeccat_custom.reading import read_checks, read_contents, read_matrix

__all__ = ["export_code", "read_checks", "read_matrix"]

_ALIST = "which size an alist file gives first; needed unless it is the larger"
_DISTANCE = "your own claim, unchecked; it sets the default rounds"


def _claimed(code: qc.StabilizerCode, distance: int | None) -> qc.StabilizerCode:
    if distance is not None and distance > code.n:
        raise qc.SettingError("distance", distance, f"the code has only {code.n} qubits")
    return code if distance is None else attrs.evolve(code, distance=distance)


@attrs.frozen(kw_only=True)
class Css:
    """A CSS code from your own check matrices: text, CSV, JSON, .npy, .npz, Matrix Market or alist.

    A row is a check and a column a qubit. Either file may be left out; X checks alone are a phase-flip code.
    One file that holds both kinds, such as JSON with "hx" and "hz", goes in `checks`.
    """

    x_checks: Path | None = qc.setting(None, "the file of X checks, which detect phase flips")
    z_checks: Path | None = qc.setting(None, "the file of Z checks, which detect bit flips")
    checks: Path | None = qc.setting(None, "one file with the X and the Z checks, in place of those two")
    distance: int | None = qc.setting(None, _DISTANCE, minimum=1)
    alist_order: str | None = qc.setting(None, _ALIST, choices=ORDERS)

    def __attrs_post_init__(self) -> None:
        if self.checks is not None and (self.x_checks or self.z_checks):
            raise qc.SettingError("checks", self.checks.name, "x_checks and z_checks must then be left out")
        if not (self.x_checks or self.z_checks or self.checks):
            raise qc.InputError("give the file x_checks, the file z_checks, or both; or one file as checks")

    def build(self) -> qc.StabilizerCode:
        if self.checks is None:
            pair = read_pair(self.x_checks, self.z_checks, self.alist_order)
        else:
            with qc.located(str(self.checks)):
                pair = as_pair(read_contents(self.checks, self.alist_order))
        with qc.located(qc.listing(dict.fromkeys(filter(None, (self.x_checks, self.z_checks, self.checks))))):
            code = css_code(pair)
        return _claimed(code, self.distance)


@attrs.frozen(kw_only=True)
class Stabilizer:
    """Any stabilizer code from your own file: Pauli strings such as XZZXI, a matrix [X | Z], or JSON."""

    checks: Path = qc.setting(help="the file of checks")
    distance: int | None = qc.setting(None, _DISTANCE, minimum=1)
    alist_order: str | None = qc.setting(None, _ALIST, choices=ORDERS)
    column_order: str | None = qc.setting(
        None, "a matrix's columns; by default as the file says, or else xz", choices=COLUMN_ORDERS
    )

    def build(self) -> qc.StabilizerCode:
        checks = read_checks(self.checks, alist_order=self.alist_order, column_order=self.column_order)
        with qc.located(str(self.checks)):
            code = qc.StabilizerCode(checks)
        return _claimed(code, self.distance)


@attrs.frozen(kw_only=True)
class ClassicalFile:
    """A classical code from your own check matrix: text, CSV, JSON, .npy, .npz, Matrix Market or alist."""

    path: Path = qc.setting(help="the file; a row is a check and a column a bit")
    alist_order: str | None = qc.setting(None, _ALIST, choices=ORDERS)

    def build(self) -> ClassicalCode:
        with qc.located(str(self.path)):
            found = read_contents(self.path, self.alist_order)
            require_plain(found, may_be_blocks=True)  # a code of rate a half is often written [P | I]
            return ClassicalCode(as_matrix(found))


@qc.hookimpl
def qeccat_codes() -> dict[str, type]:
    return {"css": Css, "stabilizer": Stabilizer}


@qc.hookimpl
def qeccat_classical_codes() -> dict[str, type]:
    return {"file": ClassicalFile}


@qc.hookimpl
def qeccat_commands() -> dict[str, type]:
    return {"export-code": ExportCommand}
