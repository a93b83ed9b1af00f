"""Matching's confidence on Stim's circuits: its calibration, its cost, and what 2% buys."""

import tempfile
from functools import partial
from pathlib import Path

import harness
import numpy as np
import stim

import qeccat_core as qc
import qeccat_stim

NOISE = ["after_clifford_depolarization", "after_reset_flip_probability"]
NOISE += ["before_measure_flip_probability", "before_round_data_depolarization"]
SURFACE = "surface_code:rotated_memory_z"
CASES = [(SURFACE, 5, 0.005, 200_000), (SURFACE, 5, 0.002, 1_000_000), (SURFACE, 9, 0.005, 60_000)]
CASES += [("repetition_code:memory", 15, 0.05, 30_000)]


def calibration(odds, wrong):
    for low, high in ((-np.inf, 1), (1, 2), (2, 4), (4, 6), (6, np.inf)):
        inside = (low <= odds) & (odds < high)
        expected = (1 / (1 + np.exp(odds[inside]))).sum()
        print(f"  log odds {low} to {high}: {wrong[inside].sum()} failures, {expected:.0f} expected")
    slopes, signed = np.arange(0.5, 1.3, 0.01), np.where(wrong, odds, -odds)
    losses = np.array([np.logaddexp(0, slope * signed).sum() for slope in slopes])
    inside = slopes[losses < losses.min() + 1.92]  # the likelihood's 95% interval
    print(f"  true over stated log odds: {slopes[losses.argmin()]:.2f} ({inside[0]:.2f} to {inside[-1]:.2f})")


def discarding(circuit, threshold, shots):
    with tempfile.TemporaryDirectory() as folder:
        circuit.to_file(path := Path(folder, "c.stim"))
        tables = {
            "simulator": {"name": "frame", "circuit": str(path)},
            "decoder": {"name": "mwpm"},
            "postselect": {"min_confidence": 0},
            "plot": {"enabled": False},
            "memory": {"max_shots": shots, "sweep": {"postselect": {"min_confidence": [-99, threshold]}}},
        }
        for point in qc.run(tables, out=Path(folder, "out"), workers=1)["points"]:
            least, (low, high) = point["postselect"]["min_confidence"], point["interval"]
            print(
                f"  min_confidence {least:.2f}: {1 - point['acceptance']:.2%} discarded, "
                f"rate {point['failure_rate']:.3g} ({low:.3g} to {high:.3g})"
            )


if __name__ == "__main__":
    print(harness.processor())
    for task, distance, p, shots in CASES:
        noise = dict.fromkeys(NOISE, p)
        circuit = stim.Circuit.generated(task, distance=distance, rounds=distance, **noise)
        problem = qeccat_stim.circuit_problem(circuit)
        compiled, (detections, flips) = (
            problem.compile(qc.create("decoder", "mwpm")),
            problem.sample(shots, 1),
        )
        predicted, odds = compiled.assess(detections)
        calls = (partial(method, detections[:5000]) for method in (compiled.assess, compiled.decode))
        harness.report(
            f"{task}, d = {distance}, p = {p}", *harness.alternate(*calls), peer_name="decoding alone"
        )
        calibration(odds, (predicted != flips).any(axis=1))
        if distance == 5:
            discarding(circuit, float(np.quantile(odds, 0.02)), shots)
