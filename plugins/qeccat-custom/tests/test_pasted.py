"""Matrices as people paste them, QDistRnd's files, and codes saved as objects."""

import json
import random
import sys

import numpy as np
import pytest
import scipy.io
import scipy.sparse

import qeccat_core as qc
from qeccat_core.cli import main
from qeccat_custom import read_checks, read_matrix

FIVE = ["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"]
BARRED = "[1 0 0 1 0|0 1 1 0 0]\n[0 1 0 0 1|0 0 1 1 0]\n[1 0 1 0 0|0 0 0 1 1]\n[0 1 0 1 0|1 0 0 0 1]\n"
COMPLEX = "%%MatrixMarket matrix coordinate complex general\n% Field: GF(2)\n2 4 8\n"
COMPLEX += "".join(f"1 {j} 1 0\n2 {j} 0 1\n" for j in range(1, 5))
INTEGER = "%%MatrixMarket matrix coordinate integer general\n"


def rows(matrix, gap=" ", between="\n", each="{}", cells="01"):
    return between.join(each.format(gap.join(cells[bit] for bit in row)) for row in matrix.tolist())


def printed(show, dtype):
    def form(matrix):
        with np.printoptions(threshold=sys.maxsize):
            return show(matrix.astype(dtype))

    return form


def matlab_with_continued_rows(matrix):
    lines = (rows(row[None, :2]) + " ... and more\n  " + rows(row[None, 2:]) for row in matrix)
    return "% checks\n%{\nH = [1 1 1];\n%}\nH = [ ...\n" + "; ...\n".join(lines) + "\n];\ndisp(H)"


FORMS = {
    **{
        f"numpy {show.__name__} of {dtype}": printed(show, dtype)
        for show in (str, repr)
        for dtype in ("uint8", "int64", "float32", "float64", "bool")
    },
    "numpy rows": lambda m: repr(list(m)),
    "numpy scalars": lambda m: repr([list(row) for row in m]),
    "numpy row by row": lambda m: "\n".join(np.array2string(row, max_line_width=999) for row in m),
    "notebook": lambda m: f"In [3]: H\nOut[3]:\n{m.tolist()}",
    "script": lambda m: (
        f"import numpy as np\nH = np.array([\n{rows(m, ', ', each='  [{}],  # a row')}\n], dtype=int)"
    ),
    "tuples": lambda m: str(tuple(map(tuple, m.tolist()))),
    "json": lambda m: json.dumps(m.tolist(), indent=1),
    "json object": lambda m: json.dumps({"name": "mine", "n": m.shape[1], "H": m.tolist()}),
    "dict": printed(lambda m: repr({"pcm": m, "notes": None}), "float32"),
    "bit strings": lambda m: str(rows(m, "").split()),
    "lists": lambda m: rows(m, ", ", each="[{}]"),
    "lists with commas": lambda m: "My code [7,4,3]\n" + rows(m, ",", ",\n", "[{}]"),
    "sage": lambda m: "sage: H\n" + rows(m, each="[{}]"),
    "sage call": lambda m: f"H = matrix(GF(2), {m.tolist()})",
    "magma vectors": lambda m: rows(m, each="({})"),
    "magma call": lambda m: f"H := Matrix(GF(2), {len(m)}, {m.shape[1]}, [{rows(m, ',', ', ')}]);",
    "matlab": lambda m: f"H = [{rows(m, ' ', '; ')}];",
    "matlab commas": lambda m: f"H=sparse([{rows(m, ',', ';')}]) % sparse",
    "matlab lines": lambda m: f">> H = [{rows(m)}]",
    "matlab continued": matlab_with_continued_rows,
    "matlab display": lambda m: f"H =\n\n{rows(m, '     ')}\n",
    "matlab blocks": lambda m: (
        f"H =\n Columns 1 through 2\n\n{rows(m[:, :2])}\n\n Columns 3 through {m.shape[1]}\n{rows(m[:, 2:])}"
    ),
    "latex rows": lambda m: rows(m, " & ", " \\\\\n"),
    "typed script": lambda m: f"H: np.ndarray = np.array({m.tolist()}, np.uint8)\nm, n = H.shape",
    "parameters above": lambda m: f"[7,4,3]\n{rows(m)}",
    "indexed header": lambda m: ",".join(f"q[{j}]" for j in range(m.shape[1])) + "\n" + rows(m, ","),
    "no brackets": lambda m: rows(m, " ", "; "),
    "julia": lambda m: f"julia> H = Bool[{rows(m, ' ', ';' + chr(10))}]",
    "julia display": lambda m: f"{len(m)}×{m.shape[1]} Matrix{{Int64}}:\n{rows(m, '  ')}",
    "mathematica": lambda m: f"(* checks *) h = {{{rows(m, ', ', ', ', '{{{}}}')}}} // MatrixForm",
    "gap": lambda m: f"[ {rows(m, ', ', ', ', '[ {} ]', ['0*Z(2)', 'Z(2)^0'])} ]",
    "gap input": lambda m: f"gap> H := One(GF(2)) * {m.tolist()};;",
    "gap scaled": lambda m: f"H := {m.tolist()} * Z(2);",
    "gap display": lambda m: rows(m, cells=".1", each=" {}"),
    "r": lambda m: (
        " ".join(f"[,{j + 1}]" for j in range(m.shape[1]))
        + "".join(f"\n[{i + 1},] {rows(row[None])}" for i, row in enumerate(m))
    ),
    "latex": lambda m: "$$H_1 = \\begin{pmatrix}\n" + rows(m, " & ", " \\\\\n") + "\n\\end{pmatrix}.$$",
    "markdown": lambda m: f"|{'a|' * m.shape[1]}\n|{'---|' * m.shape[1]}\n" + rows(m, " | ", each="| {} |"),
    "quoted decimal commas": lambda m: rows(m, ",", cells=['"0,0"', '"1,0"']),
    "whole lines in quotes": lambda m: rows(m, ",", each='"{}"'),
    "named rows": lambda m: "\n".join(f"g{at} = {row}" for at, row in enumerate(m.tolist())),
}


