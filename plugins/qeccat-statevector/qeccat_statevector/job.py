"""The `feedback` job."""

import textwrap
from collections.abc import Callable, Iterator, Mapping
from typing import Any, ClassVar

import attrs

import qeccat_core as qc
from qeccat_statevector.choice import SIMULATORS
from qeccat_statevector.cuts import CutReport
from qeccat_statevector.loop import MOST_CYCLES, MOST_RUNS, Readout, feedback
from qeccat_statevector.simulator import memory_setting

_FORMAT = 1
_KINDS = ("code", "noise", "decoder")
_MOST_READOUTS = 100_000
_ROWS_PRINTED = 10
_SIMULATED = {
    "state-vector": "the state vector",
    "tableau": "Stim's tableau, which is exact for this Pauli noise",
    "frame": "Stim's Pauli frames, which are exact for this Pauli noise",
}


@attrs.frozen(kw_only=True)
class FeedbackJob:
    """Keeps a logical state, decodes a sliding window, and applies the corrections.

    Reports logical X and Z errors and the fidelity as the cycles go by. A decoder other than `window` gets
    a window whose commit and buffer are the code's distance. Pauli noise on a code too large for the state
    vector runs on Stim. On planar codes, a minimum cut says how near each correction comes to a
    logical operator.
    """

    uses: ClassVar[tuple[str, ...]] = _KINDS
    after: ClassVar[tuple[str, ...]] = ()

    cycles: int = qc.setting(1000, "rounds of syndrome extraction", minimum=1, maximum=MOST_CYCLES)
    runs: int = qc.setting(20, "independent trajectories", minimum=1, maximum=MOST_RUNS)
    every: int | None = qc.setting(None, "cycles between readouts; by default a tenth of all", minimum=1)
    state: tuple[float | tuple[float, float], ...] | None = qc.setting(
        None, "the 2^k logical amplitudes, each a number or [real, imaginary]; by default T|+> on each qubit"
    )
    level: str = qc.setting("circuit", "which operations are noisy", choices=qc.LEVELS[1:])
    max_mib: float = memory_setting()
    simulator: str = qc.setting(
        "auto",
        "auto is the state vector if it fits, else Stim's tableau; frame is the fastest",
        choices=SIMULATORS,
    )
    cut_check: bool = qc.setting(True, "check each correction by a minimum cut, if the code is planar")
    min_cut: int | None = qc.setting(
        None, "the least cut that passes; by default half the distance", minimum=1, maximum=qc.limits.QUBITS
    )

    @classmethod
    def prepare(cls, experiment: qc.Experiment) -> Callable[[qc.Run], None]:
        points = experiment.expand("feedback")
        for parts in points:
            _start(parts, experiment.seed)
        return lambda run: _run(run, points)


def _start(parts: Mapping[str, qc.Configured], seed: int) -> Iterator[Readout]:
    for kind in _KINDS:
        if kind not in parts:
            raise qc.InputError(f"[{kind}] is missing, and [feedback] needs it; see `qeccat list {kind}`")
    settings = attrs.asdict(parts["feedback"].component, recurse=False)
    code, noise, decoder = (parts[kind].built for kind in _KINDS)
    with parts["noise"].blamed():
        noise.channels(settings["level"])
    if settings["state"] is not None:
        settings["state"] = [complex(*a) if isinstance(a, tuple) else a for a in settings["state"]]
    with parts["feedback"].blamed():
        qc.limits.require(
            "readouts", settings["cycles"] // (settings["every"] or MOST_CYCLES), _MOST_READOUTS
        )
        return feedback(code, noise, decoder, seed=seed, **settings)


