"""An experiment's circuits and error models, for other tools."""

import re
from argparse import ArgumentParser, Namespace
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import qeccat_core as qc
from qeccat_stim.circuits import circuit_text
from qeccat_stim.models import analyse
from qeccat_stim.simulators import Frame, Tableau, own_files, with_noise

if TYPE_CHECKING:
    import stim

INDEX = "circuits.json"
_FORMAT = 1
_DESCRIBED = ("code", "noise", "level", "basis", "joint", "rounds", "n", "distance", "qubits")


def memory_circuit(memory: qc.Memory) -> "stim.Circuit":
    """The circuit of a memory experiment at any level, with detectors at the coordinates (check, round)."""
    import stim

    return stim.Circuit(circuit_text(memory))


def error_model(memory: qc.Memory) -> "stim.DetectorErrorModel":
    """The error model of `memory_circuit`, in pieces for matching if Stim can split every fault."""
    return analyse(circuit_text(memory), decompose=True)


def export(
    experiment: str | Path | Mapping[str, Any], out: str | Path, *, overrides: Mapping[str, Any] | None = None
) -> list[Path]:
    """Write a .stim and a .dem file for each distinct circuit of an experiment's [memory], and an index.

    The experiment is a file or its tables, as for `qeccat_core.run`. Returns the paths written.
    """
    if isinstance(experiment, Mapping):
        loaded = qc.Experiment(experiment, overrides=overrides)
    else:
        loaded = qc.Experiment.read(experiment, overrides)
    folder, written, index = Path(out), [], []
    with qc.located(str(loaded.path or "")):
        for number, point in enumerate(_distinct_points(loaded), 1):
            texts, stem = _texts(point), _stem(number, point)
            try:
                folder.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                raise qc.InputError(f"cannot make the folder {folder}: {error.strerror}") from None
            for suffix, text in texts.items():
                written.append(folder / f"{stem}.{suffix}")
                qc.write_atomically(written[-1], text.rstrip("\n") + "\n")
            about = point.about()
            index.append({suffix: f"{stem}.{suffix}" for suffix in texts} | {k: about[k] for k in _DESCRIBED})
    qc.write_atomically(folder / INDEX, qc.to_json({"format": _FORMAT, "circuits": index}))
    return [*written, folder / INDEX]


def _distinct_points(experiment: qc.Experiment) -> list[qc.MemoryPoint]:
    """Points that differ in their decoder or budget alone share a circuit, so no decoder is needed."""
    if "memory" not in experiment:
        raise qc.InputError("there is no [memory] table, so there is no circuit to export")
    points: dict[str, qc.MemoryPoint] = {}
    for parts in experiment.expand("memory"):
        point = qc.MemoryPoint(parts)
        points.setdefault(qc.to_json(point.source | ({"simulator": None} if point.memory else {})), point)
    return list(points.values())


def _texts(point: qc.MemoryPoint) -> dict[str, str]:
    """By suffix. The circuit is our own text, as Stim would print its probabilities to six digits."""
    import stim

    simulator = point.parts["simulator"]
    if point.memory:
        with point.parts["noise"].blamed():
            text = circuit_text(point.memory)
        return {"stim": text, "dem": str(analyse(text, decompose=True))}
    with simulator.blamed():
        if not isinstance(simulator.component, Frame | Tableau):
            raise qc.InputError("its circuit is not one of Stim's, so it cannot be exported")
        circuit, dem = own_files(simulator.component)
        if "noise" in point.parts:
            circuit, _ = with_noise(circuit, point.parts["noise"].component)
        texts = {"stim": circuit.text} if circuit else {}
        if dem:
            return texts | {"dem": dem.text}
        unrolled, gauge = stim.Circuit(texts["stim"]).flattened(), simulator.component.allow_gauge_detectors
        return texts | {"dem": str(analyse(unrolled, decompose=True, allow_gauge_detectors=gauge))}


def _stem(number: int, point: qc.MemoryPoint) -> str:
    """key=value pairs, which sinter's `--metadata_func auto` reads."""
    pairs: dict[str, object] = {"i": number}
    if memory := point.memory:
        pairs |= {"code": point.parts["code"].name, "d": memory.code.distance}
    if noise := point.parts.get("noise"):
        strengths = qc.strengths_of(noise.component)
        pairs |= {"noise": noise.name} | {key: noise.table.get(key) for key in strengths[:1]}
    if memory:
        pairs |= {"basis": memory.basis, "rounds": memory.rounds}
    named = (f"{key}={value}" for key, value in pairs.items() if value is not None)
    return ",".join(re.sub(r"[^\w.=+-]", "_", pair)[:40] for pair in named)


class ExportCommand:
    """Write an experiment's circuits and error models as Stim files."""

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE", help="a TOML experiment with a [memory] table")
        parser.add_argument("--out", metavar="DIR", help="the folder to write (default: circuits/FILE)")
        qc.add_override_arguments(parser)

    def run(self, arguments: Namespace) -> None:
        folder = arguments.out or Path("circuits", Path(arguments.file).stem)
        for path in export(arguments.file, folder, overrides=qc.overrides_from_arguments(arguments)):
            print(qc.terminal.printable(path))
