"""Priors learned from a simulated chip with hidden, unequal rates: their intervals, and how well they decode.

python tests/benchmarks/bench_priors.py [RECORDED SHOTS] [HELD-OUT SHOTS]
"""

import sys
import time

import harness
import numpy as np
import stim

import qeccat_core as qc
import qeccat_stim
from qeccat_priors import learn_priors

NOISE = "after_clifford_depolarization before_round_data_depolarization"
NOISE += " after_reset_flip_probability before_measure_flip_probability"
CASES = [  # the last number thins the held-out shots for bp-osd
    ("surface_code:rotated_memory_z", 5, 0.003, ("mwpm", "bp-osd"), 10),
    ("repetition_code:memory", 7, 0.02, ("mwpm", "bp-osd"), 1),
    ("color_code:memory_xyz", 3, 0.003, ("bp-osd",), 1),
]


def uneven(circuit, rng):
    """Each kind of noise on each qubit or coupler gets its own factor, log-uniform from 1/5 to 5."""
    chip, factors = stim.Circuit(), {}
    for item in circuit.flattened():
        if not stim.gate_data(item.name).is_noisy_gate or not item.gate_args_copy():
            chip.append(item)
            continue
        for group in item.target_groups():
            factor = factors.setdefault((item.name, *(t.value for t in group)), 5 ** rng.uniform(-1, 1))
            chip.append(item.name, group, factor * item.gate_args_copy()[0])
    return chip


def main(recorded=1_000_000, held_out=200_000):
    print(harness.processor())
    for task, distance, p, decoders, thinning in CASES:
        plan = stim.Circuit.generated(
            task, distance=distance, rounds=distance, **dict.fromkeys(NOISE.split(), p)
        )
        chip = uneven(plan, np.random.default_rng(1))
        template, truth = (
            c.flattened().detector_error_model(decompose_errors="mwpm" in decoders) for c in (plan, chip)
        )
        sampler = chip.compile_detector_sampler(seed=1)
        start = time.process_time()
        learned = learn_priors(template, (sampler.sample(recorded // 20) for _ in range(20)))
        seconds = time.process_time() - start
        true = {row.fault: row.template for row in learn_priors(truth, sampler.sample(1000)).faults}
        rows = [row for row in learned.faults if row.status in ("measured", "upper limit")]
        covered = np.mean([row.interval[0] <= true[row.fault] <= row.interval[1] for row in rows])
        error = np.median([abs(row.estimate / true[row.fault] - 1) for row in rows])
        print(
            f"{task} d={distance} p={p}: {len(rows)} faults from {learned.shots:,} shots in {seconds:.1f} s; "
            f"{covered:.1%} covered, median error {error:.1%}; warnings: {learned.warnings}"
        )
        detections, flips = sampler.sample(held_out, separate_observables=True)
        for name in decoders:
            shots = held_out // (thinning if name == "bp-osd" else 1)
            failures = {}
            for label, model in (("template", template), ("learned", learned.model), ("truth", truth)):
                faults = qeccat_stim.fault_model(model).merged()
                predicted = qc.create("decoder", name).compile(faults).decode(detections[:shots])
                failures[label] = int((predicted != flips[:shots]).any(axis=1).sum())
            print(f"  {name}, failures in {shots:,} held-out shots: {failures}", flush=True)


if __name__ == "__main__":
    main(*(int(float(word)) for word in sys.argv[1:]))
