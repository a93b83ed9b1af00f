"""Write a certificate. This side uses the core's algebra; `verify` does not."""

from collections import Counter
from collections.abc import Mapping, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

import qeccat_core as qc
from qeccat_certify.document import FORMAT
from qeccat_distance import Bounds, distance


def require_writable(path: Path) -> None:
    """Refuse a bad name before the search, not after it."""
    if path.suffix != ".json" or not path.name.isprintable() or "\\" in path.name:
        raise qc.InputError(f"{path}: a certificate's name must be plain and end in .json")
    if not path.parent.is_dir():
        raise qc.InputError(f"{path}: there is no folder {path.parent}; create it first")
    for taken in (path, path.with_suffix(".h5")):
        if taken.is_dir():
            raise qc.InputError(f"{taken}: is a folder; choose another name")


def certify(
    code: qc.StabilizerCode,
    path: str | Path,
    *,
    bounds: Bounds | None = None,
    origin: Mapping[str, Any] | None = None,
    curves: Sequence[Mapping[str, Any]] = (),
) -> dict[str, Any]:
    """Write NAME.json and NAME.h5, and return the content of the first.

    bounds: from `qeccat_distance.distance`, which by default is called with its defaults.
    origin: the code's table (`name` and settings), or any note of where it came from.
    curves: from `read_curves`.
    """
    from qeccat_certify import store

    path = Path(path)
    require_writable(path)
    arrays, support = _arrays(code), code.checks.support
    document = {
        "format": FORMAT,
        "code": dict(origin or {}),
        "n": code.n,
        "k": code.k,
        "distance": (bounds or distance(code)).as_dict(),
        "weights": _weights("check", support.row_weights) | _weights("qubit", support.column_weights),
        "matrices": {"file": path.with_suffix(".h5").name, "sha256": store.digests(arrays)},
        "curves": list(curves),
        "versions": {name: version(name) for name in ("qeccat-core", "qeccat-distance", "qeccat-certify")},
    }
    text = qc.to_json(document)
    store.write(path.with_suffix(".h5"), arrays)
    qc.write_atomically(path, text)
    return document


def _weights(name: str, weights: np.ndarray) -> dict[str, Any]:
    counts = sorted(Counter(weights.tolist()).items())
    return {f"max_{name}": int(weights.max(initial=0)), f"{name}s": {str(w): count for w, count in counts}}


def _arrays(code: qc.StabilizerCode) -> dict[str, np.ndarray]:
    matrices = {f"hints/factor_{number}": factor for number, factor in enumerate(code.factors or (), 1)}
    for group, operators in (
        ("checks", code.checks),
        ("logical_x", code.logical_x),
        ("logical_z", code.logical_z),
    ):
        matrices |= {f"{group}/x": operators.x, f"{group}/z": operators.z}
    arrays = {
        f"{name}/{part}": np.asarray(array)
        for name, matrix in matrices.items()
        for part, array in (("shape", matrix.shape), ("indptr", matrix.indptr), ("indices", matrix.indices))
    }
    if symmetries := [images for images in code.symmetries if np.shape(images) == (code.n,)]:
        arrays["hints/symmetries"] = np.array(symmetries, np.int32)
    if code.css_frame is not None and not code.is_css:
        arrays["hints/hadamards"] = np.flatnonzero(code.css_frame)
    return arrays
