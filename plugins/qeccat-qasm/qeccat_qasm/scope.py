"""A program's names, and how much is known of their values before it runs."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import attrs

import qeccat_core as qc


@attrs.frozen
class Unknown:
    """A value that only a run decides. It comes from `name`, and waits for the measurements on `wires`."""

    name: str
    wires: frozenset[int] = frozenset()


@attrs.frozen
class Qubits:
    """A register, or with `single` one qubit, which a gate may pair with each of a register's."""

    wires: Sequence[int]
    single: bool = False


Number = int | float
Value = Number | Unknown | Qubits | tuple["Value", ...]


class Kind(NamedTuple):
    """A classical type: "int", "uint", "bit", "bool", "float", "angle" or "other", and its width in bits."""

    name: str = "other"
    bits: int | None = None

    def cast(self, value: Value) -> Value:
        if isinstance(value, tuple):
            return tuple(map(self.cast, value))
        if not isinstance(value, int | float) or self.name == "other":
            return value
        if self.name == "bool":
            return bool(value)
        if self.name == "float":
            return float(value)
        if self.name == "angle":
            if self.bits is None or self.bits > 52:
                return value % math.tau
            return round(value / math.tau * 2**self.bits) % 2**self.bits * math.tau / 2**self.bits
        if self.bits is None:
            return int(value)
        lowest = -(1 << self.bits - 1) if self.name == "int" else 0
        return (int(value) - lowest) % (1 << self.bits) + lowest


@attrs.define
class Variable:
    """`wires` carry the times at which its bits were measured. `read` says whether anything has used it."""

    value: Value
    kind: Kind = Kind()
    wires: Sequence[int] = ()
    constant: bool = False
    read: bool = False


@attrs.define
class Frame:
    """The names of one block, whose `role` is "program", "gate", "call", "loop", "turn" or "block".

    unsure:  what follows in it may not run.
    changes: counts the changes to its variables, and to `unsure`.
    """

    role: str
    names: dict[str, Variable] = attrs.field(factory=dict)
    unsure: bool = False
    changes: int = 0


_CONSTANTS = {"pi": math.pi, "π": math.pi, "tau": math.tau, "τ": math.tau, "euler": math.e, "ℇ": math.e}
NESTING = 100


class Scope:
    def __init__(self) -> None:
        self.frames = [Frame("program", {name: Variable(x, constant=True) for name, x in _CONSTANTS.items()})]

    @contextmanager
    def entered(self, frame: Frame) -> Iterator[Frame]:
        qc.limits.require("gates, subroutines and blocks inside each other", len(self.frames), NESTING)
        self.frames.append(frame)
        try:
            yield frame
        finally:
            self.frames.pop()

    def declare(self, name: str, variable: Variable) -> None:
        names = self.frames[-1].names
        if name in names and name not in _CONSTANTS:
            raise qc.InputError(f"{qc.show(name)} is declared twice")
        names[name] = variable

    def _find(self, name: str) -> tuple[int, Variable]:
        frames = self.frames
        for depth in range(len(frames) - 1, 0, -1):
            frame = frames[depth]
            if name in frame.names:
                return depth, frame.names[name]
            if frame.role in ("gate", "call"):
                break
        if (variable := frames[0].names.get(name)) is None:
            raise qc.InputError(f"{qc.show(name)} is not declared")
        if not variable.constant and any(frame.role == "gate" for frame in frames):
            raise qc.InputError(f"a gate cannot use {qc.show(name)}; pass it as an argument")
        return 0, variable

    def read(self, name: str) -> Variable:
        variable = self._find(name)[1]
        variable.read = True
        return variable

    def assign(self, name: str, value: Value) -> None:
        """An assignment that may not run leaves its variable unknown."""
        depth, variable = self._find(name)
        if variable.constant or isinstance(variable.value, Qubits):
            raise qc.InputError(f"{qc.show(name)} cannot be assigned to")
        if isinstance(value, Unknown) or any(frame.unsure for frame in self.frames[depth + 1 :]):
            value = Unknown(name)
        value = variable.kind.cast(value)
        self.frames[depth].changes += value != variable.value
        variable.value = value

    def surely_leaves(self, role: str) -> bool:
        """Whether a jump out of the nearest such frame is certain. If not, nor is the rest of it."""
        depth = max((at for at, frame in enumerate(self.frames) if frame.role == role), default=None)
        if depth is None:
            raise qc.InputError(f"there is no {role} to leave here")
        if not any(frame.unsure for frame in self.frames[depth + 1 :]):
            return True
        self.frames[depth].changes += not self.frames[depth].unsure
        self.frames[depth].unsure = True
        return False

    @property
    def changes(self) -> int:
        return sum(frame.changes for frame in self.frames)
