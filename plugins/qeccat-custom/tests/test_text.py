"""Text formats: every spelling gives the same matrix, and every mistake a message that places it."""

import random

import numpy as np
import pytest

import qeccat_core as qc
from qeccat_custom import read_checks, read_matrix

H = np.array([[1, 0, 1, 0], [0, 1, 1, 0], [0, 0, 1, 1]])
ALIST = "4 3\n3 2\n1 1 3 1\n2 2 2\n1 0 0\n2 0 0\n1 2 3\n3 0 0\n1 3\n2 3\n3 4\n"
MARKET = "%%MatrixMarket matrix coordinate integer general\n% é\n\n3 4 6\n"
MARKET += "1 1 1\n2 2 1\n1 3 1\n2 3 1\n3 3 1\n3 4 1\n"
FIVE = ["XZZXI", "IXZZX", "XIXZZ", "ZXIXY"]


def table(separator, cells="01", labels=None):
    rows = [separator.join(cells[bit] for bit in row) for row in H]
    return "".join((f"{labels[at]}{separator}" if labels else "") + row + "\n" for at, row in enumerate(rows))


TABLES = [
    *(table(separator) for separator in ("", " ", "   ", ",", ", ", ";", "\t", "\u00a0")),
    table(" ", ["0.000000000000000000e+00", "1.000000000000000000e+00"]),
    table(";", ["0,0", "1,0"]),
    table(" ", ["0,00E+00", "1,00E+00"]),
    table(",", ['"0"', '"1"']),
    table(",", ["False", "TRUE"]),
    table(",").replace("\n", ",,\n,,,\n"),
    table(" ").replace("\n", ";  # a remark\n"),
    table(",", labels=["", "", ""]),
    "10|10\n01|10\n00|11",
    "sep=;\n" + table(";"),
    "Table 1\n" + table(" "),
    "my check matrix\n" + table(" "),
    "check matrix of code\n" + table(" "),
    "[[4, 1, 1]] code\n" + table(" "),
    "3 4\n" + table(" "),
    "```\n" + table(",") + "```\n",
    "q0,q1,q2,q3\n" + table(","),
    "q2,q0,q3,q1\n1,1,0,0\n1,0,0,1\n1,0,1,0",
    "a,b,c,d\n" + table(","),
    ("a,b,c,d\n" + table(",")).replace("\n", ",,\n"),
    "0,1,2,3\n" + table(","),  # pandas with index=False
    "1\t2\t3\t4\n" + table("\t"),
    ",0,1,2,3\n" + table(",", labels="012"),  # pandas by default
    ",0,1,2,3\n" + table(",", labels="705"),
    ",Unnamed: 0,0,1,2,3\n" + table(",", labels=["0,0", "1,1", "2,2"]),
    "   0  1  2  3\n" + table("  ", labels="012"),
    table(",", labels="012"),  # pandas with header=False
    '"V1" "V2" "V3" "V4"\n' + table(" ", labels=['"1"', '"2"', '"3"']),  # R
    "check;q1;q2;q3;q4\n" + table(";", labels=["top", "middle", "S3"]),
    *(
        f"{header}\n" + table(",", labels=["top", "middle", "S3"]).replace("\n", ",\n")
        for header in ("check,a,b,c,d", "parity,q0,q1,q2,q3", "parity,0,1,2,3", "p,a,b,c,d,", "q0,q1,q2,q3")
    ),
    table(",", labels=['"X check, top left; a corner"', "middle", '"low, last"']),
    table(" ", labels=['"top left X check"', '"middle"', '"the last one"']),
    "index,a,b,c,d\n" + table(",", labels="705"),
    'q0,q1,q2,q3,Remarks\n1,0,1,0,\n0,1,1,0,"top, left"\n0,0,1,1,new',
    "q3;q2;q1;q0;check\n0;1;0;1;a\n0;1;1;0;b\n1;1;0;0;c",
    "".join(f'"{row}"\n' for row in H.tolist()),
    str(H),
    str(H.tolist()),
    "[[1. 0.\n  1. 0.]\n [0. 1.\n  1. 0.]\n [0. 0.\n  1. 1.]]",
]


