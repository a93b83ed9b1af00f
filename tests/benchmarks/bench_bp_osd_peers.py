"""The layered descent against the fastest of `ldpc` (OSD, LSD) and `relay-bp`. Takes `--no-avx512`.

Each peer is timed at several settings on a few shots. The fastest then decodes many, to compare failures.
`relay-bp` is no dependency of the project: install it with `pip install --only-binary :all: relay-bp`.
"""

import importlib.util

import bp_osd_cases as cases
import harness


def relay(faults):
    from relay_bp import RelayDecoderF32

    settings = {"gamma0": 0.125, "pre_iter": 80, "num_sets": 30, "set_max_iter": 60, "stop_nconv": 1}
    settings["gamma_dist_interval"] = (-0.24, 0.66)
    return cases.peer(faults, lambda checks, priors: RelayDecoderF32(checks, error_priors=priors, **settings))


def peers(faults, scaling):
    for iterations in (10, 30, 100):
        common = {"max_iterations": iterations, "scaling": scaling}
        osd = cases.from_ldpc(faults, "BpOsdDecoder", osd_method="osd0", osd_order=0, **common)
        yield f"ldpc OSD-0, {iterations} iterations", osd
        yield (
            f"ldpc LSD-0, {iterations} iterations",
            cases.from_ldpc(faults, "BpLsdDecoder", lsd_order=0, **common),
        )
    if importlib.util.find_spec("relay_bp"):
        yield "relay-bp", relay(faults)
    else:
        print("  relay-bp is not installed")


def race(title, problem, scaling, trial_shots, shots):
    """The fastest setting of `ldpc` goes on to all the shots; so does `relay-bp`, if it is near."""
    print(title)
    detections, flips = problem.sample(shots, 1)
    trials = []
    for name, decode in peers(problem.faults, scaling):
        seconds, _ = cases.timed(decode, detections[:trial_shots])
        print(f"  {name}: {seconds * 1e3:.3g} ms on {trial_shots} shots", flush=True)
        trials.append((seconds, name, decode))
    trials.sort(key=lambda trial: trial[0])
    least = trials[0][0]
    finalists = [next(trial for trial in trials if trial[1] != "relay-bp")]
    finalists += [trial for trial in trials if trial[1] == "relay-bp" and trial[0] < 2 * least]
    choices = {"descent, order 0": {"osd_order": 0}, "descent": {}, "descent, ensemble = 4": {"ensemble": 4}}
    for _, name, decode in finalists:
        peer_seconds, theirs = cases.timed(decode, detections)
        for choice, changes in choices.items():
            seconds, mine = cases.timed(cases.ours(problem.faults, **cases.FAST | changes), detections)
            note = f"failures {cases.failures(mine, flips)} and {cases.failures(theirs, flips)} of {shots}"
            harness.report(f"  {choice}", seconds, peer_seconds, peer_name=name, note=note)


if __name__ == "__main__":
    cases.announce()
    race("d = 22 cat circuit", cases.cat_circuit(), 0.9, 12, 1500)
    race("[[144,12,12]] circuit", cases.bb_circuit(), 1.0, 200, 4000)
