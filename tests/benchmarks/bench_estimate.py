"""The estimator's speed: a six-row comparison and 1,000-point sweeps, whole runs with their files.

The peer is the same search for repetition cats written as plain loops, over a smaller grid.

With arguments, it measures instead. FOLDER keeps the log, so that a run resumes.

    measured ARCHITECTURE [FOLDER [KEY=VALUE ...]]  ECDLP-256 with a measured rate, on two workers
    coverage [FOLDER]   the bands of fits, against splitting and against exact rates
    carry FOLDER        store the fits of examples/ldpc_cat_family.toml, run into FOLDER, in the plugin
"""

import harness  # isort: skip

import itertools
import json
import math
import sys
import tempfile
import time
from pathlib import Path

import attrs
import numpy as np

import qeccat_core as qc
from qeccat_estimate import Context, Law
from qeccat_estimate.architectures import ldpc_laws
from qeccat_estimate.testing import CAT_NOISE

EXAMPLES = Path(__file__).parents[2] / "examples"
ECDLP = {"name": "ecdlp-256"}
RATIOS = np.geomspace(1e-6, 2e-3, 1000).tolist()


def run(algorithm, architecture, sweep):
    experiment = {"noise": {"name": "cat"}, "algorithm": algorithm, "architecture": architecture}
    experiment |= {"estimate": {"sweep": sweep}, "plot": {"enabled": False}}
    with tempfile.TemporaryDirectory() as folder:
        return qc.run(experiment, out=folder).estimates