@pytest.mark.parametrize("text", TABLES)
def test_spellings_of_a_table(saved, text):
    assert np.array_equal(read_matrix(saved(text)), H)


@pytest.mark.parametrize("rows", [1, 2])
@pytest.mark.parametrize("columns", [2, 3])
def test_a_pandas_index_is_dropped_even_where_it_looks_like_bits(saved, rows, columns):
    lines = [["", *range(columns)], *([at, *H[at, :columns]] for at in range(rows))]
    path = saved("".join(",".join(map(str, line)) + "\n" for line in lines))
    assert np.array_equal(read_matrix(path), H[:rows, :columns])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("name", ["a.csv", "b.ALIST", "b.txt", "c.Mtx", "c", "d.txt"])
def test_windows_files_with_a_title_and_blank_lines(saved, encoding, name):
    text = {"a": table(";"), "b": ALIST.replace(" ", "\t"), "c": MARKET, "d": "YIXI\nizxi\n"}[name[0]]
    path = saved(f"Contrôles du code\n{text}".replace("\n", "\r\n\r\n").encode(encoding), name)
    if name[0] == "d":
        assert read_checks(path).strings() == ["YIXI", "IZXI"]
    else:
        assert np.array_equal(read_matrix(path), H)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "holds no matrix"),
        ("1 0 1\n\n0 1\n1 1 0", r"line 3 \(row 1, counting from 0\) has 2 entries, but line 1 has 3"),
        ("101\n0110", "row 1.* has 4 entries"),
        ("1,0,1\n0,2,1", r'row 1.* has "2" in column 1'),
        ("1,0,1\n2,1,1", r'row 1.* has "2" in column 0'),
        ("1 0.5 1\n0 1 1", r'row 0.* has "0.5"'),
        ("1,,1\n0,1,1", "row 0.* an empty cell in column 1"),
        ("1 O 1\n0 1 1", 'row 0.* has "O"'),
        ("1l0\n011", "line 1"),
        ("nan,nan,nan\n0,1,1", 'row 0.* has "nan"'),
        ("#N/A,1,0\n0,1,1", 'row 0.* has "#N/A"'),
        ("####,1,0\n0,1,1", 'row 0.* has "####"'),
        ("0001 0000\n0000 0001", "line 1"),
        ("Hx\n1 1 0\nHz\n1 1 1", 'line 3.* has "Hz"'),
        ("1,1,0\n0,1,1\nTotal", 'line 3.* has "Total"'),
        ("[[1 0 ... 1]\n [0 1 ... 1]]", r'has "\.\.\."'),
        ("1\n0\n1\n", "one entry on each line"),
        ("0,1\n1,1\n", "could be a check or the numbers of the columns"),
        ("first,q0,q1\n0,1,1\n1,1,0", "column 0.* could label the rows"),
        (",q1,q2\n0,1,1\n1,1,0\n1,0,1", "column 0.* could label the rows"),
        ("q0,q1,q2,q3\n0,1,1,\n1,1,0,", "header names 4 columns"),
        ("a,b,c,d\n0,1,1,\n1,1,0,", "header names 4 columns"),
        ("a;b;c;d;e;\n0;1;1;;;\n1;1;0;;;", "header names 5 columns"),
        ("a\tb\tc\td\n0\t1\t1\t\n1\t1\t0\t", "header names 4 columns"),
        ("check,q0,q1,q2,q3\nc0,0,1,1,\nc1,1,1,0,", "header names 5 columns"),
        (",a,b,c,d\n0,0,1,1,\n1,1,1,0,\n2,1,0,1,", "header names 5 columns"),
        ("q0,q1,q2,q3\n1,0,1,1,\n2,1,1,0,\n3,1,0,1,", "ends in an empty cell"),
        ("a;b;c;d\nr1;0;1;1;\nr2;1;1;0;", "ends in an empty cell"),
        ("0\t1\t2\t3\nr1\t0\t1\t1\t\nr2\t1\t1\t0\t", "ends in an empty cell"),
        ("1,0,1,0,this is the first check\n0,1,1,0", 'row 0.* has "this is'),
        ("the top left check,1,0,1\nmid,0,1,1,0", "row 1.* has 4 entries, but line 1 has 3"),
        ("1010 first check of code\n0110", 'row 0.* has "1010"'),
        ("index a b c\n0 1 1 0\n1 0 1 1", "column 0.* could label the rows"),
        ("XXI\nIXX", 'the code "stabilizer"'),
        (ALIST[:-4], "cut short"),
        (ALIST + "1 2\n", "line 12 comes after"),
        (ALIST.replace("3 4\n", "3 5\n"), "line 11 must have different numbers from 1 to 4"),
        (ALIST.replace("3 4\n", "2 4\n"), "line 6 .* disagree"),
        (ALIST.replace("1 3\n", "0 2\n"), "line 9 .*count from 1"),
        (MARKET[:-6], "promises 6 entries, but 5 follow"),
        (MARKET.replace("3 4 1", "3 3 1"), "line 10 repeats the entry at row 3, column 3"),
        (MARKET.replace("3 4 1", "3 4 2"), r'line 10 \(row 3, counting from 1\) has "2"'),
        (MARKET.replace("1 1 1", "0 0 1"), "line 5 .*count from 1"),
        (MARKET.replace("integer", "complex"), '"complex"'),
    ],
)
def test_a_mistake_is_refused_with_its_place(saved, text, message):
    with pytest.raises(qc.InputError, match=f"checks.txt: .*{message}"):
        read_matrix(saved(text))


