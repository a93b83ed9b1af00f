"""Error against time: the presets beside Tesseract, Relay-BP and `ldpc`, in one run on the same shots.

Each decoder takes the shots in order until they, or its seconds, run out. The peers are no dependencies:
`pip install --only-binary :all: --no-deps --target DIR tesseract-decoder relay-bp`, with DIR on PYTHONPATH.
"""

import argparse
import importlib.util
import re

import bp_osd_cases as cases
import numpy as np
import stim

import qeccat_core as qc
import qeccat_stim

PRESETS = "fast", "accurate", "best"
YARDSTICK = "ldpc, order 0"
BLOCK, TURNS, FILLED = 1000, 10, 50


def colour(distance=7, p=0.003):
    noise = "after_clifford_depolarization", "before_measure_flip_probability", "after_reset_flip_probability"
    circuit = stim.Circuit.generated(
        "color_code:memory_xyz", distance=distance, rounds=distance, **dict.fromkeys(noise, p)
    )
    return qeccat_stim.fault_model(circuit.detector_error_model()).merged()


def surface(distance=9, p=0.005):
    code, noise = qc.create("code", "surface", distance=distance), qc.create("noise", "depolarizing", p=p)
    return cases.problem(code, noise, rounds=distance).faults


PROBLEMS = {
    "gross": lambda: cases.bb_circuit(0.004).faults,
    "cat": lambda: cases.cat_circuit().faults,
    "surface": surface,
    "colour": colour,
    "capacity": lambda: cases.code_capacity(0.12).faults,
}


def tesseract(faults, beam, orders):
    """A beam of 15 and 16 orders are the package's own "short beam" settings."""
    from tesseract_decoder import tesseract, utils

    dem = stim.DetectorErrorModel()
    for p, detectors, flips in zip(
        faults.priors, faults.checks.T.supports(), faults.observables.T.supports(), strict=True
    ):
        targets = [
            *map(stim.target_relative_detector_id, detectors),
            *map(stim.target_logical_observable_id, flips),
        ]
        dem.append("error", float(p), targets)
    config = tesseract.TesseractConfig(
        dem, det_beam=beam, beam_climbing=True, det_orders=utils.build_det_orders(dem, orders)
    )
    decoder = config.compile_decoder()
    return lambda detections: np.array([decoder.decode(shot.astype(bool)) for shot in detections])


def relay(faults, solutions):
    """With the memory strengths that its authors give for the gross code."""
    from relay_bp import RelayDecoderF32

    settings = {"gamma0": 0.125, "gamma_dist_interval": (-0.24, 0.66), "stop_nconv": solutions}
    return cases.peer(faults, lambda checks, priors: RelayDecoderF32(checks, error_priors=priors, **settings))


def peers(faults):
    yield YARDSTICK, cases.from_ldpc(faults, "BpOsdDecoder", osd_method="osd0", osd_order=0)
    yield (
        "ldpc, unscaled",
        cases.from_ldpc(faults, "BpOsdDecoder", scaling=1.0, osd_method="osd0", osd_order=0),
    )
    if importlib.util.find_spec("relay_bp"):
        yield from ((f"Relay-BP-{solutions}", relay(faults, solutions)) for solutions in (1, 5))
    if importlib.util.find_spec("tesseract_decoder"):
        yield "Tesseract, beam 5", tesseract(faults, 5, 1)
        yield "Tesseract, beam 15", tesseract(faults, 15, 16)


def race(faults, decoders, shots):
    """For each decoder its seconds, and whether it failed on each shot. They take turns, block by block."""
    spent, failed = dict.fromkeys(decoders, 0.0), {name: [] for name in decoders}
    blocks = -(-shots // BLOCK)
    for turn in range(blocks):
        sampled = {}
        for name, (decode, step, seconds) in decoders.items():
            done = failed[name]
            while len(done) < BLOCK * (turn + 1) and spent[name] < seconds * (turn + 1) / blocks:
                block, at = divmod(len(done), BLOCK)
                if block not in sampled:
                    sampled[block] = faults.sample(BLOCK, 7000 + block)
                detections, flips = (each[at : at + step] for each in sampled[block])
                each, predicted = cases.timed(decode, detections)
                spent[name] += each * step
                done += (predicted != flips).any(axis=1).tolist()
    return {name: (spent[name] / len(done), np.array(done)) for name, done in failed.items()}


def curve(options, name):
    faults = PROBLEMS[name]()
    tables = {preset: {"preset": preset} for preset in PRESETS} | {"no preset": {}}
    if faults.checks.column_weights.max() <= 2:
        tables["mwpm"] = {"name": "mwpm"}
    decoders = {
        label: (cases.ours(faults, **table), BLOCK, options.seconds) for label, table in tables.items()
    }
    decoders["no preset"] = *decoders["no preset"][:2], options.seconds / 50
    if options.peer_seconds:
        decoders |= {label: (decode, 1, options.peer_seconds) for label, decode in peers(faults)}
    results = race(faults, decoders, options.shots)
    print(f"{name}: {faults}")
    for label, (seconds, failed) in results.items():
        low, high = qc.binomial_interval(int(failed.sum()), len(failed))
        line = f"  {label}: {seconds * 1e3:.3g} ms, {failed.sum()} of {len(failed)} ({low:.2g} to {high:.2g})"
        if YARDSTICK in results:
            line += f", {results[YARDSTICK][0] / seconds:.3g} times as fast as ldpc"
        print(f"{line}; accurate fails {results['accurate'][1][: len(failed)].sum()} of these", flush=True)
    if options.save:
        np.savez_compressed(options.save, **{label: np.r_[each] for label, each in results.items()})
    if options.figure:
        draw(results, options.figure)


def draw(results, path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4.2), layout="constrained")
    axes = figure.subplots(subplot_kw={"xscale": "log", "yscale": "log"})
    families = {}
    for label in results:
        families.setdefault("qeccat" if label in PRESETS else re.split(r",|-\d", label)[0], []).append(label)
    for number, (family, labels) in enumerate(families.items()):
        points = [(results[label][0] * 1e3, results[label][1]) for label in labels]
        x, y = [time for time, _ in points], np.array([failed.mean() for _, failed in points])
        low, high = np.transpose(
            [qc.binomial_interval(int(failed.sum()), len(failed)) for _, failed in points]
        )
        axes.errorbar(x, y, [y - low, high - y], fmt="o-", color=f"C{number}", capsize=3, label=family)
        for label, place in zip(labels, zip(x, high, strict=True), strict=True):
            note = label.removeprefix(family).strip(",- ")
            axes.annotate(
                note, place, (0, 4), textcoords="offset points", ha="center", fontsize=8, color=f"C{number}"
            )
    axes.legend(loc="lower left", fontsize=8, ncols=3)
    axes.set(xlabel="processor time for a shot (ms)", ylabel="failures per shot")
    axes.set_title("qeccat and its peers on the same shots, with 95% intervals", fontsize=9)
    axes.margins(0.2, 0.13)
    figure.savefig(path, dpi=120)


