"""The folder of a run: one run at a time, and no file left over that looks current."""

import contextlib
import os
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

from qeccat_core.errors import InputError
from qeccat_core.files import write_atomically

_LOCK = ".lock"
_EARLIER = "earlier"


@contextlib.contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Create the folder, and hold it. The system lets go of the lock if the process dies."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        descriptor = os.open(folder / _LOCK, os.O_RDWR | os.O_CREAT, 0o666)
    except OSError as error:
        cause = "it is a file" if folder.is_file() else error.strerror
        raise InputError(
            f"{folder}: cannot write results there: {cause}; choose a folder with --out"
        ) from None
    try:
        if not os.access(folder, os.W_OK):
            raise InputError(
                f"{folder}: cannot write results there: it is read-only; choose a folder with --out"
            )
        if not _try_lock(descriptor):
            raise InputError(
                f"{folder}: another run is using it; wait for that one, or choose a folder with --out"
            )
        for draft in folder.glob(".*.????????.tmp"):  # left by a run that was killed while writing
            draft.unlink(missing_ok=True)
        yield
    finally:
        os.close(descriptor)


def _try_lock(descriptor: int) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    except OSError:  # some cluster file systems have no locks; the log's checksums still hold there
        pass
    return True


def set_aside(folder: Path, names: Iterable[str]) -> None:
    """Move outputs of an earlier experiment, which this one does not replace, into a subfolder."""
    for name in names:
        if Path(name).name == name and (folder / name).is_file():
            (folder / _EARLIER).mkdir(exist_ok=True)
            os.replace(folder / name, folder / _EARLIER / name)


def keep_copy(folder: Path, name: str) -> None:
    """Copy a file that is about to be replaced, if there is one, into that subfolder."""
    if (folder / name).is_file():
        (folder / _EARLIER).mkdir(exist_ok=True)
        write_atomically(folder / _EARLIER / name, (folder / name).read_bytes())
