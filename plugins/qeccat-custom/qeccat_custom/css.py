"""The two files of a CSS code."""

from pathlib import Path

import numpy as np

import qeccat_core as qc
from qeccat_custom.contents import Contents, Matrix, Pair, as_matrix, as_pair, is_symplectic, require_plain
from qeccat_custom.reading import read_contents


def read_pair(x_path: Path | None, z_path: Path | None, alist_order: str | None) -> Pair:
    """The two may be one file: of a whole code, or of a matrix that serves twice."""
    paths = {role: path for role, path in zip("xz", (x_path, z_path), strict=True) if path}
    found = {
        role: read_contents(path, alist_order, (f"h{role}", f"h_{role}", f"{role}_checks"))
        for role, path in paths.items()
    }
    is_one_file = len(found) == 2 and found["x"] == found["z"]
    if is_one_file and (isinstance(found["x"], qc.Paulis) or is_symplectic(found["x"])):
        with qc.located(str(x_path)):
            return as_pair(found["x"])
    has_blocks = len(found) == 2 and all(map(_is_two_blocks, found.values()))
    matrices = {}
    for role, contents in found.items():
        with qc.located(str(paths[role])):
            if (
                len(found) == 1
                and isinstance(contents, Pair)
                and all(each and each.shape[0] for each in contents)
            ):
                raise qc.InputError(
                    f"holds X checks and Z checks, and {role}_checks would take only one kind; "
                    "give it as checks, or save that kind alone"
                )
            if not has_blocks:
                require_plain(contents)
            matrices[role] = as_matrix(contents, role)
    return Pair(matrices.get("x"), matrices.get("z"))


def _is_two_blocks(found: Contents) -> bool:
    """Whether it is like a bicycle code's [A | B]. As [X | Z], the checks of one type leave a half empty."""
    if not isinstance(found, Matrix) or found.order or not found.grid.is_halved:
        return False
    return all(half.any() for half in np.split(found.grid.matrix.column_weights, 2))