def by_loops(ratio):
    """The qubits of the machine of least volume, for distances to 61 and up to 30 photons."""
    work = qc.create("algorithm", "ecdlp-256")
    host = qc.create("architecture", "repetition-cat").host(Context(workload=work, noise=CAT_NOISE))
    made = qc.create("factory", "cat-toffoli").designs(host)
    rows = np.stack([made.repetition_distance, made.error, made.seconds / made.acceptance], axis=1).tolist()
    best = (math.inf, None)
    for d, photons, (own, error, period) in itertools.product(range(3, 62, 2), range(1, 31), rows):
        toffoli = 9 * d + 1.1
        cycles = work.toffolis * toffoli + work.cnots * (2 * d + 0.2)
        cycles += work.single_qubit_gates * d + work.measurements / 5
        rate = 0.056 * (photons**0.86 * ratio / 0.013) ** ((d + 1) / 2) + (d - 1) * math.exp(-2 * photons)
        success = math.exp(-work.logical_qubits * cycles * rate - work.toffolis * error)
        if success >= 2 / 3:
            lines = 5 * math.ceil(period / (toffoli * 5e-7)) + 1
            qubits = (
                (2 * d + 5) * (work.logical_qubits * 3 // 2 + 1) + (2 * own + 5) * lines - 2 * min(d, own) - 7
            )
            best = min(best, (qubits * photons * cycles / success, qubits))
    return best[1]


def timed(title, target, *arguments):
    start = time.process_time()
    rows = run(*arguments)
    feasible = sum(row.status == "feasible" for row in rows)
    seconds = time.process_time() - start
    print(f"{title}: {seconds:.3g} s (target {target} s); {feasible} of {len(rows)} feasible")


def measured(architecture, folder=None, *settings):
    experiment = {"seed": 1, "noise": {"name": "cat", "kappa_ratio": 1e-5}, "algorithm": ECDLP}
    experiment |= {"architecture": {"name": architecture}, "estimate": {"rates": "measured"}}
    overrides = {"plot.enabled": False} | dict(map(qc.parse_assignment, settings))
    start = time.perf_counter()
    with tempfile.TemporaryDirectory() as scratch:
        (row,) = qc.run(experiment, out=folder or scratch, workers=2, overrides=overrides).estimates
    minutes, spent = (time.perf_counter() - start) / 60, sum(each.seconds for each in row.measurements) / 60
    print(harness.processor())
    print(f"{architecture}: {row.status}, {row.total_qubits} qubits, rate {row.rate_source}")
    print(f"{minutes:.1f} minutes by the clock (target 10), and {spent:.1f} processor minutes in the log")
    for each in row.measurements:
        found = each.status
        if rate := each.error_per_cycle:
            factor = max(each.interval[1] / rate, rate / each.interval[0])
            found = f"{rate:.3g} to within a factor of {factor:.2f} (target 1.5)"
        print(f"  {each.role}: d = {each.code_distance}, {each.mean_photons} photons: {found}")


def coverage(folder=None):
    with tempfile.TemporaryDirectory() as scratch:
        quiet = {"out": folder or scratch, "workers": 1}
        demo = qc.Experiment.read(EXAMPLES / "demo.toml").resolved()
        demo = {key: demo[key] for key in ("seed", "code", "noise", "decoder", "memory")}
        off = {"plot": {"enabled": False}}
        own = Law(fit=qc.Fit.from_json(qc.run(demo | off, **quiet).fits[0]), source="the demo")
        cases = [("repetition", d, n, r, own) for d, n, r in ((5, 11, 1e-6), (7, 25, 3e-5), (9, 8, 1e-5))]
        cases += [("repetition", d, 19, 1e-5, own) for d in (11, 13)]
        carried = ldpc_laws.carried_laws()
        cases += [("ldpc-cat", d, n, r, carried[d]) for d, n, r in ((5, 19, 1e-6), (9, 19, 1e-5))]
        for name, d, photons, ratio, law in cases:
            memory = {"level": "circuit", "basis": "x", "method": "splitting", "max_shots": 4_000_000}
            tables = {"code": {"name": name, "distance": d}, "decoder": law.fit.decoder}
            tables["noise"] = {"name": "cat", "mean_photons": photons, "kappa_ratio": ratio}
            tables["memory"] = memory | {"max_failures": 25}
            (point,) = qc.run({"seed": 1, **tables, **off}, **quiet).points
            band = [
                attrs.evolve(law, shift=shift).rate(ratio, distance=d, mean_photons=photons)
                for shift in (0, -1.96, 1.96)
            ]
            compare(f"{name} d = {d}, {photons} photons, {ratio:g}", band, point.per_cycle_per_logical)
        sweep = {"code.distance": [3, 5, 7, 9], "noise.p": [0.02, 0.04, 0.07, 0.1]}
        memory = {"level": "code-capacity", "basis": "x", "max_shots": 10**6, "max_failures": 200}
        tables = {"noise": {"name": "phase-flip"}, "memory": memory | {"sweep": sweep}}
        fit = qc.Fit.from_json(qc.run(demo | tables | off, **quiet).fits[0])
        for d, p in ((9, 1e-6), (13, 1e-3), (25, 0.02), (41, 1e-4)):
            exact = sum(math.comb(d, w) * p**w * (1 - p) ** (d - w) for w in range(d // 2 + 1, d + 1))
            compare(f"exact repetition d = {d}, p = {p:g}", fit.predict(distance=d, p=p)[:3], exact)


def compare(title, band, truth):
    value, low, high = band
    verdict = f"{truth:.2g}: {'covered' if low <= truth <= high else 'MISSED'}" if truth else "unconverged"
    print(f"{title}: fit {value:.2g} ({low:.2g} to {high:.2g}); {verdict}", flush=True)


def carry(folder):
    fits = [qc.Fit.from_json(fit) for fit in qc.read_results(folder).fits if fit.model == "power-law"]
    lines = ",\n".join(json.dumps(attrs.asdict(fit)) for fit in fits)
    Path(ldpc_laws.__file__).with_name("ldpc_fits.json").write_text(
        f'{{"format": 1, "fits": [\n{lines}\n]}}\n'
    )


def speed():
    print(harness.processor())
    three = [{"name": name} for name in ("repetition-cat", "ldpc-cat", "surface")]
    timed("six rows, with the loading of plugins", 1, [ECDLP, {"name": "rsa-2048"}], three, {})
    for architecture in three[:2]:
        timed(
            f"1,000 ratios on {architecture['name']}", 10, ECDLP, architecture, {"noise.kappa_ratio": RATIOS}
        )
    rates = np.geomspace(1e-5, 2e-2, 1000).tolist()
    timed("1,000 error rates on surface", 10, ECDLP, three[2], {"architecture.p": rates})
    some = RATIOS[:700:14]
    sweep = {"noise.kappa_ratio": some}
    assert [row.total_qubits for row in run(ECDLP, three[0], sweep)] == [by_loops(ratio) for ratio in some]
    ours, peer = harness.alternate(
        lambda: run(ECDLP, three[0], sweep), lambda: [by_loops(r) for r in some], repeats=2
    )
    harness.report("one estimate", ours / len(some), peer / len(some), peer_name="plain loops")


if __name__ == "__main__":
    name, *arguments = sys.argv[1:] or ["speed"]
    {"speed": speed, "measured": measured, "coverage": coverage, "carry": carry}[name](*arguments)
