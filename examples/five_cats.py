"""The five-cat chip of Putterman et al., Nature 638, 927 (2025): a model beside the measured error rates.

The model has only the figures in five_cats.csv, and none was adjusted. As in the paper, a rate is half the
decay of the logical operator in a cycle, here between two lengths of run. Usage: five_cats.py [SHOTS]
"""

import math
import sys
import tempfile
from pathlib import Path

import qeccat_core as qc

PHOTONS = [1, 1.5, 2, 2.5, 3, 3.5]
ROUNDS = [3, 13]

# Per cent a cycle. Unconfirmed: these are the paper's data as github.com/gulkanov/bosonoise decodes them.
MEASURED = {
    ("x", True): [0.44, 1.14, 2.10, 3.38, 5.23, 7.33],
    ("x", False): [0.54, 1.40, 2.50, 3.79, 5.75, 8.01],
    ("z", True): [4.01, 2.19, 1.47, 1.05, 0.93, 0.84],
}
TITLES = ["phase flips", "erasures ignored", "bit flips"]


def modelled(basis: str, heralded: bool, shots: int) -> list[tuple[float, float]]:
    """At each photon number, the rate in per cent and the half width of its 95% interval."""
    table = Path(__file__).with_suffix(".csv")
    experiment = {
        "seed": 1,
        "code": {"name": "repetition", "distance": 5},
        "noise": {"name": "device", "file": str(table), "pause_time": 0, "heralded": heralded},
        "decoder": {"name": "mwpm"},
        "memory": {
            "level": "circuit",
            "basis": basis,
            "max_shots": shots,
            "sweep": {"noise.mean_photons": PHOTONS, "memory.rounds": ROUNDS},
        },
    }
    with tempfile.TemporaryDirectory() as folder:
        points = qc.run(experiment, out=folder, workers=1).points
    failed = {(point.noise.mean_photons, point.rounds): point.failure_rate for point in points}
    rates, scale = [], 100 / (2 * (ROUNDS[1] - ROUNDS[0]))
    for photons in PHOTONS:
        short, long = (failed[photons, rounds] for rounds in ROUNDS)
        variance = sum(4 * p * (1 - p) / shots / (1 - 2 * p) ** 2 for p in (short, long))
        rates.append((scale * math.log((1 - 2 * short) / (1 - 2 * long)), scale * 1.96 * math.sqrt(variance)))
    return rates


def main(shots: int) -> None:
    model = {key: modelled(*key, shots) for key in MEASURED}
    print("Logical errors, % a cycle: the model with its 95% interval, and the chip")
    print("photons" + "".join(f"{title:>24}" for title in TITLES))
    print(" " * 7 + f"{'model':>17}{'chip':>7}" * len(TITLES))
    for at, photons in enumerate(PHOTONS):
        cells = ("{:9.2f} +- {:.2f}{:7.2f}".format(*model[key][at], MEASURED[key][at]) for key in MEASURED)
        print(f"{photons:7g}" + "".join(cells))
    means = [(x[0] + z[0]) / 2 for x, z in zip(model["x", True], model["z", True], strict=True)]
    least, photons = min(zip(means, PHOTONS, strict=True))
    print(f"\nThe mean of the two kinds is least at {photons:g} photons: {least:.2f}%.")
    print("The paper's is least at 1.5 photons: 1.65(3)%.")
    print("docs/explanation/validation.md says why the two differ.")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 50_000)
