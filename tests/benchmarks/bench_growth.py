"""What ten times the size costs: whole runs, input files, and each decoder in time and in instructions.

Name parts to run only those. `instructions` needs valgrind. It and `peer` take a quarter of an hour or so.
"""

import harness  # isort: skip

import functools
import itertools
import os
import pickle
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import bp_osd_cases as cases

import qeccat_core as qc
from qeccat_custom import export_code, read_matrix
from qeccat_stim import memory_circuit

CAT = {"name": "cat", "mean_photons": 11, "kappa_ratio": 2.717e-4}
FAST = {"name": "bp-osd", **cases.FAST}
# valgrind has no AVX-512. Naming the processor lets it use kernels that were compiled outside it.
PLAIN = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": ""}
COUNTED = """
import os, pickle, sys
with open(sys.argv[1], "rb") as file:
    jobs = pickle.load(file)
for decoder, detections in jobs:
    decoder.decode(detections[:1])
    os.getppid()  # callgrind starts a new count at each call of this
    decoder.decode(detections)
    os.getppid()
"""


def chain(decoder, distance, shots=20_000, **memory):
    code = {"name": "repetition", "distance": distance}
    memory |= {"level": "circuit", "basis": "x", "max_shots": shots}
    return {"code": code, "noise": CAT, "decoder": {"name": decoder}, "memory": memory}


def runs():
    def shown(content):
        return "{:.1f} s, {:.0f} MB".format(*harness.whole_run(content))

    for decoder in ("union-find", "mwpm"):
        print(f"{decoder}, one shot:", shown(chain(decoder, 3, 1)))
        for size in (100, 1000):
            sweep = {"noise.kappa_ratio": [1e-4 + 1e-7 * at for at in range(size)]}
            print(f"{decoder}, {size} qubits:", shown(chain(decoder, size, rounds=20)))
            print(f"{decoder}, {size} rounds:", shown(chain(decoder, 21, rounds=size)))
            print(f"{decoder}, {size} points:", shown(chain(decoder, 3, 256, sweep=sweep)), flush=True)


def chain_memory(distance, rounds):
    code, noise = qc.create("code", "repetition", distance=distance), qc.configure("noise", CAT).component
    return qc.Memory(code=code, noise=noise, level="circuit", basis="x", rounds=rounds)


def chain_circuit(distance=21, rounds=20):
    return qc.create("simulator", "frame").prepare(chain_memory(distance, rounds))


def compared(title, usual, large):
    seconds = harness.alternate(usual, large)
    print(
        f"{title}: {seconds[0] * 1e3:.3g} and {seconds[1] * 1e3:.3g} ms, ratio {seconds[1] / seconds[0]:.3g}"
    )


def models():
    for title, build, size in [
        ("qubits", functools.partial(chain_circuit, rounds=20), 100),
        ("rounds", functools.partial(chain_circuit, 21), 100),
    ]:
        compared(f"building, {title}", *(functools.partial(build, each) for each in (size, 10 * size)))
        samplers = (functools.partial(build(each).sample, 256, 1) for each in (size, 10 * size))
        compared(f"sampling 256 shots, {title}", *samplers)


def files():
    with tempfile.TemporaryDirectory() as folder:
        for suffix, lengths in {"csv": (1000, 3162), "alist": (4000, 40_000), "mtx": (4000, 40_000)}.items():
            codes = (qc.create("code", "repetition", distance=length) for length in lengths)
            paths = [export_code(code, Path(folder, f"{code.n}.{suffix}"))["x_checks"] for code in codes]
            sizes = " and ".join(f"{os.path.getsize(path) / 1e6:.2g}" for path in paths)
            compared(f".{suffix} of {sizes} MB", *(functools.partial(read_matrix, path) for path in paths))
        paths = [Path(folder, f"{rounds}.stim") for rounds in (100, 1000)]
        for path in paths:
            path.write_text(str(memory_circuit(chain_memory(21, int(path.stem))).flattened()))
        sizes = " and ".join(f"{path.stat().st_size / 1e6:.2g}" for path in paths)
        simulators = (qc.create("simulator", "frame", circuit=path) for path in paths)
        compared(f".stim of {sizes} MB", *(functools.partial(each.prepare, None) for each in simulators))


def decoding_jobs():
    """For each title, a compiled decoder with its shots, at the usual size, and ten and 100 times that."""
    graphs = {name: {"name": name} for name in ("union-find", "mwpm")}
    for title, build, size, shots, tables in [
        ("chain, qubits", chain_circuit, 100, (1000, 100, 30), graphs),
        ("chain, rounds", functools.partial(chain_circuit, 21), 100, (1000, 100, 30), graphs),
        ("cat", lambda rounds: cases.cat_circuit(rounds=rounds), 22, (320, 32, 16), bp_osd_tables(60)),
        ("BB", lambda rounds: cases.bb_circuit(rounds=rounds), 12, (960, 96, 16), bp_osd_tables(7)),
    ]:
        problems = [(build(size * 10**power), count) for power, count in enumerate(shots)]
        for name, table in tables.items():
            decoder = qc.configure("decoder", table).component
            jobs = [(decoder.compile(p.faults), p.sample(count, 3)[0]) for p, count in problems]
            yield f"{title}, {name}", jobs


