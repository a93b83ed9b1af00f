"""A calibration table, from its rates to its error budget."""

import csv
import itertools
import math

import numpy as np
import pytest

import qeccat_core as qc
from qeccat_core.testing.simulators import firing_rates

CHIP = """cycle time,2 us
gate time,0.4 us
qubit,lifetime (us),photons,bit-flip time (ms),readout error,erasure
S1,20,2,50,,
S2,60,2,50,,
S3,200,2,50,,
A1,,,,2%,10%
A2,,,,6%,4%
"""
REPETITION, MWPM = {"name": "repetition", "distance": 3}, {"name": "mwpm"}


@pytest.fixture
def chip(tmp_path):
    def table(text=CHIP, **settings):
        (tmp_path / "chip.csv").write_text(text)
        return {"name": "device", "file": str(tmp_path / "chip.csv"), **settings}

    return table


def memory(noise, level="circuit", code=REPETITION, basis="x", rounds=1):
    built, noise = qc.configure("code", code).built, qc.configure("noise", noise).component
    return qc.Memory(code=built, noise=noise, level=level, basis=basis, rounds=rounds)


def test_unequal_cats_reach_the_sampler_and_the_decoder(chip, tmp_path):
    """The best cat outvotes the other two, which a decoder with the mean rate would not know."""
    flips = [(1 - math.exp(-2 * 2 * 2 / lifetime)) / 2 for lifetime in (10, 12, 200)]
    noise = chip(CHIP.replace("S1,20", "S1,10").replace("S2,60", "S2,12").replace(",50,", ",inf,"))
    tables = {"code": REPETITION, "noise": noise, "decoder": MWPM}
    tables["memory"] = {"level": "code-capacity", "basis": "x", "max_shots": 100_000}
    (point,) = qc.run(tables, out=tmp_path, workers=1).points
    assert point.failure_rate == pytest.approx(flips[2], abs=4 * (flips[2] / 1e5) ** 0.5)


def test_bit_flips_follow_the_closed_form(chip):
    faults = qc.SiteProblem(memory(chip(CHIP.replace(",50,", ",0.1,")), basis="z", rounds=4)).faults
    assert faults.priors[faults.observables.indices] == pytest.approx([(1 - math.exp(-3 * 4 * 2 / 100)) / 2])


@pytest.mark.parametrize("level", qc.LEVELS)
def test_a_uniform_table_is_the_uniform_model(chip, level):
    rows = [f"{name},{kind},1 ms,8," for kind, names in (("cat", "abc"), ("ancilla", "xy")) for name in names]
    slip = math.pi**2 / (64 * 8) * (level == "circuit")
    rows += [f"{pair},coupler,,,{slip!r}" for pair in ("x-a", "x-b", "y-b", "y-c")]
    noise = chip("\n".join(["qubit,type,T1,photons,ancilla error", *rows]), cycle_time=5e-7, gate_time=1e-7)
    cat = {"name": "cat", "mean_photons": 8, "kappa_1": 1e3, "kappa_2": 1e7, "gamma": 50}
    simulator, rounds = (
        qc.create("simulator", "frame" if level == "circuit" else "direct"),
        1 + (level == "circuit"),
    )

    def table(noise):
        faults = simulator.prepare(memory(noise, level, rounds=rounds)).faults
        effects = qc.BinaryMatrix.vstack([faults.checks, faults.observables]).T.supports()
        return dict(zip(map(tuple, effects), faults.priors, strict=True))

    assert table(noise) == pytest.approx(table(cat), rel=5e-3)  # that model is of first order in the loss


