# The public names. `__init__.py` reads these imports, and carries each out when its name is first used.
from qeccat_core import limits, terminal
from qeccat_core.cli.arguments import (
    Command,
    add_component_arguments,
    add_override_arguments,
    component_from_arguments,
    overrides_from_arguments,
)
from qeccat_core.codes.circuit import Operation, syndrome_round
from qeccat_core.codes.own_circuit import MemoryText, OwnCircuit
from qeccat_core.codes.paulis import Paulis
from qeccat_core.codes.schedule import Schedule
from qeccat_core.codes.stabilizer import Code, StabilizerCode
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
from qeccat_core.files import read_bytes, read_text, to_json, write_atomically, write_csv
from qeccat_core.gf2.sparse import BinaryMatrix
from qeccat_core.jobs.analysis.fits import Fit, Prediction
from qeccat_core.jobs.analysis.rates import per_cycle_per_logical
from qeccat_core.jobs.decoded import Task, decoding_task, proposed_decoder
from qeccat_core.jobs.experiment import Automatic, Consulting, Experiment
from qeccat_core.jobs.job import Job, Run
from qeccat_core.jobs.memory.job import measure_points
from qeccat_core.jobs.memory.point import MemoryPoint, memory_points
from qeccat_core.jobs.postselection import Postselection
from qeccat_core.jobs.results import Results, read_results
from qeccat_core.jobs.run import run
from qeccat_core.jobs.syntax import parse_assignment
from qeccat_core.model.abilities import (
    DecodesGraph,
    DefaultForLevels,
    HasCovariates,
    HasDerived,
    HasStrengths,
    Revised,
    ServesUnnamed,
    Standalone,
    TakesNoise,
    covariates_of,
    derived_of,
    is_standalone,
    strengths_of,
)
from qeccat_core.model.decoder import Assessing, CompiledDecoder, Converging, Decoder
from qeccat_core.model.faults import FaultModel, Pieces
from qeccat_core.model.graph import DecodingGraph, decoding_graph, with_pieces
from qeccat_core.model.memory import Memory
from qeccat_core.model.noise import LEVELS, TWO_QUBIT_PAULIS, Channels, Flips, NoiseModel, PauliChannel
from qeccat_core.model.rounds import ROUND_RULE, detector_rounds
from qeccat_core.model.sectors import ProblemDecoder, Sector
from qeccat_core.model.simulator import Problem, Simulator
from qeccat_core.model.sited import SiteProblem
from qeccat_core.model.sites import (
    Extensible,
    LocalNoise,
    NoisyRound,
    Site,
    bit_flip_chance,
    noisy_round,
    round_steps,
)
from qeccat_core.plugins.components import Configured, configure, create
from qeccat_core.plugins.describe import describe
from qeccat_core.plugins.hooks import Kind, Proposal, hookimpl
from qeccat_core.plugins.registry import Registry, registry
from qeccat_core.plugins.settings import require_preset_or, setting
from qeccat_core.plugins.versions import VERSION
from qeccat_core.runner.intervals import binomial_interval
from qeccat_core.runner.log import read_log
from qeccat_core.runner.measure import Request
from qeccat_core.runner.pools import Executor, Pool
from qeccat_core.runner.tasks import (
    Batch,
    Budget,
    Counts,
    Discarding,
    Method,
    Outcome,
    Plan,
    SampledTask,
    fingerprint,
)

__version__ = VERSION

__all__ = [
    "Assessing",
    "Automatic",
    "Batch",
    "BinaryMatrix",
    "Budget",
    "Channels",
    "Code",
    "Command",
    "CompiledDecoder",
    "Configured",
    "Consulting",
    "Converging",
    "Counts",
    "Decoder",
    "DecodesGraph",
    "DecodingError",
    "DecodingGraph",
    "DefaultForLevels",
    "Discarding",
    "Executor",
    "Experiment",
    "Extensible",
    "FaultModel",
    "Fit",
    "Flips",
    "HasCovariates",
    "HasDerived",
    "HasStrengths",
    "InputError",
    "Job",
    "Kind",
    "LEVELS",
    "LocalNoise",
    "Memory",
    "MemoryPoint",
    "MemoryText",
    "Method",
    "NoiseModel",
    "NoisyRound",
    "Operation",
    "Outcome",
    "OwnCircuit",
    "PauliChannel",
    "Paulis",
    "Pieces",
    "Plan",
    "Pool",
    "Postselection",
    "Prediction",
    "Problem",
    "ProblemDecoder",
    "Proposal",
    "ROUND_RULE",
    "Registry",
    "Request",
    "Results",
    "Revised",
    "Run",
    "RunError",
    "SampledTask",
    "Schedule",
    "Sector",
    "ServesUnnamed",
    "SettingError",
    "Simulator",
    "Site",
    "SiteProblem",
    "StabilizerCode",
    "Standalone",
    "TWO_QUBIT_PAULIS",
    "TakesNoise",
    "Task",
    "about_setting",
    "add_component_arguments",
    "add_override_arguments",
    "binomial_interval",
    "bit_flip_chance",
    "component_from_arguments",
    "configure",
    "covariates_of",
    "create",
    "decoding_graph",
    "decoding_task",
    "derived_of",
    "describe",
    "detector_rounds",
    "fingerprint",
    "hookimpl",
    "is_standalone",
    "limits",
    "listing",
    "located",
    "measure_points",
    "memory_points",
    "noisy_round",
    "overrides_from_arguments",
    "parse_assignment",
    "per_cycle_per_logical",
    "proposed_decoder",
    "read_bytes",
    "read_log",
    "read_results",
    "read_text",
    "registry",
    "require_preset_or",
    "round_steps",
    "run",
    "setting",
    "show",
    "strengths_of",
    "suggest",
    "syndrome_round",
    "terminal",
    "to_json",
    "with_pieces",
    "write_atomically",
    "write_csv",
]