def random_matrices(seed, count=12):
    rng = np.random.default_rng(seed)
    for _ in range(count):
        shape = rng.integers(1, 7), rng.choice([3, 4, 5, 8, 45])
        yield (rng.random(shape) < rng.choice([0.1, 0.5, 0.9])).astype(np.uint8)


@pytest.mark.parametrize("form", FORMS)
def test_random_matrices_come_back_from_every_form(saved, form):
    for matrix in random_matrices(list(FORMS).index(form)):
        text = FORMS[form](matrix)
        assert qc.create("classical", "file", path=saved(text)).checks == qc.BinaryMatrix(matrix), text


@pytest.mark.parametrize("form", ["numpy repr of uint8", "lists", "matlab continued", "mathematica", "latex"])
def test_a_setting_takes_what_a_file_takes(form):
    for matrix in random_matrices(1, 4):
        text = FORMS[form](matrix).removesuffix("disp(H)")
        assert qc.create("classical", "matrix", rows=text).checks == qc.BinaryMatrix(matrix)


@pytest.mark.parametrize(
    "form", ["numpy str of uint8", "lists", "sage", "matlab", "gap display", "json object"]
)
def test_a_slip_never_loses_a_row_or_a_column(saved, form):
    rng, text, shapes = random.Random(form), FORMS[form](np.eye(3, 4, dtype=np.uint8)), set()
    for _ in range(250):
        at = rng.randrange(len(text))
        slipped = text[:at] + rng.choice(["", *"012 ,;xlO-.'[](){}|=\n"]) + text[at + rng.randrange(2) :]
        try:
            shapes.add(read_matrix(saved(slipped)).shape)
        except qc.InputError:
            continue
        assert shapes == {(3, 4)}, slipped
    assert shapes