@pytest.mark.parametrize(
    ("simulator", "shots", "code"),
    [
        ("frame", 20_000, {"name": "xzzx", "distance": 3}),
        ("frame", 20_000, REPETITION),
        ("tableau", 500, REPETITION),
    ],
)
def test_stim_samples_what_the_decoder_is_told(chip, simulator, shots, code):
    noise = chip(CHIP.replace(",50,", ",0.1,"), extend="repeat")
    problem = qc.create("simulator", simulator).prepare(memory(noise, code=code, basis="both", rounds=2))
    expected = firing_rates(problem.faults)
    expected[problem.faults.heralds] = np.resize([0.1, 0.04], len(problem.faults.heralds))
    assert np.all(
        abs(np.hstack(problem.sample(shots, 1)).mean(axis=0) - expected)
        < 5 * np.sqrt(expected / shots) + 3e-3
    )


@pytest.mark.parametrize("simulator", ["state-vector", "auto"])
def test_a_simulator_that_needs_one_rate_refuses_a_device(chip, simulator):
    with pytest.raises(qc.InputError, match="qubits differ"):
        qc.create("simulator", simulator).prepare(memory(chip()))


def exact_rate(noise, decoder, **factors):
    """Per cycle, over every outcome of every site in one round."""
    problem = qc.SiteProblem(memory(noise | {"factors": factors}, "phenomenological"))
    model, runs = problem.outcomes, np.split(np.arange(problem.starts[-1]), problem.starts[1:-1])
    choices = np.array(list(itertools.product(*([-1, *run] for run in runs))))
    chosen = np.zeros((len(choices), model.num_faults + 1), np.uint8)
    np.put_along_axis(chosen, choices, 1, axis=1)
    chances = np.where(choices < 0, [1 - model.priors[run].sum() for run in runs], model.priors[choices])
    flips = model.observables.apply(chosen[:, :-1])
    return chances.prod(axis=1) @ (decoder.decode(model.checks.apply(chosen[:, :-1])) != flips)[:, 0]


def budget(out, noise, seed=1, code=REPETITION, **settings):
    tables = {"seed": seed, "code": code, "noise": noise, "decoder": MWPM, "budget": settings}
    return qc.run(tables, out=out, workers=1).budgets[0]


def test_a_budgets_intervals_hold_the_exact_shares_and_savings(chip, tmp_path):
    noise = chip(CHIP.replace(",50,", ",inf,").replace("S3,200", "S3,40"))
    decoder = qc.SiteProblem(memory(noise, "phenomenological")).compile(qc.create("decoder", "mwpm"))
    rate, names = (
        exact_rate(noise, decoder),
        ["photon loss", "readout", "ancilla decay", "S1", "S2", "S3", "A1", "A2"],
    )
    slopes = {name: (exact_rate(noise, decoder, **{name: 1.0001}) - rate) / 1e-4 for name in names}
    exact = {
        name: (
            slopes[name] / sum(slopes[kind] for kind in names[:3]),
            1 - exact_rate(noise, decoder, **{name: 0.5}) / rate,
        )
        for name in names
    }
    held = []
    for seed in range(8):
        row = budget(
            tmp_path, noise, seed, level="phenomenological", rounds=1, max_failures=1500, logical_qubits=0
        )
        assert (
            sum(entry.share for entry in row.kinds)
            == pytest.approx(1)
            == sum(entry.share for entry in row.parts)
        )
        for entry in (*row.kinds, *row.parts):
            for (low, high), value in zip(
                (entry.share_interval, entry.saving_interval), exact[entry.name], strict=True
            ):
                held.append(low <= value <= high)
                assert high - low < 0.06
    assert len(held) == 128 and np.mean(held) > 0.86


