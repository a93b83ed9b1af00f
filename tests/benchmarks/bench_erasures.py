"""Decoding with heralds, against the same decoder compiled anew with each shot's priors, and against none."""

import time

import numpy as np

import qeccat_core as qc
from qeccat_heralds import conditioned

SHOTS, REBUILT = 20_000, 2_000


def problem(heralded: bool) -> qc.Problem:
    base = {"name": "depolarizing", "p": 0.003}
    noise = qc.create("noise", "erasure", p=0.08, measurement=0.08, base=base, heralded=heralded)
    code = qc.create("code", "surface", distance=5)
    return qc.SiteProblem(qc.Memory(code=code, noise=noise, level="circuit", basis="x", rounds=5))


def rebuilt(decoder: qc.Decoder, faults: qc.FaultModel, detections: np.ndarray) -> np.ndarray:
    given = conditioned(faults, graph=False)
    (syndromes, fired), model, flips = given.split(detections), given.model, []
    for syndrome, heralds in zip(syndromes, fired, strict=True):
        priors = model.priors.copy()
        priors[
            given.levels.columns[given.levels.by_herald.take_rows(np.flatnonzero(heralds[:-1])).indices]
        ] = 0.5
        flips.append(decoder.compile(qc.FaultModel(model.checks, model.observables, priors)).decode(syndrome))
    return given.flips(fired, np.array(flips))


def main() -> None:
    seen, hidden = problem(True), problem(False)
    detections, flips = seen.sample(SHOTS, 1)
    for name in ("mwpm", "union-find", "bp-osd"):
        decoder = qc.create("decoder", name)
        compiled = seen.compile(decoder)
        compiled.decode(detections[:500])
        start = time.process_time()
        wrong = compiled.decode(detections) != flips
        middle = time.process_time()
        anew = rebuilt(decoder, seen.faults, detections[:REBUILT]) != flips[:REBUILT]
        ours, theirs = (middle - start) / SHOTS, (time.process_time() - middle) / REBUILT
        blind = hidden.compile(decoder).decode(detections[:, : hidden.num_detectors]) != flips
        print(
            f"{name}: {1e6 * ours:.1f} us a shot, {theirs / ours:.0f} times faster than compiling anew; "
            f"failures {wrong.sum()} with heralds and {blind.sum()} without; of the first {REBUILT}, "
            f"{wrong[:REBUILT].sum()} and compiled anew {anew.sum()}"
        )


if __name__ == "__main__":
    main()