@pytest.mark.parametrize(
    "text",
    [
        "\n".join(FIVE).lower(),
        "\n".join("-" + row.replace("I", "_") for row in FIVE),
        "\n".join("+ " + " ".join(row) for row in FIVE),
        "XZZX code\n" + "\n".join(f"g{at} = {'⊗'.join(row)}" for at, row in enumerate(FIVE)),
        ",0\n" + "\n".join(f"{at},{row}" for at, row in enumerate(FIVE)),
        "q0;q1;q2;q3;q4\n" + "\n".join(";".join(row) for row in FIVE),
        "[\n" + "".join(f'  "{row}",\n' for row in FIVE) + "]",
        "10010|01100\n01001|00110\n10100|00011\n01011|10001",
    ],
)
def test_spellings_of_pauli_strings(saved, text):
    assert read_checks(saved(text)).strings() == FIVE


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("XZZXJ\nIXZZX", r'line 1 \(row 0, counting from 0\): it has "J"'),
        ("XZZXI\n\nIXZZ", r"line 3 \(row 1.*4 qubits, but line 1 has 5"),
        ("XZZXI the first generator\nIXZZX", 'line 1 could be a title or the operator "XZZXI"'),
        ("XXXX, ZZZZ", "one operator or several"),
        ("X0 X1\nZ0*Z1", "numbers its qubits"),
        ("+iXZ\n+iZX", "phase i"),
        ("1 0 1\n0 1 1", "two for each qubit"),
        ("XXI\nZZI\nIZZ", "checks 0 and 2 .* do not commute"),
    ],
)
def test_bad_checks_are_refused_with_their_row(saved, text, message):
    with pytest.raises(qc.InputError, match=f"checks.txt: .*{message}"):
        qc.create("code", "stabilizer", checks=saved(text))


def test_files_that_do_not_commute_are_refused_with_their_rows(saved):
    with pytest.raises(qc.InputError, match="x.txt and .*z.txt: row 1 of x_checks and row 0 of z_checks"):
        qc.create("code", "css", x_checks=saved("110\n011", "x.txt"), z_checks=saved("110", "z.txt"))


