"""Quantum error correction with cat qubits: the protocols, the values that pass between them, and the runner.

The public names are those below, and the modules `gf2`, `jit`, `limits`, `terminal` and `testing`.
"""

from qeccat_core import limits, terminal
from qeccat_core.analysis.fits import Fit, Prediction
from qeccat_core.analysis.rates import binomial_interval, per_cycle_per_logical
from qeccat_core.cli.arguments import (
    add_component_arguments,
    add_override_arguments,
    component_from_arguments,
    overrides_from_arguments,
)
from qeccat_core.codes.circuit import Operation, syndrome_round
from qeccat_core.codes.paulis import Paulis
from qeccat_core.codes.schedule import Schedule
from qeccat_core.codes.stabilizer import StabilizerCode
from qeccat_core.decoding.compiled import CompiledDecoder
from qeccat_core.decoding.faults import FaultModel, Pieces
from qeccat_core.decoding.graph import DecodingGraph, decoding_graph, with_pieces
from qeccat_core.errors import (
    DecodingError,
    InputError,
    RunError,
    SettingError,
    about_setting,
    listing,
    located,
    show,
    suggest,
)
from qeccat_core.experiments.experiment import Experiment
from qeccat_core.experiments.results import Results, read_results
from qeccat_core.experiments.run import Run, run
from qeccat_core.experiments.syntax import parse_assignment
from qeccat_core.files import read_bytes, read_text, to_json, write_atomically, write_csv
from qeccat_core.matrix import BinaryMatrix
from qeccat_core.memory.job import memory_points
from qeccat_core.memory.problem import Memory, Problem, ProblemDecoder, Sector
from qeccat_core.memory.setup import MemoryPoint
from qeccat_core.noise import LEVELS, TWO_QUBIT_PAULIS, Channels, Flips, PauliChannel
from qeccat_core.plugins.components import Configured, configure, create
from qeccat_core.plugins.describe import describe
from qeccat_core.plugins.hooks import Kind, hookimpl
from qeccat_core.plugins.registry import Registry, registry
from qeccat_core.plugins.settings import require_preset_or, setting
from qeccat_core.plugins.versions import VERSION
from qeccat_core.protocols import (
    Code,
    Command,
    Decoder,
    Executor,
    Job,
    Method,
    NoiseModel,
    Plan,
    Pool,
    Simulator,
)
from qeccat_core.runner.log import read_log
from qeccat_core.runner.task import Batch, Budget, Outcome, Task

__version__ = VERSION

__all__ = [
    "Batch",
    "BinaryMatrix",
    "Budget",
    "Channels",
    "Code",
    "Command",
    "CompiledDecoder",
    "Configured",
    "Decoder",
    "DecodingError",
    "DecodingGraph",
    "Executor",
    "Experiment",
    "FaultModel",
    "Fit",
    "Flips",
    "InputError",
    "Job",
    "Kind",
    "LEVELS",
    "Memory",
    "MemoryPoint",
    "Method",
    "NoiseModel",
    "Operation",
    "Outcome",
    "PauliChannel",
    "Paulis",
    "Pieces",
    "Plan",
    "Pool",
    "Prediction",
    "Problem",
    "ProblemDecoder",
    "Registry",
    "Results",
    "Run",
    "RunError",
    "Schedule",
    "Sector",
    "SettingError",
    "Simulator",
    "StabilizerCode",
    "TWO_QUBIT_PAULIS",
    "Task",
    "about_setting",
    "add_component_arguments",
    "add_override_arguments",
    "binomial_interval",
    "component_from_arguments",
    "configure",
    "create",
    "decoding_graph",
    "describe",
    "hookimpl",
    "limits",
    "listing",
    "located",
    "memory_points",
    "overrides_from_arguments",
    "parse_assignment",
    "per_cycle_per_logical",
    "read_bytes",
    "read_log",
    "read_results",
    "read_text",
    "registry",
    "require_preset_or",
    "run",
    "setting",
    "show",
    "suggest",
    "syndrome_round",
    "terminal",
    "to_json",
    "with_pieces",
    "write_atomically",
    "write_csv",
]