@pytest.mark.parametrize(
    "text",
    [
        BARRED,
        BARRED.replace("|", " | "),
        BARRED.replace(" ", ""),
        BARRED.replace(" ", ", "),
        BARRED.replace("|", "] | ["),
        BARRED.replace("[", "(").replace("]", ")"),
        *(BARRED.replace("[", "").replace("]", "").replace(" ", gap) for gap in (" ", ",", ";", "\t", "")),
        BARRED.replace("[", "").replace("]", "").replace(" ", ",").replace("|", ",|,"),
        "S = " + BARRED.replace("]\n[", "; "),
        f"[X | Z]\n[{BARRED}]",
        BARRED.replace("]\n", "]\n[---------+---------]\n", 1),
        "Construction of a [[5,1,3]] quantum code:\n[1]:  [[5, 1, 3]] quantum code over GF(2^2)\n"
        f"    stabilizer matrix:\n\n{BARRED}\nlast modified: 2006-04-03\n",
        "\\left(\\begin{array}{ccccc|ccccc}\n"
        + BARRED.replace("[", "").replace("]", "\\\\").replace(" ", "&").replace("|", "&")
        + "\\end{array}\\right)",
        str(FIVE),
        f"stabilizers = {json.dumps(FIVE)}",
        str(np.array(FIVE)),
        str([list(row) for row in FIVE]),
        "[" + ", ".join(f'stim.PauliString("+{row.replace("I", "_")}")' for row in FIVE) + "]",
        json.dumps({"n": 5, "k": 1, "Generators": FIVE, "logicals": ["XXXXX", "ZZZZZ"]}),
        json.dumps(
            {"n": 5, "H": [[int(bit) for bit in row if bit in "01"] for row in BARRED.split("\n")[:4]]}
        ),
        json.dumps({"stabilizers": BARRED.replace("[", "").split("]\n")[:4]}),
    ],
)
def test_the_five_qubit_code(saved, text):
    assert read_checks(saved(text)).strings() == FIVE


FOUR = [
    COMPLEX,
    COMPLEX.replace("1 2 1 0", "1 2 -1 2").replace("2 3 0 1", "2 3 0 -1").replace("% Field: GF(2)\n", ""),
    '{"hx": [[1, 1, 1, 1]], "hz": [[1, 1, 1, 1]]}',
    '{"stabilizers": ["XXXX", "ZZZZ"]}',
    '{"name": "[[4,2,2]]", "N": 4, "k": 2, "H_X": [[1,1,1,1]], "H_Z": [[1,1,1,1]], "lx": [[1,1,0,0]]}',
    '{"x_stabilizers": ["XXXX"], "zChecks": ["1111"], "stabilizers": ["YYYY", "XXXX"], "checks": 2}',
    '[{"code": {"checks": {"X": [[1.0, 1.0, 1.0, 1.0]], "Z": [[true, true, true, true]]}}}]',
    "code = {'Hx': array([[1, 1, 1, 1]], dtype=uint8),  # X\n 'Hz': [[True, True, True, True],], }",
    "n = 4;\nHx = [1 1 1 1]; Hz = [1 1 1 1];\nLx = [1 1 0 0; 1 0 1 0];",
    "Hx:\n[[1 1 1 1]]\nHz:\n[[1 1 1 1]]",
    "1 1 1 1|0 0 0 0\n0 0 0 0|1 1 1 1",
    "z0,x0,z1,x1,z2,x2,z3,x3\n0,1,0,1,0,1,0,1\n1,0,1,0,1,0,1,0",
    "XXXX\nZZZZ",
]


@pytest.mark.parametrize("text", FOUR)
@pytest.mark.parametrize(
    "keys", [("stabilizer", "checks"), ("css", "checks"), ("css", "x_checks", "z_checks")]
)
def test_one_file_holds_the_four_qubit_code(saved, text, keys):
    code = qc.create("code", keys[0], **dict.fromkeys(keys[1:], saved(text)))
    assert (code.n, code.k, code.checks.strings()) == (4, 2, ["XXXX", "ZZZZ"])


