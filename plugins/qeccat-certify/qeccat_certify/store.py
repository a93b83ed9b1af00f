"""The HDF5 file beside a certificate: named integer arrays, read only after their sizes have been checked."""

import hashlib
import io
import math
from collections.abc import Mapping
from pathlib import Path

import h5py
import numpy as np
from numpy.typing import NDArray

import qeccat_core as qc
from qeccat_core.arrays import Numbers

Arrays = dict[str, Numbers]

GROUPS = ("checks", "logical_x", "logical_z", "hints")
MAX_NUMBERS = 60_000_000  # in the whole file
MAX_OBJECTS = 100
MAX_CHUNKS = 10_000  # in one array
MAX_EXPANSION = 1100  # gzip shrinks nothing further than this
FILTERS = {h5py.h5z.FILTER_DEFLATE, h5py.h5z.FILTER_SHUFFLE, h5py.h5z.FILTER_FLETCHER32}


def digests(arrays: Mapping[str, NDArray[np.integer]]) -> dict[str, str]:
    """For each group, the SHA-256 of its arrays as little-endian int64, in the order of their names."""
    hashes = {group: hashlib.sha256() for group in GROUPS}
    for name in sorted(arrays):
        hashes[name.partition("/")[0]].update(arrays[name].astype("<i8").tobytes())
    return {group: value.hexdigest() for group, value in hashes.items()}


def write(path: Path, arrays: Arrays) -> None:
    if (numbers := sum(array.size for array in arrays.values())) > MAX_NUMBERS:
        raise qc.InputError(f"the code needs {numbers:,} numbers, but a certificate holds {MAX_NUMBERS:,}")
    content = io.BytesIO()
    # The oldest layout with checksummed headers.
    with h5py.File(content, "w", libver=("v108", "v108")) as file:
        for name, array in arrays.items():
            packing = (
                {"compression": "gzip", "compression_opts": 1, "shuffle": True} if array.size > 1000 else {}
            )
            file.create_dataset(name, data=array.astype("<i4"), track_times=False, **packing)
    qc.write_atomically(path, content.getvalue())


def read(path: Path) -> Arrays:
    content = qc.read_bytes(path)
    with qc.located(str(path)):
        try:
            with h5py.File(io.BytesIO(content), "r") as file:
                datasets = _datasets(file)
                numbers = sum(_size(name, dataset) for name, dataset in datasets.items())
                if numbers > min(MAX_NUMBERS, MAX_EXPANSION * len(content)):
                    raise qc.InputError(
                        f"claims {numbers:,} numbers in {len(content):,} bytes; a certificate "
                        f"stores all of its numbers, and at most {MAX_NUMBERS:,}"
                    )
                return {name: dataset[...].astype(np.int64) for name, dataset in datasets.items()}
        except qc.InputError:
            raise
        except Exception as error:  # h5py reports damage as OSError, KeyError, RuntimeError and more
            reason = " ".join(str(error).split())[:120]
            raise qc.InputError(f"is damaged, or is not an HDF5 file ({reason}); get a fresh copy") from None


def _datasets(file: h5py.File) -> dict[str, h5py.Dataset]:
    datasets, waiting, seen = {}, [group for group in GROUPS if file.id.links.exists(group.encode())], 0
    while waiting:
        name = waiting.pop()
        if not isinstance(file.get(name, getlink=True), h5py.HardLink):
            raise qc.InputError(f"{name!a} is a link; a certificate must hold its own data")
        item = file[name]
        seen += 1 + (len(item) if isinstance(item, h5py.Group) else 0)
        if seen > MAX_OBJECTS:
            raise qc.InputError("holds far more groups and arrays than a certificate has")
        if isinstance(item, h5py.Group):
            waiting += [f"{name}/{child}" for child in item]
        else:
            datasets[name] = item
    return datasets


def _size(name: str, dataset: h5py.Dataset) -> int:
    """The numbers that reading it would unpack."""
    if dataset.dtype.kind not in "iu" or dataset.shape is None:
        raise qc.InputError(f"{name!a} must hold integers, but its type is {dataset.dtype}")
    settings = dataset.id.get_create_plist()
    filters = {settings.get_filter(index)[0] for index in range(settings.get_nfilters())}
    if dataset.is_virtual or dataset.external or not filters <= FILTERS:
        raise qc.InputError(f"{name!a} must be stored in this file, plainly or with gzip")
    size, chunk = math.prod(dataset.shape), math.prod(dataset.chunks or dataset.shape)
    if size > MAX_NUMBERS:
        raise qc.InputError(
            f"{name!a} claims {size:,} numbers, but a certificate holds at most {MAX_NUMBERS:,}"
        )
    if size > MAX_CHUNKS * chunk:
        raise qc.InputError(f"{name!a} is cut into more than {MAX_CHUNKS:,} chunks")
    return max(size, chunk)
