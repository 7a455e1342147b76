"""Oracles: the predicates that Grover's algorithm and its relatives search."""

import operator
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np

from qwcircuits.errors import InputError, require_choice, require_integer
from qwcircuits.formats.cnf import read_cnf
from qwcircuits.formats.expression import (
    And,
    Constant,
    Node,
    Not,
    Or,
    Variable,
    Xor,
    parse_expression,
)
from qwcircuits.formats.text import FilePath
from qwcircuits.models.algorithms.codes import as_values
from qwcircuits.models.algorithms.user_circuit import UserCircuit, is_near

if TYPE_CHECKING:
    from qiskit import QuantumCircuit

COMPARISONS = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_BATCH = 1024


class Oracle(ABC):
    """A predicate on the integers below `size`. The static methods make one."""

    size: int

    @staticmethod
    def marked(size: int, items: Iterable[int] | int) -> "Oracle":
        """The oracle that accepts `items` among the integers below `size`."""
        size = require_integer("size", size, minimum=1)
        listed = items if isinstance(items, Iterable) else [items]
        chosen = sorted({require_integer("A marked item", item) for item in listed})
        if chosen and chosen[-1] >= size:
            raise InputError(
                f"Item {chosen[-1]} is outside a search of size {size}; "
                f"mark items from 0 to {size - 1}, or give a larger size."
            )
        return MarkedItems(size, tuple(chosen))

    @staticmethod
    def expression(text: str) -> "Oracle":
        """A Boolean expression. Its variables sort by name, and the first is an item's lowest bit.

        >>> Oracle.expression("x10 & ~x2").explain(0b10)
        {'x2': False, 'x10': True}
        """
        parsed = parse_expression(text)
        return Formula(parsed.root, parsed.variables, text)

    @staticmethod
    def dimacs(path: FilePath) -> "Oracle":
        """A formula in a DIMACS CNF file. Variable 1 is an item's lowest bit."""
        cnf = read_cnf(path)

        def literal(number: int) -> Node:
            return Variable(f"x{number}") if number > 0 else Not(Variable(f"x{-number}"))

        root = And(tuple(Or(tuple(map(literal, clause))) for clause in cnf.clauses))
        names = tuple(f"x{number}" for number in range(1, cnf.variables + 1))
        return Formula(root, names, str(path))

    @staticmethod
    def table(values: Iterable[int] | Iterable[str], comparison: str, bound: int | str) -> "Oracle":
        """The indices i with `values[i] comparison bound`, for ==, !=, <, <=, > or >=."""
        listed = as_values(values)
        if not listed:
            raise InputError("The table is empty; give at least one value.")
        comparison = require_choice("comparison", comparison, COMPARISONS)
        return Table(listed, comparison, as_values([listed[0], bound])[1])

    @staticmethod
    def circuit(
        circuit: "QuantumCircuit",
        *,
        inputs: int | Sequence[int] | None = None,
        output: int | None = None,
    ) -> "Oracle":
        """A circuit that negates its solutions, or that sets the qubit `output` to 1 for them.

        `inputs` lists the item's qubits, lowest bit first, or counts them from qubit 0. By default
        they are all but the output and the ancilla registers. The others start at 0. A circuit with
        an output is undone after use, so it may leave garbage; one without must leave none.
        """
        frozen = UserCircuit.of(circuit)
        if output is not None:
            if not isinstance(output, Integral) or not -frozen.width <= output < frozen.width:
                raise InputError(f"output is {output!r}; give a qubit below {frozen.width}.")
            output = int(output) % frozen.width
        if inputs is None:
            inputs = [q for q in range(frozen.width) if q != output and q not in frozen.scratch]
        chosen = frozen.qubits("inputs", inputs)
        if output in chosen:
            raise InputError(f"Qubit {output} is an input and the output; give different ones.")
        oracle = CircuitOracle(frozen, chosen, output)
        oracle.accepts(0)  # a circuit of the wrong kind is refused now
        return oracle

    @property
    def solutions(self) -> int | None:
        """The number of solutions, if the description states it."""
        return None

    @abstractmethod
    def accepts(self, item: int) -> bool:
        """Evaluate the predicate classically."""

    def explain(self, item: int) -> object:
        """What an item stands for: a formula's assignment, a table's value, or else itself."""
        return item

    @abstractmethod
    def describe(self) -> dict[str, object]:
        """The oracle as plain data for people and for JSON."""