@pytest.mark.parametrize("form", ["matlab", "sage call"])
def test_a_large_matrix_on_one_line(saved, form):
    matrix = np.eye(300, 600, dtype=np.uint8)
    assert read_matrix(saved(FORMS[form](matrix))) == qc.BinaryMatrix(matrix)


def test_x_and_z_keep_their_places(saved, tmp_path):
    x, z = np.array([[1, 1, 1, 1]]), np.array([[1, 1, 0, 0], [0, 0, 1, 1]])
    np.savez(tmp_path / "code.npz", hz=z, hx=x)
    scipy.io.mmwrite(tmp_path / "sparse.mtx", scipy.sparse.coo_array(np.vstack([x, 1j * z])))
    scipy.io.mmwrite(tmp_path / "dense.mtx", np.vstack([x, 1j * z]))
    saved(json.dumps({"hz": z.tolist(), "hx": x.tolist()}), "code.json")
    saved(f"Hz = {z!r}\nHx = {x!r}", "code.py")
    for path in tmp_path.iterdir():
        for name in ("css", "stabilizer"):
            assert qc.create("code", name, checks=path).checks.strings() == ["XXXX", "ZZII", "IIZZ"]
    path = saved('{"hx": [[1, 1, 0], [0, 1, 1]], "hz": []}')
    assert qc.create("code", "css", x_checks=path, z_checks=path).checks.strings() == ["XXI", "IXX"]


def interleaved(strings, remark):
    entries = [
        f"{row + 1} {2 * qubit + 1 + (letter == 'Z')} {(-1) ** qubit}\n"
        for row, string in enumerate(strings)
        for qubit, letter in enumerate(string)
        if letter != "I"
    ]
    return f"{INTEGER}% {remark}\n{len(strings)} {2 * len(strings[0])} {len(entries)}\n" + "".join(entries)


def test_the_order_of_columns_is_stated_or_is_the_only_one_that_commutes(saved):
    assert read_checks(saved(interleaved(FIVE, "with intercalated cols"))).strings() == FIVE
    shor = ["ZZIIIIIII", "IZZIIIIII", "IIIZZIIII", "IIIIZZIII", "IIIIIIZZI", "XXXXXXIII", "IIIXXXXXX"]
    assert read_checks(saved(interleaved(shor, "Field: GF(2)"))).strings() == shor
    with pytest.raises(qc.InputError, match='do not commute as .* set column_order = "interleaved"'):
        read_checks(saved(interleaved(shor, "")))
    path = saved(interleaved(["XXXX", "ZZZZ"], "Field: GF(2)"))
    with pytest.raises(qc.InputError, match="commute in both; set column_order"):
        read_checks(path)
    assert qc.create("code", "stabilizer", checks=path, column_order="interleaved").checks.strings() == [
        "XXXX",
        "ZZZZ",
    ]
    assert read_checks(saved("# Z | X\n1 1|0 0"), column_order="zx").strings() == ["ZZ"]