def _run(run: qc.Run, points: list[dict[str, qc.Configured]]) -> None:
    entries = run.results["feedback"] = []
    for number, parts in enumerate(points, 1):
        title = f"Feedback {number}: " + ", ".join(parts[kind].label or parts[kind].name for kind in _KINDS)
        rows = []
        with qc.terminal.progress(quiet=run.console.quiet) as display:
            bar = display.add_task(title, total=parts["feedback"].component.cycles)
            for readout in _start(parts, run.experiment.seed):
                rows.append(_row(readout, parts["code"].built.k))
                display.update(bar, completed=readout.cycle)
        tables = {kind: parts[kind].table for kind in _KINDS} | {"settings": parts["feedback"].table}
        check = readout.cut_check
        about = {"simulator": readout.simulator, "cut_check": _cut_table(check)}
        entries.append({"format": _FORMAT, "point": number, **tables, **about, "readouts": rows})
        _print(run, title, rows)
        low, high = readout.fidelity_interval
        ending = (
            f"fidelity {readout.fidelity:.3f} (95%: {low:.3f} to {high:.3f}) after {readout.cycle:,} cycles"
        )
        run.summary.append(textwrap.fill(qc.terminal.printable(f"{title}: {ending}"), 79))
        for line in (f"Simulator: {_SIMULATED[readout.simulator]}.", _cut_text(check)):
            run.console.print(textwrap.fill(line, 79), markup=False)
    qc.write_csv(
        run.output("feedback.csv"),
        [
            {"point": entry["point"], **row, **{key: entry[key] for key in (*_KINDS, "format", "simulator")}}
            for entry in entries
            for row in entry["readouts"]
        ],
    )


def _row(readout: Readout, k: int) -> dict[str, Any]:
    row = attrs.asdict(readout, recurse=False)
    del row["simulator"], row["cut_check"]
    row["fidelity_interval"] = readout.fidelity_interval
    for side in "xz":
        errors = row[f"{side}_errors"]
        interval = qc.binomial_interval(errors, readout.runs)
        rate, *ends = (
            qc.per_cycle_per_logical(p, k=k, rounds=readout.cycle) for p in (errors / readout.runs, *interval)
        )
        row[f"{side}_per_cycle"] = rate
        row[f"{side}_per_cycle_interval"] = [0.5 if end is None else end for end in ends]
    if isinstance(check := readout.cut_check, CutReport):
        row |= {"cut_checked": check.checked, "cut_failed": check.failed}
        row |= {"cut_passed_runs": check.passed_runs, "cut_passed_errors": check.passed_errors}
    return row


def _cut_table(check: CutReport | str) -> dict[str, Any]:
    if isinstance(check, str):
        return {"ran": False, "reason": check}
    cuts = {str(cut): count for cut, count in check.cuts.items()}
    return {"ran": True, "min_cut": dict(zip("xz", check.min_cut, strict=True)), "cuts": cuts}


def _cut_text(check: CutReport | str) -> str:
    if isinstance(check, str):
        return f"No minimum-cut check of the corrections, because {check}."
    x, z = check.min_cut
    least = x if x == z else f"{x} for X or {z} for Z"
    lowest = f", and the lowest cut was {min(check.cuts)}" if check.cuts else ""
    return (
        f"Minimum-cut check: {check.failed:,} of {check.checked:,} corrections failed, with a cut below "
        f"{least}{lowest}. All were applied: one that sums several rounds can fail and be "
        f"right. Of the {check.passed_runs:,} runs with no failure, "
        f"{check.passed_errors:,} ended with a logical error."
    )


def _print(run: qc.Run, title: str, rows: list[dict[str, Any]]) -> None:
    number, last = qc.terminal.number, rows[-1]
    cells = [
        [
            *(f"{row[key]:,}" for key in ("cycle", "corrections", "x_errors", "z_errors")),
            f"{row['fidelity']:.6f}",
            "{:.3f} to {:.3f}".format(*row["fidelity_interval"]),
        ]
        for row in rows[:: -max(1, len(rows) // _ROWS_PRINTED)][::-1]
    ]
    columns = ["cycle", "corrections", "X errors", "Z errors", "fidelity", "95% interval"]
    run.console.print(qc.terminal.table(columns, cells, title=f"{title}; {last['runs']:,} runs", left=0))
    for side in "xz":
        rate, (low, high) = last[f"{side}_per_cycle"], last[f"{side}_per_cycle_interval"]
        found = (
            f"{number(rate)} (95%: {number(low)} to {number(high)})"
            if rate
            else f"below {number(high)} (95%)"
        )
        found = "saturated; see earlier readouts" if rate is None else found
        run.console.print(f"Logical {side.upper()} errors per cycle, measured: {found}")
