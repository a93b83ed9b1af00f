"""The `monitor` job."""

import itertools
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, ClassVar

import attrs

import qeccat_core as qc
from qeccat_coherence.files import FORMATS, MOST_BITS, read_records
from qeccat_coherence.layout import Bits, steady_rounds
from qeccat_coherence.monitor import MOST_DETECTORS, Monitor
from qeccat_coherence.verdicts import DECISIONS, FILTERS, Rules, Verdict

_FORMAT = 1
_SOURCES = ("code", "noise", "simulator")
_DEFAULT_ROUNDS = 1000
_GRAPH_ROUNDS = 3  # enough for one round's faults, with neither end of the shot in the way
_MOST_ROUNDS = 2_000_000  # each has a row in the table
_SPANS_PRINTED = 12


@attrs.frozen(kw_only=True)
class MonitorJob(Rules):
    """Watches a stream of syndromes, simulated or from a file, and gives each round permit, defer or deny.

    Three filters decide: the minimum cut of the decoding graph, a shift in the detection rates, and a
    sequential test that is valid whenever it is stopped. The graph needs [code] and [noise], or a simulator's
    own circuit. The first and the last round of each shot are left out.
    In Stim, a detector's round is t in its coordinates (x, t) or (x, y, t, ...), and t must never decrease.
    """

    uses: ClassVar[tuple[str, ...]] = _SOURCES
    after: ClassVar[tuple[str, ...]] = ()

    file: Path | None = qc.setting(None, "the stream; without it the stream is simulated")
    format: str | None = qc.setting(None, "of the file; by default found from it", choices=FORMATS)
    outcomes: bool = qc.setting(False, "the file's rows are the checks' outcomes, not their changes")
    detectors: int | None = qc.setting(
        None, "in a round, for a b8 or dets file without [code]", minimum=1, maximum=MOST_DETECTORS
    )
    rounds: int | None = qc.setting(
        None,
        f"noisy rounds in a shot, by default {_DEFAULT_ROUNDS}; with a file, its rows are whole shots",
        minimum=2,
        maximum=qc.limits.ROUNDS,
    )
    shots: int = qc.setting(1, "simulated shots, watched one after another", minimum=1, maximum=_MOST_ROUNDS)
    level: str = qc.setting("circuit", "which operations are noisy", choices=qc.LEVELS[1:])
    basis: str = qc.setting("both", "the checks that have detectors", choices=("x", "z", "both"))

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        for key in ("format", "outcomes", "detectors"):
            if self.file is None and getattr(self, key):
                raise qc.SettingError(key, getattr(self, key), "it describes a file, and none is given")
        if self.file is not None and self.shots > 1:
            raise qc.SettingError("shots", self.shots, "the file decides their number")

    @classmethod
    def prepare(cls, experiment: qc.Experiment) -> Callable[[qc.Run], None]:
        streams = [_Stream(parts, experiment.seed) for parts in experiment.expand("monitor")]
        return lambda run: _run(run, streams)