def test_a_bar_between_blocks_is_not_taken_for_the_one_between_x_and_z(saved):
    assert qc.create("classical", "file", path=saved("[1 1 0|1 0]\n[0 1 1|0 1]")).n == 5
    assert qc.create("classical", "file", path=saved("1 1|1 0\n1 0|0 1")).n == 4
    assert qc.create("code", "css", x_checks=saved("1 1|1 0\n0 1|0 1")).n == 4
    bicycle = {"x_checks": saved("[1 0|0 1]\n[0 1|1 0]", "x"), "z_checks": saved("[0 1|1 0]\n[1 0|0 1]", "z")}
    assert qc.create("code", "css", **bicycle).n == 4
    with pytest.raises(qc.InputError, match='bar in the middle.*"stabilizer"'):
        qc.create("code", "css", x_checks=saved("1 1|0 0", "x"), z_checks=saved("0 0|1 1", "z"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (str(np.eye(40, dtype=int)), r'line 1 has "\.\.\.", so entries were left out'),
        (repr(np.ones((400, 4), int)), r'line 4 has "\.\.\.", so entries were left out'),
        (repr({"H": np.eye(40)}), "line 1 .*entries were left out"),
        ("[1 0 1 0]\n...\n[0 1 1 0]", "line 2 .*left out"),
        ("[1 0 1 0\n...\n0 1 1 0]", "line 2 .*left out"),
        ("9×40 Matrix{Int64}:\n 1 0 … 1 0\n 0 1   1 0", "line 2 .*left out"),
        ("H = [1 0; 0 1]';", 'line 1 has "\';" after the bracket'),
        ("np.array([[1, 0], [0, 1]]).T", 'has ".T" after'),
        ("np.array([1, 0, 0, 1]).reshape(2, 2)", "reshape"),
        ("{{1, 0}, {0, 1}} // Transpose", "Transpose"),
        ("H = Transpose[{{1, 0}, {0, 1}}]", "line 1 .*finished matrix"),
        ("H = np.kron([[1, 0], [0, 1]], [[1, 1]])", "line 1 .*finished matrix"),
        ("sparse([1 1], [1 1], [1 1])", "after the bracket"),
        ("H = [1 0; 0 1];\nH(1, 2) = 1;", "line 2 .*finished matrix"),
        ("Hx = [1 1 1 1];\nHz = Hx;", "line 2 .*finished matrix"),
        ("__import__('os').system('true')", "no row|line 1"),
        ("Matrix(GF(2), 2, 3, [1, 0, 1, 1])", "states 2 rows and 3 columns"),
        ("[7, 4, 3] Linear Code over GF(2)\nGenerator matrix:\n[1 0 0 1]\n[0 1 1 0]", "ParityCheckMatrix"),
        ("[1, 0, 1, 0,\n 0, 1, 1, 0]", "one row or several"),
        ("[[1 0] [0 1]; [1 1] [0 0]]", "side by side"),
        ("[1 0] [0 1]\n[1 1] [0 0]", "side by side"),
        ("[1 0\n0 1]\n[1 1\n0 0]", "wrapped row or the first of several"),
        ("[[1, 1]]\n[[0, 0]]", "lines 1 and 2 each begin a matrix"),
        ("X checks\n[1 1]\nZ checks\n[1 1]", "lines 2 and 4 each begin a matrix"),
        ("Columns 1 through 2\n1 0\nColumns 5 through 6\n0 1", "under line 3 do not fit"),
        ("[[[1, 1]], [[1, 1]]]", "matrix inside a list"),
        ("[[1, 0],\n [0, 1]", '"\\[" on line 1 is never closed'),
        ("[1 0 1 0]\n0 1 1 0", "line 1"),
        ("[1, 0, 1, 0]\n[0, , 1, 0]", "line 2 has a comma with no entry"),
        ("[2, 0, 1]\n[0, 1, 1]", 'line 1 .*"2" in column 0'),
        ("[1 0|0 1]\n[1|0 0 1]", "line 2 .*bar after 1 entries, but line 1 has a bar after 2"),
        ("1 0 0|1\n0 1 1|0", "bar after 3 of its 4 columns.*after 2"),
        ("100|1\n011|0", "bar after 3 of its 4 columns"),
        ("# [Z|X]\n1 1 0 0", 'Z before X; set column_order = "zx"'),
        (COMPLEX.replace("GF(2)", "GF(4)"), 'line 2 gives the field "GF\\(4\\)"'),
        (COMPLEX.replace("1 3 1 0", "1 3 0.5 0"), 'line 8 .*"0.5"; use whole numbers'),
        (COMPLEX.replace("2 4 0 1", "2 3 0 1"), "line 11 repeats the entry at row 2, column 3"),
        ('{"n": 5, "stabilizers": ["XXXX", "ZZZZ"]}', "states n = 5, but its checks give n = 4"),
        ('{"k": 1, "hx": [[1,1,1,1]], "hz": [[1,1,1,1]]}', "states k = 1, but its checks give k = 2"),
        ('{"n": 4, "H": [[1,1,1,1]]}', "each of its 4 columns is a qubit"),
        ('{"hx": [[1,1]], "hzz": [[1,1]]}', 'has "hx" and "hzz"; name the second "hz"'),
        ('{"x": [[1,1]], "z": [[1,1]]}', 'no checks among \\["x", "z"\\]'),
        ('{"hx": [[1,1]], "hx": [[1,0]]}', "twice"),
        ('{"hx": [[1,1]], "x_checks": [[1,0]]}', "name the same checks, but differ"),
        ('{"hx": [[1,1]], "hz": [[1,1]], "stabilizers": ["XX"]}', "another code"),
        ('{"hx": [[0,1,2,3]], "hz": [[0,1,2,3]]}', '"hx": row 0 .*"2" in column 2'),
        ('{"hx": ["XZ"], "hz": ["ZZ"]}', "only the letters I and X"),
        ('{"hx": [[1,0],[0,1]], "hz": [[0,1],[1,0]]}', "do not commute.*halves"),
        ('{"stabilizers": ["XXXX"], "gauge_operators": ["XXII"]}', "subsystem"),
        ('{"hx": [[1,1]],\n "hz": [[1,', "not valid JSON: line 2 ends"),
        ('[{"H": [[1,1]]}, {"H": [[1,1]]}]', "list of 2 codes"),
        ('{"a": ' * 5000, "nested too deep|not valid JSON"),
    ],
    ids=lambda value: value[:30],
)
def test_what_is_unclear_is_refused_with_its_cure(saved, text, message):
    with pytest.raises(qc.InputError, match=f"checks.txt: .*({message})"):
        qc.create("code", "stabilizer", checks=saved(text))


