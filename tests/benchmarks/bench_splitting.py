"""Splitting against exact, published and directly sampled rates, and its speed against direct sampling.

With no argument it compares with exact and published rates. Three arguments take several minutes each:
`direct` compares with direct sampling, and `coverage` counts the intervals that hold the exact rate.
`families` does that where the failures fall into separate families, for plain and for focused chains.
`rung DIR NUMBER` samples one rung of a finished run's ladder directly.
"""

import itertools
import math
import sys
import tempfile
from pathlib import Path

import harness
import numpy as np
from scipy.optimize import brentq
from scipy.special import expit, logit

import qeccat_core as qc

MATCHING = {"name": "mwpm"}
PUBLISHED = {"name": "bp-osd", "max_iterations": 100, "scaling": 0.625, "osd_order": 60}
FAST = {"name": "bp-osd", "schedule": "layered", "posteriors": "mean", "scaling": 0.8, "max_iterations": 12}
FAST |= {"osd_method": "descent"}
SEEDS = 100


def experiment(code, distance, noise, decoder, level="circuit"):
    memory = {"level": level, "basis": "x", "method": "splitting"}
    return {
        "code": {"name": code, "distance": distance},
        "noise": noise,
        "decoder": decoder,
        "memory": memory,
    }


def cat(ratio):
    return {"name": "cat", "mean_photons": 11, "kappa_ratio": ratio}


def binomial(distance, p):
    """The repetition code at code capacity, and its exact rate."""
    tables = experiment("repetition", distance, {"name": "phase-flip", "p": p}, MATCHING, "code-capacity")
    terms = range(distance // 2 + 1, distance + 1)
    return tables, sum(math.comb(distance, k) * p**k * (1 - p) ** (distance - k) for k in terms)


def summed(tables):
    """An experiment with few detectors, and its rate as a sum over every syndrome."""
    [point] = qc.memory_points(qc.Experiment(tables))
    task = point.task(point.problem())
    faults = task.problem.faults
    columns = np.vstack([faults.checks.toarray(), faults.observables.toarray()])
    places, effects = np.arange(len(columns)), np.arange(1 << len(columns))
    chances = (effects == 0).astype(float)
    for effect, p in zip((1 << places) @ columns, faults.priors, strict=True):
        chances = (1 - p) * chances + p * chances[effects ^ effect]
    bits = (effects[:, None] >> places & 1).astype(np.uint8)
    detections, flips = np.split(bits, [faults.num_detectors], axis=1)
    return tables, chances[(task.compiled.decode(detections) != flips).any(axis=1)].sum()


def measure(tables, seed=1, **memory):
    tables = tables | {"seed": seed, "memory": tables["memory"] | memory, "plot": {"enabled": False}}
    with tempfile.TemporaryDirectory() as folder:
        return qc.run(tables, out=folder, workers=1)["points"][0]


def shown(point):
    return "{:.3g} ({:.3g} to {:.3g})".format(point["failure_rate"], *point["interval"])


def report_speed(point, direct):
    """Against the time in which direct sampling, at its measured speed, would be as precise."""
    error = math.log(point["interval"][1] / point["interval"][0]) / (2 * 1.96)
    counting = direct["seconds"] / direct["shots"] / (point["failure_rate"] * error**2)
    harness.report("  for that precision", point["seconds"], counting, peer_name="direct", unit="s")


def known():
    print("case: splitting with its 95% interval; decodes; the reference")
    for title, (tables, rate), source, failures in [
        ("repetition d = 25, p = 0.02", binomial(25, 0.02), "exact", 2500),
        ("repetition d = 5, p = 1e-6", binomial(5, 1e-6), "exact", 2500),
        (
            "repetition cat d = 5, 1e-5",
            (experiment("repetition", 5, cat(1e-5), MATCHING), 1.10e-7),
            "published",
            2500,
        ),
        (
            "LDPC-cat d = 5, 1e-5",
            (experiment("ldpc-cat", 5, cat(1e-5), PUBLISHED), 5.88e-5),
            "published",
            200,
        ),
    ]:
        point = measure(tables, max_failures=failures)
        print(f"{title}: {shown(point)}; {point['shots']:,}; {source} {rate:.3g}", flush=True)
        report_speed(point, measure(tables, method="direct", max_shots=50_000))


def counted():
    for distance, ratio in [(5, 3e-5), (9, 8e-5), (12, 1.3e-4)]:
        tables = experiment("ldpc-cat", distance, cat(ratio), FAST)
        point = measure(tables)
        direct = measure(tables, method="direct", max_shots=10**6, max_failures=100)
        print(f"LDPC-cat d = {distance}, {ratio}: {shown(point)}; {point['shots']:,}; direct {shown(direct)}")
        report_speed(point, direct)


def coverage():
    short = experiment("repetition", 5, cat(1e-6), MATCHING)
    short["memory"]["rounds"] = 3
    hurried = experiment("repetition", 5, cat(1e-7), MATCHING)
    hurried["memory"] |= {"rounds": 3, "method": {"name": "splitting", "steps": 16}, "max_shots": 27_000}
    surface = experiment("surface", 5, {"name": "phase-flip", "p": 1e-4}, MATCHING, "code-capacity")
    for title, (tables, exact) in [
        ("repetition d = 25, p = 0.02", binomial(25, 0.02)),
        ("surface d = 5, p = 1e-4", summed(surface)),
        ("repetition cat d = 5, 3 rounds, 1e-6", summed(short)),
        ("the same at 1e-7, hurried", summed(hurried)),
    ]:
        report_coverage(title, tables, exact)


def report_coverage(title, tables, exact):
    points = [measure(tables, seed) for seed in range(SEEDS)]
    points = [point for point in points if point["status"] == "measured"]
    covered = sum(point["interval"][0] <= exact <= point["interval"][1] for point in points)
    ratios = np.array([point["failure_rate"] / exact for point in points])
    print(
        f"{title}: exact {exact:.4g}; {len(points)} of {SEEDS} measured, {covered} cover it; "
        f"mean / exact {ratios.mean():.3f} +- {ratios.std() / math.sqrt(len(points)):.3f}",
        flush=True,
    )


def side_by_side(path, codes):
    """Repetition codes, each (distance, p), as one error model; and the exact chance that any fails."""
    lines, first = [], 0
    for number, (distance, p) in enumerate(codes):
        ends = [f"L{number}", *(f"D{first + check}" for check in range(distance - 1)), ""]
        lines += [f"error({p}) {left} {right}" for left, right in itertools.pairwise(ends)]
        first += distance - 1
    path.write_text("\n".join(lines))
    return -math.expm1(sum(math.log1p(-binomial(*code)[1]) for code in codes))


def families():
    for title, codes in [
        ("two families, far apart", [(3, 2e-6), (25, 0.048)]),
        ("three families", [(5, 1e-4), (9, 2.4e-3), (15, 1.4e-2)]),
    ]:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "codes.dem")
            exact = side_by_side(path, codes)
            for focus in (False, True):
                tables = {"simulator": {"name": "frame", "dem": str(path)}, "decoder": MATCHING}
                tables["memory"] = {"method": {"name": "splitting", "focus": focus}}
                tables["memory"]["max_failures"] = 25 if focus else 100  # a focused group costs far more
                report_coverage(f"{title}, focus = {focus}", tables, exact)


