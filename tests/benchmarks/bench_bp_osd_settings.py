"""What the settings of BP+OSD buy, and its cost by batch size. Three minutes; needs no peer."""

import bp_osd_cases as cases
import harness

import qeccat_core as qc


def settings_table(title, problem, shots, order):
    print(f"{title}, {shots} shots")
    detections, flips = problem.sample(shots, 2)
    for name, settings in {
        f"osd_order = {order}": {"osd_order": order},
        "layered descent, order 0": cases.FAST | {"osd_order": 0},
        "layered descent": cases.FAST,
        "layered descent, ensemble = 2": cases.FAST | {"ensemble": 2},
        "layered descent, ensemble = 8": cases.ACCURATE,
    }.items():
        seconds, predicted = cases.timed(cases.ours(problem.faults, **settings), detections)
        count = cases.failures(predicted, flips)
        low, high = qc.binomial_interval(count, shots)
        print(f"  {name}: {seconds * 1e3:.3g} ms, {count} failures ({low:.2g} to {high:.2g})", flush=True)


def batch_sizes(title, problem):
    decode, (detections, _) = cases.ours(problem.faults, **cases.FAST), problem.sample(256, 4)
    sizes = 1, 16, 64, 256
    seconds = harness.alternate(
        *(
            lambda size=size: [decode(detections[at : at + size]) for at in range(0, 256, size)]
            for size in sizes
        )
    )
    costs = ", ".join(f"{each / 256 * 1e6:.3g}" for each in seconds)
    print(f"{title}, layered descent: us a shot in batches of {sizes}: {costs}", flush=True)


if __name__ == "__main__":
    cases.announce()
    settings_table("d = 22 cat circuit, kappa_ratio 2.717e-4", cases.cat_circuit(), 10_000, 60)
    settings_table("[[144,12,12]] circuit, p = 0.004", cases.bb_circuit(0.004), 10_000, 7)
    batch_sizes("d = 22 cat circuit", cases.cat_circuit())
    batch_sizes("[[144,12,12]] circuit", cases.bb_circuit())
    batch_sizes("[136,34,22] code capacity", cases.code_capacity())
