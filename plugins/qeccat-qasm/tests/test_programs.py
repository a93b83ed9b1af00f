import dataclasses
import random
import re

import pytest
from openqasm3 import ast

import qeccat_core as qc
from qeccat_qasm import depth, program, source

KINDS = {
    "toffolis": "F",
    "t_gates": "T",
    "rotations": "R",
    "cnots": "C",
    "single_qubit_gates": "S",
    "measurements": "M",
}


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **settings):
        (tmp_path / "program.qasm").write_text(text, encoding, newline="")
        return qc.create("algorithm", "qasm", file=tmp_path / "program.qasm", **settings)

    return read


def counts(workload):
    """Such as "1F 2C": Toffolis, T gates, rotations, CNOTs, one-qubit gates and measurements."""
    return " ".join(
        f"{getattr(workload, kind)}{code}" for kind, code in KINDS.items() if getattr(workload, kind)
    )


ABC = "OPENQASM 3.0; include 'stdgates.inc'; qubit a; qubit b; qubit c; qubit[4] q; bit[4] m;\n"


@pytest.mark.parametrize(
    "text, expected",
    [
        ("ccx a, b, c; ccz a, b, c; cswap a, b, c;", "3F 2C"),
        ("t a; tdg a; rz(pi/4) a; rx(-3*pi/4) a; p(0.7853981633974483) a; pow(0.5) @ s a;", "6T"),
        ("rz(pi/2) a; ry(π) a; u3(pi/2, 0, pi) a; rz(tau) a; id a; gphase(0.3);", "4S"),
        ("rz(0.3) a; rz(pi/2**70) a; u(0.1, 0.2, 0.3) a; u(0, 0.1, 0.2) a; u(pi, 0.3, 0.3) a;", "6R 1S"),
        ("u(0, 0.1 + 0.2, -0.3) a; x a;", "1S"),
        ("cp(pi) a, b; cz a, b; swap a, b;", "5C"),
        ("cp(pi/2) a, b;", "3T 2C"),
        ("cu1(pi/4) a, b;", "3R 2C"),
        ("crz(0.3) a, b;", "2R 2C"),
        ("ch a, b;", "2T 1C"),
        ("rzz(0.3) a, b; rzz(0) a, b;", "1R 2C"),
        ("rccx a, b, c;", "4T 3C 2S"),
        ("ctrl @ cx a, b, c; negctrl(2) @ z a, b, c;", "2F 4S"),
        ("mcx a, b, c, q[0], q[1];", "3F 2C 2M"),
        ("ctrl @ gphase(pi/4) a;", "1T"),
        ("inv @ t a; pow(2) @ t a; pow(8) @ t a;", "1T 1S"),
        ("gate g x, y { t x; cx x, y; } pow(-3) @ g a, b; ctrl @ g a, b, c;", "1F 3T 3R 5C"),
        ("gate g x { x x; z x; } ctrl(3) @ g a, b, c, q[0];", "2F 4C 2M"),
        ("gate g(w) x { rz(w/2) x; } g(pi) a; g(pi/2) a; g(1) a; pow(1/2) @ g(pi) a;", "2T 1R 1S"),
        ("gate t x { h x; } t a;", "1S"),
        ("h q; cx a, q; cx q[0:1], q[2:3]; m = measure q; reset q[{0, -1}];", "6C 6S 4M"),
        ("let r = q[0:2:3] ++ a; t r; t q[3:-1:1]; t q[:];", "10T"),
        (
            "const int n = 4; for int i in [0:n-1] for int j in [i+1:n-1] cp(pi/2**(j-i)) q[i], q[j];",
            "9T 9R 12C",
        ),
        ("for int i in {0, 2} t q[i]; h a; h b;", "2T 2S"),
        (
            "for int i in [1:10**12] { t a; m[0] = measure a; if (m[0]) x a; }",
            f"{10**12}T {10**12}S {10**12}M",
        ),
        ("int k = 0; for int i in [1:3] { k += 2; } for int i in [1:k] t a;", "6T"),
        ("for int i in [0:9] { if (i == 2) continue; if (i == 5) break; t a; }", "4T"),
        ("for int i in [0:9] { m[0] = measure a; if (m[0]) break; t a; }", "10T 10M"),
        ("for int i in [0:9] { if (m[0]) continue; t a; break; }", "10T"),
        ("bit f = 0; for int i in [0:9] { if (f) t a; f = measure a; }", "9T 10M"),
        ("uint[4] v = 5; for int i in [0:3] { if (bool(v[i])) x q[i]; }", "2S"),
        (
            "m = measure q; if (m == 3) t a; else h a; switch (int(m)) { case 1 {t a;} default {t a;} }",
            "3T 1S 4M",
        ),
        (
            "def f(qubit[2] r, int k) -> int { for int i in [1:k] t r; return k + 1; }"
            "f(q[0:1], f(q[2:3], 1));",
            "6T",
        ),
        (
            "def f(qubit x) -> bit { return measure x; } m[0] = f(a); if (m[0]) { end; } t a; end; t a;",
            "1T 1M",
        ),
        ("array[float, 2] w = {pi/4, 0.1}; for float v in w rz(v) a; w[1] = pi; rz(w[1]) a;", "1T 1R 1S"),
        ("input float w; gate g(v) x { t x; gphase(v); } g(w) a;", "1T"),
        ("box { delay[10ns] a; t a; } // t a;\n/* t a; */\n#pragma t a;\n@note t a;\nh a;", "1T 1S"),
    ],
)
def test_counts(read, text, expected):
    assert counts(read(ABC + text)) == expected


