"""From the words of a command line to its command, and from its errors to an exit status."""

import argparse
import gc
import io
import os
import signal
import sys
import textwrap
import threading
from collections.abc import Sequence
from typing import NoReturn

from qeccat_core.errors import DecodingError, InputError, RunError
from qeccat_core.plugins.describe import summary
from qeccat_core.plugins.registry import registry
from qeccat_core.plugins.versions import VERSION
from qeccat_core.terminal import printable

_KEPT = "Finished batches are kept; the same command resumes."


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{self.prog}: {message}; see {self.prog} --help")


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    kept = f" {_KEPT}" if words[:1] == ["run"] else ""
    if argv is None and threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGTERM, signal.default_int_handler)  # a queue's time limit acts like Ctrl-C
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.encoding.lower().startswith("utf"):
        sys.stdout.reconfigure(errors="replace")  # as in a pipe on Windows, which has no Greek letters
    try:
        if argv is None:
            _load_plugins()
        status = _dispatch(words)
        sys.stdout.flush()
        return status
    except InputError as error:
        return _fail(2, str(error))
    except KeyboardInterrupt:
        return _fail(1, f"Interrupted.{kept}")
    except BrokenPipeError:  # as in `qeccat list | head`; Python would complain again at exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except OSError as error:
        return _fail(1, f"{error.filename}: {error.strerror}.{kept}" if error.filename else f"{error}.{kept}")
    except MemoryError:
        return _fail(1, f"Out of memory.{kept}")
    except (RunError, DecodingError) as error:
        return _fail(1, f"{error}.{kept}")


def _load_plugins() -> None:
    """Their objects last as long as the process, and searching them for garbage would slow every command."""
    gc.disable()
    try:
        registry()
        gc.freeze()
    finally:
        gc.enable()


def _fail(status: int, message: str) -> int:
    print(printable(message), file=sys.stderr)
    return status


def _dispatch(words: list[str]) -> int:
    if words[:1] == ["--version"]:
        print(f"qeccat {VERSION}")
        return 0
    if not words or words[0] in ("-h", "--help", "help"):
        print(_overview())
        return 0
    cls = registry().lookup("command", words[0]).component
    command = cls()
    parser = _Parser(prog=f"qeccat {words[0]}", description=cls.__doc__, allow_abbrev=False)
    command.add_arguments(parser)
    return command.run(parser.parse_intermixed_args(words[1:])) or 0


def _overview() -> str:
    lines = [
        "usage: qeccat COMMAND [ARGUMENTS]",
        "",
        "Quantum error correction with cat qubits.",
        "",
        "commands:",
    ]
    for name, cls in registry().components("command").items():
        lines += textwrap.wrap(summary(cls), 79, initial_indent=f"  {name:<12}", subsequent_indent=" " * 14)
    lines += ["", "qeccat COMMAND --help describes one, and qeccat --version prints the version."]
    return "\n".join(lines + what_to_install())


def what_to_install() -> list[str]:
    """Advice for an installation that cannot run an experiment yet."""
    missing = [kind for kind in ("code", "noise", "decoder") if not registry().offers(kind)]
    if not missing:
        return []
    lines = ["", "To run an experiment, install the distribution qeccat (everything), or at least:"]
    for kind in missing:
        choices = f"a {kind} plugin: {', '.join(registry().providers_of(kind))}"
        lines += textwrap.wrap(
            choices, 79, initial_indent="  ", subsequent_indent="    ", break_on_hyphens=False
        )
    return lines
