"""Whether other decoders share the layered descent's failures on the d = 22 cat at kappa_ratio 1e-5.

Focused chains carry those failures to the working point of the `ldpc-cat` estimates. A decoder's rate is at
least the descent's times the share of them that it fails on too. About 20 minutes.
"""

import math

import bp_osd_cases as cases
import numpy as np

import qeccat_core as qc
from qeccat_splitting.batches import survey
from qeccat_splitting.bent import BentSpace
from qeccat_splitting.focused import FocusedPopulation
from qeccat_splitting.kernels import Sets
from qeccat_splitting.space import Space

GROUPS, CHAINS, STEPS, SNAPSHOTS, PEER_SHOTS = 12, 32, 1500, 8, 8
EXPERIMENT = {
    "code": {"name": "ldpc-cat", "distance": 22},
    "noise": {"name": "cat", "mean_photons": 21, "kappa_ratio": 1e-5},
    "decoder": {"name": "bp-osd"} | cases.FAST,
    "memory": {"level": "circuit", "basis": "x"},
}


def group(space, top, rng):
    """One group's rate, and its chains' failures at the target: a weight, detections and flips for each."""
    sets, shots = Sets.empty(CHAINS, space.count), math.ceil(CHAINS / top["start_rate"])
    found = space.failures(rng, top["start"], shots, sets)
    chains, snapshots = FocusedPopulation(space, rng, sets, min(found, CHAINS), top["start"]), []
    rate = found / shots * math.exp(chains.go_down(STEPS, 16)[-1])
    for _ in range(SNAPSHOTS):
        for _ in range(16):
            chains.step()
        snapshots.append(space.shots(chains.sets, np.arange(CHAINS)))
    detections, flips = map(np.vstack, zip(*snapshots, strict=True))
    return rate, np.tile(chains._shares, SNAPSHOTS) / SNAPSHOTS, detections, flips


if __name__ == "__main__":
    cases.announce()
    [point] = qc.memory_points(qc.Experiment(EXPERIMENT))
    task, rng = point.task(point.problem()), np.random.default_rng(1)
    faults, surveyed = task.problem.faults, survey(task, 1, focus=True)
    assert surveyed["bent"] and not surveyed["lethal_chance"]
    space = BentSpace(task, Space(task))
    ours = {
        "order 60": cases.ours(faults, max_iterations=100, scaling=0.625, osd_order=60),
        **{preset: cases.ours(faults, preset=preset) for preset in ("fast", "accurate")},
    }
    peer = cases.from_ldpc(faults, "BpOsdDecoder", 10_000, osd_order=60, osd_method="osd_cs")
    rates, shares = [], {name: [] for name in [*ours, "ldpc"]}
    for _ in range(GROUPS):
        rate, weights, detections, flips = group(space, surveyed["lowered"], rng)
        rates.append(rate)
        for name, decode in ours.items():
            shares[name].append(weights @ (decode(detections) != flips).any(axis=1))
        few = rng.choice(len(weights), PEER_SHOTS, p=weights)
        shares["ldpc"].append(cases.failures(peer(detections[few]), flips[few]) / PEER_SHOTS)
        print(
            f"{rate:.2g} a shot;", *(f"{name} {each[-1]:.2g};" for name, each in shares.items()), flush=True
        )
    print(f"the groups' mean rate: {np.mean(rates):.2g} a shot")
    for name, each in shares.items():
        print(
            f"{name}: {np.mean(each):.2g} +- {np.std(each, ddof=1) / GROUPS**0.5:.1g} of a group's failures; "
            f"{np.average(each, weights=rates):.2g} with groups weighted by their rates"
        )