@pytest.mark.parametrize("rounds", [3, 60])  # with 60, the weights vary too much and photon loss is run again
def test_a_saving_is_what_a_run_with_the_rate_halved_gives(chip, tmp_path, rounds):
    noise = chip(CHIP.replace(",50,", ",inf,").replace("S3,200", "S3,40"), scale=1 if rounds == 3 else 0.4)
    row = budget(tmp_path, noise, rounds=rounds, max_failures=3000, logical_qubits=0)
    (loss,) = (entry for entry in row.kinds if entry.name == "photon loss")
    halved = qc.SiteProblem(memory(noise | {"factors": {"photon loss": 0.5}}, rounds=rounds))
    decoder = qc.SiteProblem(memory(noise, rounds=rounds)).compile(qc.create("decoder", "mwpm"))
    detections, flips = halved.sample(300_000 // rounds, 1)
    rate = qc.per_cycle_per_logical(np.mean(decoder.decode(detections) != flips), k=1, rounds=rounds)
    assert loss.error_if_halved == pytest.approx(rate, rel=0.2)


def test_a_budget_of_uniform_noise_reaches_every_output(tmp_path):
    noise, code = {"name": "depolarizing", "p": 0.003}, {"name": "surface", "distance": 3}
    row = budget(tmp_path, noise, code=code, max_failures=400, error_per_cycle=1e-6)
    assert len(row.kinds) == 4 and row.machine.total_qubits == 100 * (2 * row.machine.distance**2 - 1)
    assert (
        row.kinds[0].qubits_saved
        == 200 * (row.machine.distance**2 - row.kinds[0].distance_if_halved ** 2)
        > 0
    )
    with open(tmp_path / "budget.csv", encoding="utf-8-sig") as file:
        assert [line["name"] for line in csv.DictReader(file)] == [
            each.name for each in (*row.kinds, *row.parts)
        ]
    page = (tmp_path / "report.html").read_text()
    assert "a map of the chip" in page and "What to improve" in page


@pytest.mark.parametrize(("p", "reason"), [(0.0, "only 0 shots failed"), (0.3, "so many shots fail")])
def test_no_budget_is_made_from_too_few_failures_or_too_many(tmp_path, p, reason):
    row = budget(tmp_path, {"name": "phase-flip", "p": p}, rounds=20, max_shots=2000)
    assert row.kinds == [] and reason in row.warnings[-1]


def test_a_deeper_code_on_an_extended_chip_has_a_longer_cycle(chip):
    couplers = "".join(f"{pair},coupler,,\n" for pair in ("A1-S1", "A1-S2"))
    text = f"qubit,type,T1,photons\nS1,cat,1 s,1\nS2,cat,1 s,1\nA1,ancilla,,\n{couplers}"
    noise = qc.configure("noise", chip(text, cycle_time=5e-7, gate_time=1e-7, extend="mean")).component
    for code, steps in (REPETITION, 5), ({"name": "ldpc-cat", "distance": 5}, 9):
        sites = noise.noisy_round(qc.configure("code", code).built, "circuit").sites
        assert sum(sum(site.outcomes.values()) for site in sites if 0 in site.qubits) == pytest.approx(
            steps * 1e-7, rel=1e-5
        )


GOOD = "cycle time,500 ns\ngate time,100 ns\nqubit,T1,photons,bit-flip time,readout error,erasure\n"
GOOD += "S1,8 ms,12,1e7 s,,\nS2,12 ms,12,1e7 s,,\nA1,,,,0.2%,1%\n"


def test_a_chip_drives_a_design_and_an_estimate_and_they_say_how(chip, tmp_path):
    tables = {"code": {"name": "repetition"}, "noise": chip(GOOD), "decoder": MWPM}
    tables["design"] = {"logical_qubits": 10, "error_per_cycle": 3e-4, "sweep": {"code.distance": [1, 3]}}
    tables["algorithm"] = {"name": "custom", "logical_qubits": 10, "cnots": 1000}
    tables |= {"architecture": {"name": "repetition-cat"}, "estimate": {}}
    results = qc.run(tables, out=tmp_path, workers=1)
    assert [design.total_qubits for design in results.designs] == [50]
    (estimate,) = results.estimates
    assert estimate.mean_photons == 12 and estimate.noise.kappa_1 == pytest.approx((1 / 8e-3 + 1 / 12e-3) / 2)
    page = (tmp_path / "report.html").read_text()
    assert "3 qubits stand for a larger one" in page and "2 cats are extended to a uniform machine" in page
