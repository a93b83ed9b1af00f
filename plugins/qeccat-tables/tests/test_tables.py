"""Splitting agrees with Python's csv writer, and numbers are read rightly or not at all."""

import csv
import io
import random

import pytest

import qeccat_core as qc
from qeccat_tables import bit, number, parse_table, quantity, split

TIME = {"s": 1, "ms": 1e-3, "us": 1e-6}


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
def test_random_tables_come_back(separator, quoting):
    rng = random.Random(f"{separator}{quoting}")
    words = ["", "q0", "two words", 'a "b"', f"a{separator}b", "1,5", "-2e-3", "é"]
    for _ in range(40):
        width = rng.randrange(2, 5)
        rows = [[*rng.choices(words, k=width), str(rng.randrange(99))] for _ in range(rng.randrange(1, 6))]
        csv.writer(
            out := io.StringIO(), delimiter=separator, quoting=quoting, lineterminator="\n\n"
        ).writerows(rows)
        assert list(split("# a remark\n" + out.getvalue())) == [
            (2 + 2 * at, row) for at, row in enumerate(rows)
        ]


def test_a_declared_separator_holds():
    assert list(split("sep=:\na,b:1\n#N/A:2  # a remark\n;;\n")) == [(2, ["a,b", "1"]), (3, ["#N/A", "2"])]


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        *[("1,5", 1.5), ("0,125", 0.125), ("−2,5E-03", -0.0025), (".5", 0.5), ("1.", 1), ("1.234", 1.234)],
        *[("1,234.5", 1234.5), ("1.234,5", 1234.5), ("1,000,000", 1e6), ("1 234,5", 1234.5)],
        *[("2×10⁻³", 0.002), ("2 x 10^-3", 0.002), ("10^-3", 0.001), ("3*10**2", 300)],
        *[
            (cell, None)
            for cell in ("1,234", "", "nan", "inf", "1_0", "1,2,3", "1 2", "5²", "٣", "5%", "72-12-6")
        ],
    ],
)
def test_numbers(cell, value):
    assert number(cell) == value


def test_bits_and_units():
    assert [bit(cell) for cell in ("1", "0,0", "TRUE", "1.0e+00", "-0.", "01", "2", "")] == [
        1,
        0,
        1,
        1,
        0,
        None,
        None,
        None,
    ]
    assert [quantity(cell) for cell in ("12.5 µs", "3%", "1e3 1/s")] == [
        (12.5, "µs"),
        (3, "%"),
        (1000, "1/s"),
    ]


@pytest.mark.parametrize(
    "text",
    [
        "qubit,T1 (us)\nq0,1500\nq1,2.5\n",
        "Qubit calibration\nQubit #;t_1 [µs];;\n;;\nq0;1,5 ms;;\nq1;2,5\n",
        'qubit,"T1\n(ms)",note\nq0,"1,500","cat #3\nretuned"\nq1,"0,0025",\n',
        'qubit,T1 / us\nq0,"1,500"\nqubit,T1 / us\nq1,2.5 # retuned\n',
        "# qubit T1(s)\n0 1.5e-3\n1 2.5e-6\n",
        "qubit\n| qubit | T1 in US |\n|---|---|\n| q0 | 1500 |\n| q1 | 2.5 |\n",
    ],
)
def test_named_columns_with_units(text):
    table = parse_table(text, ["qubit"])
    column = table.column("lifetime", "T1")
    assert [table.number(row, column, TIME) for row in table.rows] == pytest.approx([1.5e-3, 2.5e-6])
    assert table.column("T2") is None


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b\n1,2", "needs a header with the column t1"),
        ("q,T1\n0,5", 'line 2: T1 is "5", but its unit is missing.*use s, ms or us'),
        ("q,T1 (Ms)\n0,5", 'unit cannot be "Ms"'),
        ("q,T1 (us)\n0,1\n1,", "line 3: T1 is empty, but must be a number"),
        ("q,T1 (us)\n0,1e999", "must be a number"),
        ("q;T1 (us)\n0;1,500", "decimals or thousands"),
        ("q;T1 (us)\n0;1.500\n1;2,5", "line 2: .*decimals or thousands"),
        ("q,T1 (us)\n0,2,5", "line 2: has 3 cells, but the header has 2; quote"),
        ("T1 (us),t1 (ms)\n1,2", "line 1: .*mean the same"),
    ],
)
def test_a_mistake_names_its_line(text, message):
    with pytest.raises(qc.InputError, match=message):
        table = parse_table(text, ["t1"])
        for row in table.rows:
            table.number(row, table.column("t1"), TIME)