def rung(folder, number=4, shots=200_000):
    """Counts failures at one rung of a finished run's first point, with none of the plugin's code."""
    results = qc.read_results(folder)
    details = results.points[0].details.splitting
    claimed = details.ladder[int(number)]
    point = qc.memory_points(qc.Experiment(results.experiment))[0]
    task = point.task(point.problem())
    target = task.problem.faults

    weights, common = -logit(target.priors), 0
    if details.get("bent"):
        common = np.minimum(weights, np.quantile(weights, 0.5, weights=target.priors, method="inverted_cdf"))

    def priors(power):
        return expit(-(power**0.25) * common - power * (weights - common))

    power = brentq(lambda power: priors(power).sum() - claimed.mean_faults, 0, 1)
    stronger, failures = qc.FaultModel(target.checks, target.observables, priors(power)), 0
    for seed in range(shots // 1000):
        detections, flips = stronger.sample(1000, seed)
        failures += int((task.compiled.decode(detections) != flips).any(axis=1).sum())
    direct = {"failure_rate": failures / shots, "interval": qc.binomial_interval(failures, shots)}
    print(f"{claimed.mean_faults} faults: {shown(claimed)}; direct {shown(direct)}, {failures} of {shots:,}")


if __name__ == "__main__":
    print(harness.processor())
    modes = {"": known, "direct": counted, "coverage": coverage, "families": families, "rung": rung}
    modes["".join(sys.argv[1:2])](*sys.argv[2:])