class _Stream:
    def __init__(self, parts: Mapping[str, qc.Configured], seed: int) -> None:
        self.parts, self._seed = parts, seed
        self.settings = settings = parts["monitor"].component
        self._own_circuit = "simulator" in parts and qc.is_standalone(parts["simulator"].component)
        self.problem = self._prepare() if settings.file is None or set(parts) & set(_SOURCES) else None
        with parts["monitor"].blamed():
            rules = {key: getattr(settings, key) for key in attrs.fields_dict(Rules)}
            self._rounds = None if settings.file is None else self._read()
            if self._rounds is not None:
                self.monitor = Monitor(self.problem or self._rounds.shape[1], seed=seed, **rules)
                qc.limits.require("rounds", len(self._rounds), _MOST_ROUNDS)
            else:
                assert self.problem is not None
                self.monitor = Monitor(self.problem, seed=seed, **rules)
                events = settings.shots * self.problem.num_detectors
                qc.limits.require("detection events", events, MOST_BITS)
                qc.limits.require("rounds", events // self.monitor.detectors, _MOST_ROUNDS)

    def _prepare(self) -> qc.Problem:
        settings, table = self.settings, dict[str, Any](name="memory")
        if not self._own_circuit:
            for kind in ("code", "noise"):
                if kind not in self.parts:
                    raise qc.InputError(
                        f"[{kind}] is missing; [monitor] needs [code] and [noise], or a file alone"
                    )
            rounds = settings.rounds or (_DEFAULT_ROUNDS if settings.file is None else _GRAPH_ROUNDS)
            table |= {"level": settings.level, "basis": settings.basis, "rounds": rounds}
        return qc.MemoryPoint({**self.parts, "memory": qc.configure("job", table, place="monitor")}).problem()

    def _read(self) -> Bits:
        settings, problem = self.settings, self.problem
        layers = 1 if settings.rounds is None else settings.rounds + 1
        if settings.outcomes and (layers > 1 or self._own_circuit):
            raise qc.SettingError("outcomes", True, "it needs a file with one round in each row")
        if problem is not None:
            if settings.detectors:
                raise qc.SettingError("detectors", settings.detectors, "the code or circuit decides that")
            if self._own_circuit or settings.rounds:
                records = read_records(settings.file, format=settings.format, width=problem.num_detectors)
                return steady_rounds(problem, records)
        width = problem.num_detectors // (_GRAPH_ROUNDS + 1) if problem else settings.detectors
        records = read_records(settings.file, format=settings.format, width=width and width * layers)
        if records.shape[1] % layers:
            reason = f"a shot's {records.shape[1]} detectors do not fall into {layers} equal rounds"
            raise qc.SettingError("rounds", settings.rounds, reason)
        if layers > 1:
            return records.reshape(len(records), layers, -1)[:, 1:-1].reshape(-1, records.shape[1] // layers)
        return records[1:] ^ records[:-1] if settings.outcomes else records

    def rounds(self) -> Bits:
        if self._rounds is not None:
            return self._rounds
        assert self.problem is not None
        return steady_rounds(self.problem, self.problem.sample(self.settings.shots, self._seed % 2**63)[0])

    def warnings(self, rounds: int) -> list[str]:
        concerns = {
            "there is no decoding graph, so the structural filter is off": self.problem is None,
            "the stream ends before its baseline does; lower baseline_rounds": rounds
            <= self.settings.baseline_rounds,
            "this noise may outlast correlation_rounds, and false_alarm is then no bound": (
                self.problem is not None and not self.problem.is_pauli
            ),
        }
        return [words for words, applies in concerns.items() if applies]


def _run(run: qc.Run, streams: list[_Stream]) -> None:
    entries, rows = list[dict[str, Any]](), list[dict[str, Any]]()
    for number, stream in enumerate(streams, 1):
        rounds = stream.rounds()
        verdicts = stream.monitor.watch(rounds)
        entry = {"format": _FORMAT, "point": number, "settings": stream.parts["monitor"].table}
        entry |= {kind: stream.parts[kind].table for kind in _SOURCES if kind in stream.parts}
        entries.append(entry | _summary(verdicts) | {"warnings": stream.warnings(len(verdicts))})
        _print(run, entries[-1])
        rows += [
            {"point": number, **_row(verdict, count), "format": _FORMAT}
            for verdict, count in zip(verdicts, rounds.sum(axis=1).tolist(), strict=True)
        ]
    run.results["monitor"] = entries
    qc.write_csv(run.output("monitor.csv"), rows)


def _row(verdict: Verdict, detections: int) -> dict[str, Any]:
    cut = verdict.cut
    row = {key: getattr(verdict, key) for key in ("round", "decision", "reason", "shift", "evidence")}
    return row | {
        "detections": detections,
        "cut_ratio": cut and cut.ratio,
        "cut_detectors": cut and cut.detectors,
    }


def _summary(verdicts: list[Verdict]) -> dict[str, Any]:
    spans = []
    for decision, group in itertools.groupby(verdicts, lambda verdict: verdict.decision):
        first, *rest = group
        span = {
            "decision": decision,
            "first": first.round,
            "last": first.round + len(rest),
            "reason": first.reason,
        }
        spans.append(
            span | {"cut": first.cut._asdict() if first.cut and "structural" in first.filters else None}
        )
    return {
        "rounds": len(verdicts),
        "decisions": {name: sum(verdict.decision == name for verdict in verdicts) for name in DECISIONS},
        "first_objection": {
            name: next((v.round for v in verdicts if name in v.filters), None) for name in FILTERS
        },
        "spans": spans,
    }


def _print(run: qc.Run, entry: dict[str, Any]) -> None:
    counts = ", ".join(f"{count:,} {name}" for name, count in entry["decisions"].items())
    spans = entry["spans"]
    cells = [[f"{s['first']}-{s['last']}", s["decision"], s["reason"]] for s in spans[:_SPANS_PRINTED]]
    run.console.print(f"Monitor {entry['point']}, rounds: {counts}")
    run.console.print(qc.terminal.table(["rounds", "decision", "reason in the first"], cells, left=3))
    if len(spans) > _SPANS_PRINTED:
        run.console.print(f"{len(spans) - _SPANS_PRINTED:,} more spans are in results.json and monitor.csv")
    for warning in entry["warnings"]:
        run.console.print(f"Note: {warning}")
