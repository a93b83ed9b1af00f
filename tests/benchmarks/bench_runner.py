"""The runner's overhead, its gain from two workers, and its start-up."""

import harness  # isort: skip

import sys
import tempfile
import time

import qeccat_core as qc


def experiment(shots, *, code=None):
    return {
        "code": code or {"name": "ldpc-cat", "distance": 22},
        "noise": {"name": "cat", "mean_photons": 11, "kappa_ratio": 2.717e-4},
        "decoder": {"name": "bp-osd", "osd_order": 60},
        "memory": {"level": "circuit", "basis": "x", "max_shots": shots},
        "plot": {"enabled": False},
    }


def overhead(shots=6144):
    (point,) = qc.memory_points(qc.Experiment(experiment(shots)))
    task = point.task(point.problem())
    detections, _ = task.problem.sample(shots, 1)
    task.compiled.decode(detections[:64])

    def whole_run():
        with tempfile.TemporaryDirectory() as folder:
            qc.run(experiment(shots), out=folder, workers=1)

    decoding, run = harness.alternate(
        lambda: task.compiled.decode(detections), whole_run, clock=time.perf_counter
    )
    print(
        f"d = 22, {shots} shots: decoding {decoding:.2f} s, whole run {run:.2f} s, {run / decoding - 1:+.1%}"
    )


def workers(shots=40_000):
    (one, alone), (two, shared) = (harness.whole_run(experiment(shots), count) for count in (1, 2))
    print(f"d = 22, {shots} shots: one worker {one:.1f} s, two {two:.1f} s, ratio {one / two:.2f}")
    _, small = harness.whole_run(experiment(shots // 10))
    print(f"peak MB: {small:.0f} at {shots // 10} shots, {alone:.0f} at {shots}, {shared:.0f} with two")


def start_up():
    small = experiment(256, code={"name": "ldpc-cat", "distance": 5})
    print("a small run: {:.1f} s, {:.0f} MB".format(*harness.whole_run(small)))


print(harness.processor())
for part in (overhead, workers, start_up):
    if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
        part()