VERSION_2 = """// A comment first
OPENQASM 2.0;
include "qelib1.inc";
opaque unused(x) a, b;
gate step(angle) ctrl, in { cx ctrl, in; u1(angle/2^2) in; }
qreg input[2]; qreg output[2]; creg c[2];
step(pi) input, output;
U(1/2*pi, 0, ln(1)) input[0];
CX input[0], input[1];
barrier input;
measure output -> c;
if(c==1) x input[0];
"""


@pytest.mark.parametrize("encoding, end", [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r")])
def test_version_2(read, encoding, end):
    workload = read(VERSION_2.replace("\n", end), encoding)
    assert (workload.logical_qubits, counts(workload), workload.depth) == (4, "2T 3C 2S 2M", 4)
    assert any("counted as taken" in note for note in workload.assumptions) and not workload.warnings


def test_qubits_and_warnings(read):
    assert read("cx $3, $90; h $3;").logical_qubits == 2
    assert read("qubit[6] q; mcx q[0], q[1], q[2], q[3], q[4], q[5];").logical_qubits == 6 + 3
    assert "5 of its 7 qubits" in read(ABC + "cx a, b;").warnings[0]
    assert "rz(0.7854)" in read("qubit a; rz(0.7854) a;").warnings[0]
    assert "1/2" in read("qubit a; rz(1/2) a;").warnings[0]
    assert '"mcx"' in read("gate mcx a { t a; } qubit a; mcx a;").warnings[0]


def test_inputs(read):
    text = "input angle Theta; input int n; qubit a; for int i in [1:n] rz(Theta) a;"
    assert counts(read(text, inputs={"Theta": 0.3, "n": 5})) == "5R"
    with pytest.raises(qc.InputError, match='no input "m"'):
        read(text, inputs={"Theta": 0.3, "n": 5, "m": 1})


def test_includes(read, tmp_path):
    (tmp_path / "mine.inc").write_text("gate g a { t a; }\ngate bad a {\n what a; }")
    (tmp_path / "loop.inc").write_text('include "loop.inc";')
    assert counts(read('include "mine.inc"; qubit a; g a;')) == "1T"
    with pytest.raises(qc.InputError, match='mine.inc: line 3: the gate "what"'):
        read('include "mine.inc"; qubit a; bad a;')
    with pytest.raises(qc.InputError, match="includes itself"):
        read('include "loop.inc";')


def doubling(levels):
    gates = [f"gate g{k + 1} a, b {{ g{k} a, b; g{k} b, a; }}" for k in range(levels)]
    return f"gate g0 a, b {{ rz(1) a; cx a, b; }} {' '.join(gates)} g{levels} a, b;"


def test_exponential_nesting_is_counted_not_expanded(read):
    workload = read(ABC + doubling(50))
    assert (workload.rotations, workload.rotation_depth, workload.depth) == (2**50, 2**50, 2**51)


def random_gates(chance, wires, names, count):
    gates = [(name, chance.sample(wires, names[name])) for name in chance.choices(list(names), k=count)]
    return gates, "".join(f"{name} {', '.join(on)};\n" for name, on in gates)


@pytest.mark.parametrize("seed", range(12))
def test_depth_against_unrolling(read, seed):
    chance, names = random.Random(seed), {"rz(1)": 1, "t": 1, "h": 1, "cx": 2, "ccx": 3}
    bodies, text = {}, "qubit[7] q;\n"
    for level, width in enumerate((3, 4, 5)):
        formals, turns = [f"w{at}" for at in range(width)], chance.choice((1, 2, 11))
        gates, body = random_gates(chance, formals, names, 5)
        text += f"gate g{level} {', '.join(formals)} {{ for int i in [1:{turns}] {{ {body} }} t w0; }}\n"
        bodies[f"g{level}"] = formals, [*gates * turns, ("t", ["w0"])]
        names |= {f"g{level}": width, f"inv @ g{level}": width}

    def unrolled(name, on):
        if name.split()[-1] not in bodies:
            return [(name, on)]
        formals, gates = bodies[name.split()[-1]]
        flat = [
            each for gate, wires in gates for each in unrolled(gate, [on[formals.index(w)] for w in wires])
        ]
        return flat[::-1] if name.startswith("inv") else flat

    gates, body = random_gates(chance, [f"q[{at}]" for at in range(7)], names, 8)
    flat = [each for gate in gates for each in unrolled(*gate)]
    layers, rotations = {}, {}
    for name, on in flat:
        layers |= dict.fromkeys(on, max(layers.get(wire, 0) for wire in on) + 1)
        rotations |= dict.fromkeys(on, max(rotations.get(wire, 0) for wire in on) + (name == "rz(1)"))
    workload = read(text + body)
    assert (workload.depth, workload.rotation_depth or 0) == (max(layers.values()), max(rotations.values()))
    assert workload.toffolis == sum(name == "ccx" for name, _ in flat)


def test_a_branch_waits_for_its_measurement(read):
    assert read(ABC + "h a; m[0] = measure a; if (m[0]) x b;").depth == 3
    assert read(ABC + "h a; m[0] = measure a; if (m[1]) x b;").depth == 2


def test_a_depth_that_is_too_hard_is_unknown_and_says_so(read, monkeypatch):
    monkeypatch.setattr(depth, "EFFORT", 3)
    workload = read("qubit[9] q; rz(1) q;")
    assert (workload.rotations, workload.depth, workload.rotation_depth) == (9, None, None)
    assert "depth" in workload.warnings[0]


def test_plain_statements_are_read_as_the_reference_parser_reads_them():
    chance = random.Random(2)
    angles = ["pi", "-pi/2", "3*pi/8", "-0.5e-3", ".5", "2.", "1E2", "pi * 0.25", "007", "pi/-2", "1+2", "w"]
    operands = ["q", "q[0]", "r_1[12]", "$4", "q[i]", "q [1]"]
    forms = [
        "h {a};",
        "rz({x}) {a};",
        "u ({x}, {x} ) {a} ,\n{b} ;",
        "reset {a};",
        "barrier {a},{b};",
        "qubit z;",
    ]
    forms += [
        "measure {a} -> c[1];",
        "c = measure {a};",
        "measure {a};",
        "if (c) x {a}; else y {b};",
        "rz({x}){a};",
    ]
    forms += ["if(c==1) x {a};", "if (c[1]) {{\n rz({x}) {a};\n}}", "if (c) {{ x {a}; }} else {{ y {b}; }}"]
    forms += ["if (true) x {a};", "if (c) if (d) x {a};", "for int i in {{1, 2}} x {a};"]
    lines = (
        chance.choice(forms).format(
            x=chance.choice(angles), a=chance.choice(operands), b=chance.choice(operands)
        )
        for _ in range(150)
    )
    text = "".join(line + chance.choice(["", " ", "\n", "\n\n"]) for line in lines)
    fast, slow = source.parse(text, "f"), source.parse(text, "f", lift=False)
    assert sum(map(len, fast.runs)) > 40 and not slow.runs

    def whole(parsed, node):
        """The node, with any runs in its else block put back."""
        if not isinstance(node, ast.BranchingStatement):
            return node
        return dataclasses.replace(node, else_block=[each for _, each in parsed.located(node.else_block)])

    found, expected = ([(at, whole(p, node)) for at, node in p.located(p.program)] for p in (fast, slow))
    assert found == expected


@pytest.mark.parametrize(
    "text, words",
    [
        ("h a;\nmystery a;", 'line 3: the gate "mystery" is not defined'),
        ("opaque magic(x) a;\n/*\n*/ magic(1) a;", 'line 4: the gate "magic" is opaque'),
        ("gate g x {\n what x; }\ng a;", 'line 3: the gate "what"'),
        ("h a;\nif (m == 1) what a;", 'line 3: the gate "what"'),
        ("gate g x { g x; } g a;", "uses itself"),
        ("gate g x { t a; } g b;", 'cannot use "a"'),
        ("gate g x { t x; } gate g x { h x; }", "defined twice"),
        ("gate g x { t x; h x; } pow(0.5) @ g a;", 'fractional power of "g"'),
        ("while (m[0]) { t a; }", "line 2: a `while` loop"),
        ("input float w;\nrz(2*w) a;", 'line 3: the angle of "rz" depends on "w"'),
        ("int k = 1; if (m[0]) k = 2; for int i in [0:k] t a;", 'depends on "k"'),
        ("int k = 0; for int i in [0:3] { if (m[0]) break; k += 1; } t q[k];", 'depends on "k"'),
        ("def f(bit v) -> int { if (v) { return 9; } return 1; } t q[f(m[0])];", 'depends on "f"'),
        ('include "other.inc";', 'line 2: the include "other.inc"'),
        ('include "../program.qasm";', "nor beside the program"),
        ("t q[4];", '"q": the index 4 is outside'),
        ("t r[0];", '"r" is not declared'),
        ("t m;", "a classical value"),
        ("cx a, a;", "one qubit twice"),
        ("cx q, q[0:1];", "registers of 2 and 4"),
        ("cx a;", '"cx" takes 2 qubit(s)'),
        ("rz a;", '"rz" takes 1 angle(s)'),
        ("m = measure a;", "measured into 4 bit(s)"),
        ("rz(1/0) a;", "no usable value"),
        ("rz(1e999) a;", "finite"),
        ("rz(9**9**9) a;", "no usable value"),
        ("rz(2**5000) a;", "too large"),
        ("rz(open(1)) a;", 'the function "open"'),
        ("h a;\nh a\nh b;", 'line 4: "h" cannot stand here'),
        ("h a;\nh a", "line 3: the file ends"),
        ("h a; ?", "line 2"),
        ("h a;\n/* h a;", "line 3: this comment is never closed"),
        ("#pragma braket unitary([[0, 1], [1, 0]]) a\nh a;", "line 2: a unitary in a pragma"),
        ("def f(qubit x) { f(x); } f(a);", "inside each other"),
        ("rz(" + "(" * 2000 + "1" + ")" * 2000 + ") a;", "brackets inside each other"),
        ("qubit[10**9] r;", "past the limit"),
        (doubling(70), "gates is past the limit"),
        ("for int i in [0:10**30] t a;", "gates is past the limit"),
        ("for int i in [0:10**9] rz(i) a;", "over the limit of 2,000,000 steps"),
        ("barrier q;", "nothing to cost"),
    ],
    ids=lambda value: value[:30],
)
def test_refusals_name_the_line_and_the_cause(read, text, words):
    with pytest.raises(qc.InputError, match=re.escape(words)) as error:
        read(ABC + text)
    assert "program.qasm" in str(error.value)


def test_other_refusals(read, monkeypatch):
    for text, words in (("", "nothing to cost"), ("OPENQASM 4.0;", "only 2 and 3"), ('{"t": 1}', "line 1")):
        with pytest.raises(qc.InputError, match=words):
            read(text)
    with pytest.raises(qc.InputError, match="characters outside plain gates"):
        read(ABC + "inv @ t a;\n" * 50_000)
    monkeypatch.setattr(program, "STEPS", 100)
    with pytest.raises(qc.InputError, match="limit of 100 steps"):
        read("qubit[200] q; h q;")