def mutations(text, alphabet, seed):
    """The text with one character changed, added or removed, many times over."""
    rng = random.Random(seed)
    for _ in range(400):
        at = rng.randrange(len(text))
        yield text[:at] + rng.choice(["", *alphabet]) + text[at + rng.randrange(2) :]


def read_or_refuse(reader, path):
    try:
        return reader(path)
    except qc.InputError as error:
        assert str(error).startswith(str(path))
        return None


def test_a_damaged_alist_is_never_another_matrix(saved):
    texts = mutations(ALIST, "0123459 \n-x.#²", 1)
    found = [read_or_refuse(read_matrix, saved(text, "h.alist")) for text in texts]
    assert set(found) == {None, qc.BinaryMatrix(H)}


@pytest.mark.parametrize("text", [table(""), table(" "), table(","), MARKET])
def test_a_slip_never_loses_a_row_or_a_column(saved, text):
    found = [read_or_refuse(read_matrix, saved(each)) for each in mutations(text, '012 ,;\txlO-."[|', 2)]
    assert {matrix.shape[0] for matrix in found if matrix} >= {3}
    assert all(matrix.shape[0] >= 3 and matrix.shape[1] >= 4 for matrix in found if matrix)


def with_words_beside_the_first_row(text, separator, seed):
    rng = random.Random(seed)
    first, rest = text.split("\n", 1)
    for _ in range(150):
        words = rng.choices(
            ["top", "left,", "check", "of", "№", "45", "(new)", "a;b"], k=rng.randrange(1, 14)
        )
        note = rng.choice(["{}", '"{}"']).format(" ".join(words))
        yield (separator or " ").join(rng.sample([first, note], 2)) + "\n" + rest


@pytest.mark.parametrize("separator", ["", " ", ",", ";", "\t"])
@pytest.mark.parametrize("labels", [None, ["top", "middle", "low"]])
def test_words_beside_the_first_row_never_make_it_a_title(saved, separator, labels):
    texts = with_words_beside_the_first_row(table(separator, labels=separator and labels), separator, 4)
    found = {read_or_refuse(read_matrix, saved(text)) for text in texts}
    assert None in found and found <= {None, qc.BinaryMatrix(H)}


@pytest.mark.parametrize("separator", ["", " ", ",", "⊗"])
def test_words_beside_the_first_operator_never_make_it_a_title(saved, separator):
    texts = with_words_beside_the_first_row("\n".join(map(separator.join, FIVE)), " ", 5)
    found = [read_or_refuse(read_checks, saved(text)) for text in texts]
    assert None in found and all(checks.strings() == FIVE for checks in found if checks)


def test_an_index_named_in_the_header_is_dropped_beside_two_rows(saved):
    assert np.array_equal(read_matrix(saved("index,a,b,c,d\n0,1,0,1,0\n1,0,1,1,0")), H[:2])


def test_a_slip_never_loses_an_operator(saved):
    texts = mutations("\n".join(FIVE), "IXYZ_xq1+- ,\n*⊗ßı", 3)
    found = [read_or_refuse(read_checks, saved(text)) for text in texts]
    assert {checks.x.shape for checks in found if checks} == {(4, 5)}


@pytest.mark.parametrize("name", ["a.alist", "a.paulis", "a.mtx", "a.csv"])
def test_any_text_gives_checks_or_a_clear_error(saved, name):
    rng = random.Random(name)
    pieces = [*'00111223 \n\n\n,;\t#"[]|XZi-+', "0 0\n", "[[", "]]", "9" * 5000, "q1", "٣", MARKET[:49]]
    texts = ("".join(rng.choices(pieces, k=rng.randrange(12))) for _ in range(600))
    found = [read_or_refuse(read_checks, saved(text, name)) for text in texts]
    assert None in found and all(checks.n > 0 for checks in found if checks)