def bp_osd_tables(order):
    return {f"order {order}": {"name": "bp-osd", "osd_order": order}, "fast": FAST}


def peer():
    """`ldpc` on the same search. One long shot is all there is time for."""
    for title, build, size, order in [("cat", cases.cat_circuit, 22, 60), ("BB", cases.bb_circuit, 12, 7)]:
        jobs, costs = [], []
        for rounds, shots in [(size, 10), (10 * size, 1)]:
            problem = build(rounds=rounds)
            decode = cases.from_ldpc(problem.faults, "BpOsdDecoder", osd_method="osd_cs", osd_order=order)
            jobs.append((decode, problem.sample(shots, 3)[0]))
            costs.append(shots * cases.timed(*jobs[-1])[0])
        report(f"{title}, ldpc, order {order}", jobs, costs, "s")


def matching():
    """PyMatching alone, on Stim's own model of the chain."""
    import pymatching

    jobs = []
    for rounds, shots in [(100, 1000), (1000, 100), (10_000, 30)]:
        circuit = memory_circuit(chain_memory(21, rounds))
        model = circuit.detector_error_model(decompose_errors=True, approximate_disjoint_errors=True)
        detections = circuit.compile_detector_sampler(seed=3).sample(shots)
        jobs.append((pymatching.Matching(model).decode_batch, detections))
    seconds = harness.alternate(*(functools.partial(*job) for job in jobs))
    report("chain, rounds, PyMatching alone", jobs, [1e3 * each for each in seconds], "ms")


def report(title, jobs, costs, unit):
    each = [cost / len(detections) for cost, (_, detections) in zip(costs, jobs, strict=True)]
    ratios = ", ".join(f"{large / small:.3g}" for small, large in itertools.pairwise(each))
    print(f"{title}: {', '.join(f'{cost:.3g}' for cost in each)} {unit} a shot, ratio {ratios}", flush=True)


def time_jobs(title, jobs):
    seconds = harness.alternate(*(functools.partial(decoder.decode, shots) for decoder, shots in jobs))
    report(title, jobs, [1e3 * each for each in seconds], "ms")


def decoders():
    for title, jobs in decoding_jobs():
        time_jobs(title, jobs)
        if hasattr(jobs[0][0], "infer"):
            print("   ", "; ".join(bp_work(*job) for job in jobs))


def bp_work(decoder, detections):
    inference = decoder.infer(detections)
    return f"{inference.iterations.mean():.3g} iterations, OSD on {1 - inference.converged.mean():.0%}"


def windows():
    """From ten to a hundred times the usual rounds, decoded in windows."""
    for title, build, size, inner, commit, buffer in [
        ("chain, union-find", chain_circuit, 100, "union-find", 80, 21),
        ("chain, mwpm", chain_circuit, 100, "mwpm", 80, 21),
        ("cat, fast", cases.cat_circuit, 22, FAST, 22, 22),
        ("BB, fast", cases.bb_circuit, 12, FAST, 12, 12),
    ]:
        decoder = qc.create("decoder", "window", decoder=inner, commit=commit, buffer=buffer)
        problems = [build(rounds=factor * size) for factor in (10, 100)]
        time_jobs(f"{title}, in windows", [(decoder.compile(p.faults), p.sample(64, 3)[0]) for p in problems])


def instructions():
    titled = dict(decoding_jobs())
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "jobs").write_bytes(pickle.dumps([job for jobs in titled.values() for job in jobs]))
        python = [sys.executable, "-c", COUNTED, "jobs"]
        callgrind = [
            "valgrind",
            "-q",
            "--tool=callgrind",
            "--dump-before=getppid",
            "--callgrind-out-file=count",
        ]
        for command in (python, callgrind + python):
            subprocess.run(command, cwd=folder, env=os.environ | PLAIN, check=True)
        dumps = sorted(Path(folder).glob("count.*"), key=lambda path: int(path.suffix[1:]))
        assert len(dumps) == 6 * len(titled), "something else calls getppid"
        counts = [int(re.search(r"^totals: (\d+)", dump.read_text(), re.M)[1]) for dump in dumps[1::2]]
    for at, (title, jobs) in enumerate(titled.items()):
        report(title, jobs, counts[3 * at : 3 * at + 3], "instructions")


print(harness.processor())
for part in (runs, models, files, decoders, matching, peer, windows, instructions):
    if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
        part()
