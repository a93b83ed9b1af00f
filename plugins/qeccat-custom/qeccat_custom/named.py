"""Choosing the checks among a file's named matrices, and holding them to the n and k that it states."""

from collections.abc import Callable, Mapping

import qeccat_core as qc
from qeccat_custom.contents import Contents, Matrix, Pair, as_matrix, as_operators, role_of
from qeccat_tables import fold_name

Reader = Callable[[], Contents | None]  # None for an empty list

_WEAK = ("g", "q", "s")  # beside a matrix with a clearer name, G is the generator matrix


def choose(readers: Mapping[str, Reader]) -> Contents:
    """Only the matrices that are named as checks are read."""
    for name in (name for name, read in readers.items() if "gauge" in name.lower() and read()):
        raise qc.InputError(f"has {qc.show(name)}, but subsystem codes cannot be read; fix a gauge first")
    (x_name, x), (z_name, z), (name, whole) = (_with_role(readers, role) for role in ("x", "z", ""))
    if x is None and z is None:
        if whole is None:
            raise qc.InputError(
                f"has no checks{' among ' + qc.show(list(readers), 100) if readers else ''}; "
                'name them "hx" and "hz", or "stabilizers", or "H"'
            )
        return whole
    if not x_name or not z_name:
        for other in (other for other in readers if role_of(other) is None and not _is_logical(other)):
            raise qc.InputError(
                f"has {qc.show(x_name or z_name)} and {qc.show(other)}; name the second "
                f'"h{"z" if x_name else "x"}" if it holds checks, and else remove it'
            )
    pair = Pair(_half(x_name, x, "x"), _half(z_name, z, "z"))
    if x_name and z_name:  # an empty list stands for no checks of that type
        none = qc.BinaryMatrix.zeros(0, next(filter(None, pair)).shape[1])
        pair = Pair(pair.x or none, pair.z or none)
    if whole is None or fold_name(name) in _WEAK:
        return pair
    if isinstance(whole, qc.Paulis) and (whole.x, whole.z) == pair:  # the halves of a code that is not CSS
        return whole
    if isinstance(whole, qc.Paulis) or "stab" in name.lower():
        _require_same_code(pair, name, whole)
    return pair


def _is_logical(name: str) -> bool:
    return "logical" in name.lower() or fold_name(name) in ("l", "lx", "lz", "xl", "zl", "observables")


def _with_role(readers: Mapping[str, Reader], role: str) -> tuple[str, Contents | None]:
    names = [name for name in readers if role_of(name) == role]
    names = [name for name in names if fold_name(name).strip("xz") not in _WEAK] or names
    found = [readers[name]() for name in names]
    if any(each != found[0] for each in found[1:]):
        raise qc.InputError(f"{qc.listing(map(qc.show, names))} name the same checks, but differ; keep one")
    return (names[0], found[0]) if names else ("", None)


def _half(name: str, found: Contents | None, role: str) -> qc.BinaryMatrix | None:
    if isinstance(found, qc.Paulis):
        own, other = (found.x, found.z) if role == "x" else (found.z, found.x)
        if other.nnz:
            raise qc.InputError(f"{qc.show(name)} may hold only the letters I and {role.upper()}")
        return own
    return None if found is None else as_matrix(found)


def _rank(*blocks: qc.BinaryMatrix) -> int:
    from qeccat_core.gf2 import BitMatrix

    return BitMatrix(qc.BinaryMatrix.vstack(blocks)).rank()


def _require_same_code(pair: Pair, name: str, whole: Contents) -> None:
    with qc.located(qc.show(name)):
        both = [qc.BinaryMatrix.hstack([each.x, each.z]) for each in map(as_operators, (pair, whole))]
    if both[0].shape[1] != both[1].shape[1] or not _rank(both[0]) == _rank(both[1]) == _rank(*both):
        raise qc.InputError(f"{qc.show(name)} gives another code than the X and Z checks beside it; keep one")


def with_stated(found: Contents, stated: Mapping[str, int]) -> Contents:
    """`stated` has n, k, both or neither. They also tell whether a lone matrix is [X | Z]."""
    if not stated:
        return found
    if isinstance(found, Matrix):
        matrix = found.grid.matrix
        rank = _rank(matrix) if "k" in stated else 0
        sizes = {"qubits": matrix.shape[1]} | ({} if matrix.shape[1] % 2 else {"xz": matrix.shape[1] // 2})
        for order, n in sizes.items():
            if stated.get("n", n) == n and stated.get("k", n - rank) == n - rank:
                return found._replace(order=order if order == "qubits" else "both")
        n = sizes.get("xz", 0) if sizes.get("xz") == stated.get("n", 0) else matrix.shape[1]
        actual = {"n": n, "k": n - rank}
    else:
        code = qc.StabilizerCode(as_operators(found))
        actual = {"n": code.n, "k": code.k if "k" in stated else 0}
    for key in (key for key in "nk" if key in stated and stated[key] != actual[key]):
        raise qc.InputError(
            f"states {key} = {qc.show(stated[key])}, but its checks give {key} = {actual[key]}; "
            f"correct the checks or {key}"
        )
    return found
