"""Quantum error correction with cat qubits: the protocols, the values that pass between them, and the runner.

The public names are those of `__init__.pyi`, and the modules `arrays`, `gf2`, `jit`, `limits`, `terminal` and
`testing`. Each loads on first use, so a name costs only its own layer and those below it.
"""

import ast as _ast
import importlib as _importlib
from importlib import resources as _resources

from qeccat_core.moved import keep_old_paths as _keep_old_paths

_HOMES = {
    name.asname or name.name: (node.module, name.name)
    for node in _ast.parse(_resources.files(__name__).joinpath("__init__.pyi").read_text("utf-8")).body
    if isinstance(node, _ast.ImportFrom)
    for name in node.names
}
_HOMES["__version__"] = _HOMES["VERSION"]

__all__ = sorted(_HOMES.keys() - {"VERSION", "__version__"})

_keep_old_paths()


def __getattr__(name: str) -> object:
    home, own_name = _HOMES.get(name, (__name__, name))
    if home != __name__:
        globals()[name] = vars(_importlib.import_module(str(home)))[own_name]
        return globals()[name]
    try:
        return _importlib.import_module(f"{__name__}.{name}")
    except ModuleNotFoundError as error:
        if error.name != f"{__name__}.{name}":
            raise
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}") from None


def __dir__() -> list[str]:
    return sorted({*globals(), *_HOMES})