@pytest.mark.parametrize(
    ("kind", "name", "key", "text", "message"),
    [
        ("code", "css", "x_checks", BARRED, 'bar in the middle.*"stabilizer"'),
        ("code", "css", "checks", BARRED, "check 0 .*neither all X nor all Z"),
        ("code", "css", "checks", "1 1 1 1", "does not say which checks are X"),
        ("code", "css", "x_checks", COMPLEX, 'the code "stabilizer"'),
        ("code", "css", "x_checks", FOUR[2], "give it as checks"),
        ("code", "css", "z_checks", "Hx = [1 1]", "no matrix named hz"),
        ("classical", "file", "path", FOUR[2], "holds X checks and Z checks"),
        ("classical", "file", "path", '{"n": 2, "H": [[1, 1, 0, 0]]}', "holds X and Z parts"),
    ],
)
def test_a_whole_code_is_not_taken_for_one_matrix(saved, kind, name, key, text, message):
    with pytest.raises(qc.InputError, match=message):
        qc.create(kind, name, **{key: saved(text)})


def test_the_command_line_takes_pasted_text(saved, capsys):
    path = saved("H = [1 1 0; 0 1 1];")
    settings = [["file", f"path={path}"]]
    for text in (
        "[1 1 0; 0 1 1]",
        "[1,1,0;0,1,1]",
        "[110,011]",
        "110;011",
        "[[1 1 0] [0 1 1]]",
        "{{1,1,0},{0,1,1}}",
    ):
        settings.append(["matrix", f"rows={text}"])
    for each in settings:
        assert main(["classical", *each, "--json"]) == 0
        facts = json.loads(capsys.readouterr().out)
        assert (facts["n"], facts["k"], facts["distance"]) == (3, 1, 3)
        assert facts["code"].get("rows", [[1, 1, 0], [0, 1, 1]]) == [[1, 1, 0], [0, 1, 1]]