def confidence(options, name):
    """Weighs the first shots, and the later ones that fail; those count in the bins that the first fill."""
    faults, weighed = PROBLEMS[name](), min(options.weighed, options.shots)
    detections, flips = faults.sample(weighed, 8001)
    decoder = qc.create("decoder", "bp-osd", preset="accurate").compile(faults)
    decoder.assess(detections[:16])
    seconds, (predicted, odds) = cases.timed(decoder.assess, detections)
    failed, edges = (predicted != flips).any(axis=1), [-np.inf, 2, 4, 6, 9, 12, np.inf]
    left = failed[np.argsort(odds)[len(odds) // 50 :]].sum()
    print(f"{name}: {seconds * 1e3:.3g} ms; {failed.sum()} of {weighed} fail, {left} after discarding 2%")
    of_failures = odds[failed].tolist()
    for start in range(weighed, options.shots, BLOCK):
        detections, flips = faults.sample(min(BLOCK, options.shots - start), 8001 + start)
        of_failures += decoder.confidence(
            detections[(decoder.decode(detections) != flips).any(axis=1)]
        ).tolist()
    for low, high in zip(edges, edges[1:], strict=False):
        inside = (low < odds) & (odds <= high)
        shots, count = weighed, failed[inside].sum()
        if inside.sum() >= FILLED:
            shots, count = options.shots, sum(low < each <= high for each in of_failures)
        expected = np.exp(-np.logaddexp(0, odds[inside])).sum() * shots / weighed
        print(
            f"  {low} to {high}: of {shots} shots {count} fail, and {expected:.3g} are predicted", flush=True
        )


def growth(options, name):
    """Time against rounds. The lengths take turns on equal numbers of rounds, and so share the noise."""
    build, rounds = {
        "gross": (lambda rounds: cases.bb_circuit(0.004, rounds).faults, 12),
        "cat": (lambda rounds: cases.cat_circuit(rounds=rounds).faults, 22),
    }[name]
    models = {times: build(rounds * times) for times in options.times}
    for preset in options.presets:
        runs = {(times, ""): cases.ours(faults, preset=preset) for times, faults in models.items()}
        if options.whole:
            runs[options.times[-1], ", whole"] = cases.ours(
                models[options.times[-1]], preset=preset, buffer=0
            )
        seconds, failed = {run: [] for run in runs}, {run: [] for run in runs}
        for turn in range(TURNS):
            for run, decode in runs.items():
                detections, flips = models[run[0]].sample(
                    max(options.shots // TURNS // run[0], 1), 9000 + turn
                )
                each, predicted = cases.timed(decode, detections)
                seconds[run].append(each)
                failed[run] += (predicted != flips).any(axis=1).tolist()
        first = np.array(seconds[options.times[0], ""])
        for run, spent in seconds.items():
            ratio = np.mean(spent) / first.mean()
            error = np.std(spent - ratio * first, ddof=1) / TURNS**0.5 / first.mean()
            count = f"{sum(failed[run])} of {len(failed[run])}"
            print(
                f"{name}, {preset}, {rounds * run[0]} rounds{run[1]}: {np.mean(spent) * 1e3:.3g} ms, "
                f"{ratio:.3g} +- {2 * error:.2g} times as long; {count} fail",
                flush=True,
            )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (curve, confidence, growth)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("problems", nargs="+", choices=PROBLEMS)
    parser.add_argument("--shots", type=int, default=10_000)
    parser.add_argument("--weighed", type=int, default=10_000, help="of the shots, for confidence")
    parser.add_argument("--seconds", type=float, default=600, help="for each of our decoders")
    parser.add_argument("--peer-seconds", type=float, default=60, help="for each peer; 0 leaves them out")
    parser.add_argument("--presets", nargs="+", choices=PRESETS, default=PRESETS, help="for growth")
    parser.add_argument("--times", type=int, nargs="+", default=[1, 10], help="multiples of the usual rounds")
    parser.add_argument("--whole", action="store_true", help="decode the longest run without windows too")
    parser.add_argument("--figure", help="where to save the curve")
    parser.add_argument("--save", help="an .npz file: for each decoder its seconds a shot, then its failures")
    parser.add_argument("--no-avx512", action="store_true")
    given = parser.parse_args()
    cases.announce()
    for problem in given.problems:
        parts[given.part](given, problem)