@dataclass(frozen=True)
class MarkedItems(Oracle):
    size: int
    items: tuple[int, ...]

    @property
    def solutions(self) -> int:
        return len(self.items)

    def accepts(self, item: int) -> bool:
        return item in self._items

    def describe(self) -> dict[str, object]:
        return {"size": self.size, "marked": list(self.items)}

    @cached_property
    def _items(self) -> frozenset[int]:
        return frozenset(self.items)


@dataclass(frozen=True)
class Table(Oracle):
    values: tuple[Any, ...] = field(repr=False)
    comparison: str
    bound: int | str

    @property
    def size(self) -> int:  # type: ignore[override]
        return len(self.values)

    def accepts(self, item: int) -> bool:
        return 0 <= item < self.size and COMPARISONS[self.comparison](self.values[item], self.bound)

    def explain(self, item: int) -> object:
        return self.values[item]

    def describe(self) -> dict[str, object]:
        return {"size": self.size, "test": f"value {self.comparison} {self.bound!r}"}


class _Batched(Oracle):
    """An oracle that is evaluated on many neighbouring items at once, as results ask about all."""

    def accepts(self, item: int) -> bool:
        if not 0 <= item < self.size:
            return False
        place = int(item) % _BATCH
        first = int(item) - place
        if first not in self._verdicts:
            self._verdicts[first] = self._evaluate(range(first, min(first + _BATCH, self.size)))
        return bool(self._verdicts[first] >> place & 1)

    @cached_property
    def _verdicts(self) -> dict[int, int]:
        return {}

    @abstractmethod
    def _evaluate(self, items: range) -> int:
        """A bit for each item, set if it is accepted."""


@dataclass(frozen=True, eq=False)
class Formula(_Batched):
    root: Node = field(repr=False)
    variables: tuple[str, ...] = field(repr=False)
    source: str

    @cached_property
    def size(self) -> int:  # type: ignore[override]
        return 1 << len(self.variables)

    def explain(self, item: int) -> dict[str, bool]:
        return {name: bool(item >> bit & 1) for bit, name in enumerate(self.variables)}

    def describe(self) -> dict[str, object]:
        return {"formula": self.source, "variables": len(self.variables)}

    def _evaluate(self, items: range) -> int:
        everywhere = (1 << len(items)) - 1
        columns = {}
        for bit, name in enumerate(self.variables):
            if len(items) >> bit > 1:  # runs of 2^bit zeros and ones
                columns[name] = everywhere // ((1 << (1 << bit)) + 1) << (1 << bit)
            else:
                columns[name] = everywhere * (items.start >> bit & 1)

        def value(node: Node) -> int:
            if isinstance(node, Constant):
                return everywhere * node.value
            if isinstance(node, Variable):
                return columns[node.name]
            if isinstance(node, Not):
                return everywhere ^ value(node.operand)
            combine = {And: operator.and_, Or: operator.or_, Xor: operator.xor}[type(node)]
            total = everywhere * isinstance(node, And)
            for operand in node.operands:
                total = combine(total, value(operand))
            return total

        return value(self.root)


@dataclass(frozen=True, eq=False)
class CircuitOracle(_Batched):
    gates: UserCircuit
    inputs: tuple[int, ...]
    output: int | None

    @property
    def size(self) -> int:  # type: ignore[override]
        return 1 << len(self.inputs)

    def describe(self) -> dict[str, object]:
        return {"size": self.size, "circuit_qubits": self.gates.width}

    def _evaluate(self, items: range) -> int:
        before, places, after, amplitudes = self.gates.images(self.inputs, items)
        if self.output is None:
            accepted = is_near(amplitudes, -1)
            sound = (after == before) & (accepted | is_near(amplitudes, 1))
            fault = (
                "does more than multiply it by 1 or −1. Return the other qubits to 0 and remove "
                "any global phase, or name the qubit that it flips with output= (--output-qubit)"
            )
        else:
            accepted = after >> self.output & 1 == 1
            sound = accepted == np.isin(places, places[accepted])
            fault = (
                f"leaves qubit {self.output} in a superposition. Give one that sets it to 0 or 1"
            )
        if not sound.all():
            raise InputError(f"On item {items[places[~sound][0]]} the circuit {fault}.")
        return sum(1 << place for place in set(places[accepted].tolist()))


def require_oracle(oracle: object) -> Oracle:
    if not isinstance(oracle, Oracle):
        raise InputError(
            f"The oracle is {oracle!r}; give one such as Oracle.marked(size, items), "
            "Oracle.expression(text) or Oracle.circuit(circuit)."
        )
    return oracle
