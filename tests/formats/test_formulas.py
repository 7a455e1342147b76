import itertools
import operator
import random
import re
from functools import reduce

import pytest

from qwcircuits.errors import InputError, LimitError
from qwcircuits.formats.cnf import Cnf, parse_cnf, read_cnf
from qwcircuits.formats.expression import And, Constant, Not, Or, Variable, Xor, parse_expression


@pytest.mark.parametrize(
    "text",
    [
        "c note\np cnf 4 2\n1 -2 0\n3 3 0",
        "c\np cnf 4  2 \n 1 -2 0\n3 3 0\n%\n0\n\n",
        "A title\r\nP CNF 4 2\r\n1\r\nc between\r\n-2 0 3\t3\r\n",
    ],
)
def test_cnf_layouts(saved, text):
    assert read_cnf(saved(text.encode("utf-16"))) == Cnf(4, ((1, -2), (3, 3)))


def test_cnf_with_an_empty_clause_or_none():
    assert parse_cnf("p cnf 1 2\n1 0\n0\n").clauses == ((1,), ())
    assert parse_cnf("p cnf 2 0") == Cnf(2, ())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("p cnf 2 1\n1  x 0", "Line 2, column 4: 'x'"),
        ("p cnf 2 1\n1 -3 0", "Line 2, column 3: variable 3"),
        ("p cnf 2 1\n1 0\n 2 0", "Line 3, column 2: the header promises 1 clause"),
        ("p cnf 2 1\n1 0\n%\n2 0", "Line 4, column 1"),
        ("c\np cnf 2 2\n1\n2\n", "Line 2, column 1: the header promises 2 clauses"),
        ("1 2 0", "Line 1, column 1"),
        ("p edge 2 1", "p cnf VARIABLES CLAUSES"),
        ("p cnf 99999999999 1\n1 0", "QWCIRCUITS_MAX_VARIABLES"),
    ],
)
def test_malformed_cnf(text, message):
    with pytest.raises(InputError, match=message):
        parse_cnf(text)


def evaluate(node, values):
    match node:
        case Constant(value):
            return value
        case Variable(name):
            return values[name]
        case Not(operand):
            return not evaluate(operand, values)
    combine = {And: operator.and_, Xor: operator.xor, Or: operator.or_}[type(node)]
    return reduce(combine, (evaluate(operand, values) for operand in node.operands))


def random_expression(rng, depth):
    def operand():
        inner = depth and rng.random() < 0.3
        body = f"({random_expression(rng, depth - 1)})" if inner else rng.choice("abc01")
        return "~" * rng.randrange(3) + body

    return operand() + "".join(f" {rng.choice('&^|')} {operand()}" for _ in range(rng.randrange(5)))


def test_operators_bind_as_in_python():
    rng = random.Random(5)
    words = str.maketrans({"~": " NOT ", "&": "and", "^": "xor", "|": "or"})
    for _ in range(150):
        text = random_expression(rng, 2)
        parsed = parse_expression(text)
        assert parse_expression(text.translate(words)) == parsed
        for bits in itertools.product((0, 1), repeat=3):
            values = dict(zip("abc", bits, strict=True))
            assert evaluate(parsed.root, values) == eval(text, {}, values) & 1


def test_variables_follow_names_and_survive_constants():
    assert parse_expression("x10 | y & 0 | x2 | a | x2").variables == ("a", "x2", "x10", "y")
    assert parse_expression("true").variables == ()


def test_long_chains_stay_flat():
    assert len(parse_expression(" & ".join(["a"] * 5000)).root.operands) == 5000
    assert parse_expression("~" * 5001 + "a").root == Not(Variable("a"))


def test_nesting_is_limited():
    assert parse_expression("(" * 100 + "a" + ")" * 100).root == Variable("a")
    with pytest.raises(LimitError, match=r"column 101.*QWCIRCUITS_MAX_NESTING"):
        parse_expression("(" * 101 + "a" + ")" * 101)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "line 1, column 1: the text ends"),
        ("a &", "line 1, column 4: the text ends"),
        ("a &\n  or b", "line 2, column 3: found 'or'"),
        ("a b", "line 1, column 3: found 'b'"),
        ("a & (b | c", "line 1, column 5: this ( is never closed"),
        ("a)", "line 1, column 2: this ) closes nothing"),
        ("a & 2", "line 1, column 5: found '2'"),
        ("print('a')", "line 1, column 6: found '('"),
    ],
)
def test_malformed_expressions(text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        parse_expression(text)
