"""Calibration tables as people write them."""

import pytest

import qeccat_core as qc

CLEAN = """\
qubit,type,lifetime (us),photons,bit-flip time (ms),readout error,erasure,gate error,gate time,cycle time
S1,cat,60,2,0.5,,,,,2.8 us
S2,cat,70,2.5,0.8,,,,,
A1,ancilla,,,,0.015,0.05,,,
A1-S1,coupler,,,,,,0.01,300 ns,
A1-S2,coupler,,,,,,0.02,400 ns,
"""
PAIR = qc.StabilizerCode.css([[1, 1]])


@pytest.fixture
def device(tmp_path):
    def made(text=CLEAN, **settings):
        (tmp_path / "chip.csv").write_text(text, encoding="utf-8")
        return qc.create("noise", "device", file=str(tmp_path / "chip.csv"), **settings)

    return made


def chances(noise, code=PAIR):
    return [p for site in noise.noisy_round(code, "circuit").sites for p in site.outcomes.values()]


@pytest.mark.parametrize(
    "text",
    [
        """\ufeffCooldown 7;;
Cycle time;2,8 µs;;
Name;T1;Mean photon number;T_bf [s];Readout fidelity (%);Decay;CX fidelity;Between;Gate length / ns;Notes
C2;;;;;;98 %;S2, A1;400;"slow; retune"
S2;0,07 ms;2,5;8E-04;;;;;;
C1;;;;;;0,99;A1 S1;300;
A1;-;-;-;98,5;5%;n/a;;;
S1;60 µs;2;0,0005;;;;;;
;;;;;;;;;
""",
        CLEAN.upper(),
        CLEAN.replace(" (us)", "").replace(" (ms)", "").replace("S1,cat", ",,[µs],,[ms],,,,,\nS1,cat"),
        """# cycle_time = 2800 ns
id\tkind\tt1_us\tnbar\tbit_flip_time_us\terror\tp_erase\tcontrol\ttarget\tgate_time_us
s1\tData\t60\t2\t500\t\t\t\t\t
s2\tData\t70\t2.5\t800\t\t\t\t\t
a1\tTransmon\t\t\t\t1.5%\t5e-2\t\t\t
\tCX\t\t\t\t1%\t\ta1\ts1\t0.3
\tCX\t\t\t\t2%\t\ta1\ts2\t0.4
""",
    ],
)
def test_other_spellings_give_the_same_noise(device, text):
    assert chances(device(text)) == pytest.approx(chances(device()), rel=1e-9)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("S2,cat,70", "S2,cat,-70", "line 3: lifetime is .*-70.*above 0"),
        ("S2,cat,70", "S2,cat,", 'line 3: the cat "S2" has no lifetime'),
        ("2.5,0.8", "2.5,", 'line 3: the cat "S2" has no bit-flip time, though S1 has one'),
        ("lifetime (us)", "lifetime", "line 2: lifetime .* unit is missing"),
        ("400 ns", "400", "line 6: gate time .* unit is missing"),
        ("400 ns", "400 us", "gates take 0.0004003 s, but a cycle is 2.8e-06 s"),
        ("0.015", "1.5", "line 4: readout error .* 0 to 0.5; for a percentage, write %"),
        ("70,2.5", "70,many", "line 3: photons .* must be a number"),
        ("0.8,,,,,", "0.8,,,,,3 us", "line 3: the cycle time is 3e-06 s, but another"),
        ("S2,cat,70,2.5", "S1,cat,70,2", 'line 3: "S1" is on line 2 already'),
        ("S2,cat,70,2.5,0.8,,,,,\n", "", 'line 5: the coupler joins "S2", which has no row'),
        ("A1-S2,coupler,,,,,,0.02,400 ns,\n", "", r"coupler between A1 \(line 4\) and S2 \(line 3\)"),
        ("ancilla", "resonator", "line 4: type .* must be cat, ancilla or coupler"),
        ("70,2.5", '1.270,"2,5"', "line 3: lifetime .* decimal commas too"),
        ("2.8 us", "", "has no cycle time"),
    ],
)
def test_a_mistake_is_named_with_its_line(device, old, new, message):
    with pytest.raises(qc.InputError, match=f"chip.csv: .*{message}"):
        chances(device(CLEAN.replace(old, new)))


def cats(*names):
    rows = "".join(f"{name},{10 * (at + 1)} us,2\n" for at, name in enumerate(names))
    return f"cycle time,1 us\ngate time,0.1 us\nqubit,T1,photons\n{rows}"


def test_a_missing_qubit_is_named(device):
    line = qc.StabilizerCode.css([[1, 1, 0, 0], [0, 1, 1, 0], [0, 0, 1, 1]])
    with pytest.raises(qc.InputError, match="needs 4 cats, but the table has 3 .* no row for q2"):
        chances(device(cats("q0", "q1", "q3")), line)
    assert "no row for q1" in device(cats("q0", "q2", "q3")).noisy_round(PAIR, "circuit").notes[-1]


def test_the_order_is_that_of_the_names_unless_it_is_chosen(device):
    table = cats("q10", "q9", "q8")
    assert device(table).noisy_round(PAIR, "circuit").names == ("q8", "q9", "q10")
    assert device(table, data=["q10", "Q8"]).noisy_round(PAIR, "circuit").names == ("q10", "q8", "q9")
    assert device(table, ancillas=["q8"]).noisy_round(PAIR, "circuit").names == ("q9", "q10", "q8")
    for settings, message in ({"data": ["q7"]}, "no qubit"), ({"data": ["q8"], "ancillas": ["q8"]}, "twice"):
        with pytest.raises(qc.InputError, match=message):
            chances(device(table, **settings))


def test_bit_flip_times_are_interpolated_between_photon_numbers(device):
    def rows(*pairs):
        listed = "".join(f"{name},50 us,{n},{time} ms\n" for name in "abc" for n, time in pairs)
        return f"cycle time,1 us\ngate time,0.1 us\nqubit,T1,photons,bit-flip time\n{listed}"

    between = chances(device(rows((2, 2))))
    assert chances(device(rows((1, 1), (3, 4)), mean_photons=2)) == pytest.approx(between)
    beyond = device(rows((1, 1)), mean_photons=2, gamma=0.6931471805599453)
    assert (
        chances(beyond) == pytest.approx(between)
        and "extrapolated" in beyond.noisy_round(PAIR, "circuit").notes[0]
    )
    with pytest.raises(qc.InputError, match="several photon numbers; give mean_photons"):
        device(rows((1, 1), (3, 4)))


def test_what_is_not_used_is_said(device):
    noise = device(CLEAN.replace("erasure", "T2"))
    assert noise.noisy_round(PAIR, "circuit").notes == ('the device model does not use the table\'s "T2"',)


@pytest.mark.parametrize("unread", ["", "1%"])
def test_a_cat_that_measures_has_its_readout_error(device, unread):
    rows = f"q0,1 ms,2,{unread}\nq1,1 ms,2,{unread}\nq2,1 ms,2,3%\n"
    noise = device(f"qubit,T1,photons,readout error\n{rows}", cycle_time=1e-6, gate_time=1e-7)
    noisy = noise.noisy_round(PAIR, "circuit")
    assert [(site.part, site.outcomes) for site in noisy.sites if site.kind == "readout"] == [
        ("q2", {"Z": 0.03})
    ]
    assert any("never read" in note for note in noisy.notes) == bool(unread)
