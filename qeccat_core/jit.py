"""The decorator behind every numba kernel. Importing this module loads numba."""

import contextlib
import hashlib
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache
from numba.extending import intrinsic

__all__ = ["inline", "kernel", "popcount", "trailing_zeros"]

F = TypeVar("F", bound=Callable[..., Any])


def _digest(paths: Iterable[Path]) -> str:
    digest = hashlib.sha256()
    for path in paths:
        with contextlib.suppress(OSError):
            digest.update(path.read_bytes())
    return digest.hexdigest()


class _ForgivingCache(FunctionCache):
    """A damaged or unwritable cache costs a compilation, never the run."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        # numba watches the kernel's own file alone, but the cached code holds every kernel that it calls.
        callees = [*sorted(Path(function.__code__.co_filename).parent.glob("*.py")), Path(__file__)]
        self._cache_file._source_stamp = self._cache_file._source_stamp, _digest(callees)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except OSError:
            pass
        except Exception:  # saving reads the index first, so a damaged one is replaced
            self.flush()


def kernel(function: F) -> F:
    """Compile `function` on first use, and cache it on disk wherever numba can write.

    A change to any module in the same folder makes the cache stale.
    """
    compiled: Any = numba.njit(nogil=True, error_model="numpy")(function)
    if hasattr(compiled, "_cache"):  # absent under NUMBA_DISABLE_JIT
        try:
            compiled._cache = _ForgivingCache(function)
        except RuntimeError:  # neither the package nor the home folder is writable
            pass
    return cast(F, compiled)


def inline(function: F) -> F:
    """Compile a small helper into each kernel that calls it."""
    return cast(F, numba.njit(inline="always", error_model="numpy")(function))


@intrinsic
def _popcount(context: Any, word: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.ctpop(args[0])

    return numba.int64(numba.uint64), emit


@intrinsic
def _trailing_zeros(context: Any, word: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], context.get_constant(numba.boolean, False))

    return numba.int64(numba.uint64), emit


popcount = cast(Callable[[Any], int], _popcount)
"""Inside a kernel: the number of set bits of a uint64."""

trailing_zeros = cast(Callable[[Any], int], _trailing_zeros)
"""Inside a kernel: the index of the lowest set bit of a uint64; 64 for zero."""
