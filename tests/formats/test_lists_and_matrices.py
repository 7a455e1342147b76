import csv
import re

import numpy as np
import pytest

from qwcircuits.errors import InputError
from qwcircuits.formats.matrices import parse_vector, read_matrix
from qwcircuits.formats.numerals import parse_number
from qwcircuits.formats.tables import write_csv
from qwcircuits.formats.values import parse_values, read_values


@pytest.mark.parametrize(
    "text",
    [
        "25,-27,25",
        "25, −27, +25,",
        "# note\n25 -27 25\n",
        "25\n\n-27\n25.0",
        "2.500000e+01\n-2.700000e+01\n2.500000e+01",
        "Messwert\n25\n-27\n25",
        "My list of May\n\nx\n25\n-27\n25",
        ",0\n0,25\n1,-27\n2,25",
        "Title;;\nid;value;remark\n1;25;a\n2;-27;\n3;25;b",
        "[25, -27, 25.0]",
        '{"values": [25, -27, 25]}',
    ],
)
def test_integer_lists(saved, text):
    values = read_values(saved(text))
    assert values == [25, -27, 25]
    assert {type(value) for value in values} == {int}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("7,007", ["7", "007"]),
        ("ant\nbee\n7", ["ant", "bee", "7"]),
        ("New York\nZoë", ["New York", "Zoë"]),
        ('"a,b",c', ["a,b", "c"]),
        ("name\nant\nbee", ["ant", "bee"]),
        ("name\nant\nname", ["name", "ant", "name"]),
        ("Pets\n\nid,name\n1,ant\n2,bee", ["ant", "bee"]),
        ('["1", "01"]', ["1", "01"]),
        ("1 2 3 4\n5", [1, 2, 3, 4, 5]),
        ("5", [5]),
    ],
)
def test_other_lists(text, expected):
    assert parse_values(text) == expected


def test_the_header_of_a_list_is_noted_and_can_be_overruled(saved):
    path, notes = saved("x\n1\n2"), []
    assert read_values(path, notes=notes) == [1, 2]
    assert notes == ["Line 1 ('x') was read as a header."]
    assert read_values(path, header=False) == ["x", "1", "2"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no data"),
        ("1,,2", "value 2 is ''"),
        ("25, 27 39", "value 2 is '27 39'"),
        ('a" c\n""', "value 2 is"),
        ("1.5 2", "value 1 is '1.5'"),
        ("1.000\n2", "value 1 is '1.000'"),
        ("1.23E+11\n2", "value 1"),
        ("value\nNaN\n2\n3", "Line 2: value 1 is 'NaN'"),
        ("1\n#DIV/0!\n3", "Line 2"),
        ("0,25\n1,27", "2 columns"),
        ("a,b\n1,2\n3,4", "keep one"),
        ('[1, "a"]', "Value 2"),
        ("[true]", "Value 1"),
        ("// note\n[1, 2]", "not valid JSON"),
    ],
)
def test_unclear_lists_are_refused(text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        parse_values(text)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-1/2", -0.5),
        ("0.5+0.5i", 0.5 + 0.5j),
        ("1e-1-2e+1J", 0.1 - 20j),
        ("-i", -1j),
        ("i/4", 0.25j),
        ("1/2i", 0.5j),
        ("1/2 + i*3", 0.5 + 3j),
        ("-1/sqrt(2)", -(0.5**0.5)),
        ("√3/2", 0.75**0.5),
        ("25%", 0.25),
        *(
            (text, None)
            for text in ("", "-", "1/0", "1 1/2", "2024-01", "ii", "1e999", "nan", "1_0")
        ),
    ],
)
def test_numbers(text, expected):
    assert parse_number(text) == pytest.approx(expected, abs=1e-15)


@pytest.mark.parametrize(
    "text",
    [
        "1/2 0.5+0.5i\n1j -1",
        "0.5, 0.5 + 0.5i\ni, -1\n",
        "Coin\n0,5;0,5+0,5i\n1i;-1",
        " (5.0e-01+0.0e+00j)  (5.0e-01+5.0e-01j)\n (0.0e+00+1.0e+00j)  (-1.0e+00+0.0e+00j)",
        ",R,L\nL,0.5+0.5i,0.5\nR,-1,1j",
        "0,1\n0.5,0.5+0.5i\n1j,-1",
        '[[0.5, [0.5, 0.5]], ["1j", {"re": -1, "im": 0}]]',
    ],
)
def test_matrices(saved, text):
    assert read_matrix(saved(text)) == [[0.5, 0.5 + 0.5j], [1j, -1]]


def test_a_real_matrix_stays_real(saved):
    assert np.array(read_matrix(saved("0 1\n1+0j 0"))).dtype == float


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 0 0\n0 1 0", "square"),
        ("1 0\n0", "Line 2"),
        ("1 0\n0 x", "Line 2: 'x'"),
        ("[[1, 0], [0]]", "square"),
        ("[[1, 0], [0, null]]", "Row 2, column 2"),
    ],
)
def test_bad_matrices(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_matrix(saved(text))


def test_vectors():
    for text in ("1/2,-1j", "[0.5, -i]", "(0.5, -1j)", "0.5 -i", "0,5; -i"):
        assert parse_vector(text) == [0.5, -1j]
    for text in ("", "1,,2", "1,x"):
        with pytest.raises(InputError):
            parse_vector(text)


def written(tmp_path, rows):
    write_csv(tmp_path / "out.csv", rows)
    with open(tmp_path / "out.csv", encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def test_text_stays_text_and_numbers_stay_numbers(tmp_path):
    formulas = ["=1+1", "+a", "-1+1", "@a", "\t=1", " =1"]
    assert written(tmp_path, [formulas]) == [[f"'{text}" for text in formulas]]
    row = [-1, np.float64(-1e-20), "-2.5", None, "Zoë, a\nb", (3, 5)]
    assert written(tmp_path, [row]) == [["-1", "-1e-20", "-2.5", "", "Zoë, a\nb", "(3, 5)"]]


def test_mappings_get_a_header(tmp_path):
    assert written(tmp_path, [{"a": 1}, {"b": 2, "a": 3}]) == [["a", "b"], ["1", ""], ["3", "2"]]


def test_a_failed_write_keeps_the_old_file(saved):
    def rows():
        yield [1]
        raise RuntimeError

    path = saved("old")
    with pytest.raises(RuntimeError):
        write_csv(path, rows())
    assert path.read_text() == "old"
