"""numpy's .npy, and .npz from numpy or scipy. Each size is checked before anything of that size is made."""

import io
import math
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np
from numpy.typing import NDArray

import qeccat_core as qc
from qeccat_custom.text import require_dense_size, require_shape

NPY, ZIP = b"\x93NUMPY", b"PK\x03\x04"
_MEMBERS = 1000


@contextmanager
def _damage(kind: str) -> Iterator[None]:
    """numpy, scipy and zipfile raise a dozen types of error for a damaged file."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except qc.InputError:
        raise
    except Exception as error:
        raise qc.InputError(f"is a damaged {kind} file: {qc.show(str(error), 100)}") from None


def parse_npy(data: bytes) -> qc.BinaryMatrix:
    with _damage(".npy"):
        return _dense(_array(data))


def _array(data: bytes) -> NDArray[np.generic]:
    """A view of the bytes: nothing is allocated, whatever the header claims."""
    stream, npy = io.BytesIO(data[:20_000]), np.lib.format
    old = npy.read_magic(stream)[0] == 1
    shape, fortran, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(stream)
    if dtype.hasobject:
        raise qc.InputError(
            "holds pickled Python objects, which are never loaded; "
            "save a numeric array, or a sparse matrix with scipy.sparse.save_npz"
        )
    size, present = math.prod(shape), len(data) - stream.tell()
    if size * dtype.itemsize != present or min(shape, default=0) < 0:
        raise qc.InputError(
            f"its header claims the shape {qc.show(shape)}, but {present:,} bytes of data follow"
        )
    return np.frombuffer(data, dtype, size, stream.tell()).reshape(shape, order="F" if fortran else "C")


def _dense(array: NDArray[np.generic]) -> qc.BinaryMatrix:
    if array.ndim == 2 and array.dtype.kind in "biuf":
        require_shape(array.shape[0], array.shape[1], int(np.count_nonzero(array)))
    return qc.BinaryMatrix(array, name="the array")


def npz_names(data: bytes) -> list[str]:
    qc.limits.require("files in the archive", data.count(b"PK\x01\x02"), _MEMBERS)
    with _damage(".npz"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        return [name.removesuffix(".npy") for name in archive.namelist()]


def parse_npz(data: bytes, wanted: Sequence[str]) -> qc.BinaryMatrix:
    """A scipy sparse matrix, the only array, or the array that has one of the `wanted` names."""
    qc.limits.require("files in the archive", data.count(b"PK\x01\x02"), _MEMBERS)
    with _damage(".npz"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = {member.filename.removesuffix(".npy"): member for member in archive.infolist()}
        if not all(member.filename.endswith(".npy") for member in members.values()):
            raise qc.InputError(
                "is a zip archive or a spreadsheet, not a .npz file; unpack it, or save it as CSV"
            )
        unpacked = sum(member.file_size for member in members.values())
        qc.limits.require("bytes once unpacked", unpacked, qc.limits.FILE_BYTES)

        def load(name: str) -> NDArray[np.generic]:
            if members[name].compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise qc.InputError("is compressed in a way that numpy never uses; save it again with numpy")
            with archive.open(members[name]) as file:
                return _array(file.read(members[name].file_size))

        if {"format", "shape", "data"} <= members.keys():
            for name in members:
                qc.limits.require(
                    f"stored entries in {qc.show(name)}", load(name).size, qc.limits.CHECK_ENTRIES
                )
            height, width = load("shape").tolist()
            require_shape(height, width)
            return _sparse(data)
        chosen = [name for name in members if len(members) == 1 or name.lower() in wanted]
        if len(chosen) != 1:
            way_out = f", or name it {wanted[0]}" if wanted else ""
            raise qc.InputError(f"holds the arrays {qc.show(list(members))}; save the matrix alone{way_out}")
        return _dense(load(chosen[0]))


def _sparse(data: bytes) -> qc.BinaryMatrix:
    import scipy.sparse

    matrix = scipy.sparse.load_npz(io.BytesIO(data))
    if matrix.format in ("csr", "csc", "bsr"):  # scipy's compiled code trusts the indices
        if np.any(matrix.indptr[1:] < matrix.indptr[:-1]):
            raise ValueError("indptr must not decrease")
        matrix.check_format(full_check=True)
    return qc.BinaryMatrix(matrix)


def format_npy(matrix: qc.BinaryMatrix) -> bytes:
    require_dense_size(math.prod(matrix.shape) + 128)  # with the header
    stream = io.BytesIO()
    np.save(stream, matrix.toarray())
    return stream.getvalue()


def format_npz(matrix: qc.BinaryMatrix) -> bytes:
    import scipy.sparse

    stream = io.BytesIO()
    ones = np.ones(matrix.nnz, np.uint8)
    scipy.sparse.save_npz(
        stream, scipy.sparse.csr_matrix((ones, matrix.indices, matrix.indptr), matrix.shape)
    )
    return stream.getvalue()
