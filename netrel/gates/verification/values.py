"""The two kinds of value on which the proofs evaluate a netlist: formulas, and bundles of test patterns."""

import hashlib
import operator
from collections.abc import Mapping, Sequence
from typing import Any, Protocol

from netrel.engines.circuit import PRIMITIVES, Algebra, evaluate
from netrel.engines.proof.equivalence import HashedLogic
from netrel.model.logic.gate import VOTER, Gate, function_of
from netrel.model.logic.gate_type import Function

PATTERNS = 4096


class Logic(Algebra[int], Protocol):
    """Boolean values as integers. Equal integers are equal values."""

    def input(self, name: str) -> int:
        """The free variable of this name."""


class Patterns:
    """A value is `PATTERNS` bits, one for each test pattern. A variable's bits follow from its name and the seed.

    `example` gives the values that variables take in pattern 0.
    """

    zero, one = 0, (1 << PATTERNS) - 1
    conjoin = staticmethod(operator.and_)
    disjoin = staticmethod(operator.or_)
    differ = staticmethod(operator.xor)

    def __init__(self, seed: int = 0, example: Mapping[str, bool] | None = None) -> None:
        self._seed = seed
        self._example = example or {}

    def negate(self, operand: int) -> int:
        return operand ^ self.one

    def input(self, name: str) -> int:
        key = f"{self._seed} {name}".encode(errors="surrogatepass")
        bits = int.from_bytes(hashlib.shake_128(key).digest(PATTERNS // 8))
        if name in self._example:
            return bits & ~1 | self._example[name]
        return bits


class Evaluator:
    """Evaluates gates in one logic. `work` counts the gates evaluated, against which the callers set budgets."""

    def __init__(self, logic: Logic) -> None:
        self.logic = logic
        self.work = 0
        # Copies of a gate then cost one look-up. Patterns are too long to serve as keys.
        self._known: dict[tuple[object, ...], int] | None = {} if isinstance(logic, HashedLogic) else None

    def gate(self, gate: Gate, operands: Sequence[int]) -> int:
        self.work += 1
        if self._known is None:
            return self._new_value(gate, operands)
        key = (gate.type, gate.cell, gate.pin, *operands)
        if key not in self._known:
            self._known[key] = self._new_value(gate, operands)
        return self._known[key]

    def add_gates(self, gates: Sequence[Gate], values: dict[str, int]) -> None:
        """Enter the value of each gate under its net. The gates must be in signal order."""
        value_of = values.__getitem__
        known = self._known
        if known is None:
            for gate in gates:
                values[gate.net] = self.gate(gate, list(map(value_of, gate.inputs)))
            return
        # This is `gate` without the calls, which would take most of the time for the copies in a hardened netlist.
        self.work += len(gates)
        for gate in gates:
            pins = gate.inputs
            key: tuple[Any, ...]
            if len(pins) == 2:  # most gates, and twice as quick as unpacking
                key = (gate.type, gate.cell, gate.pin, values[pins[0]], values[pins[1]])
            else:
                key = (gate.type, gate.cell, gate.pin, *map(value_of, pins))
            value = known.get(key)
            if value is None:
                value = known[key] = self._new_value(gate, key[3:])
            values[gate.net] = value

    def _new_value(self, gate: Gate, operands: Sequence[int]) -> int:
        if gate.type is VOTER:
            first, second, third = operands
            if first in (second, third):
                return first
            if second == third:
                return second
        return self.function(function_of(gate), operands)

    def function(self, function: Function, operands: Sequence[int]) -> int:
        values = list(operands)
        for step_type, pins in function:
            op, inverted = PRIMITIVES[step_type]
            # Sorted, so that the order of a gate's pins does not change its formula.
            values.append(evaluate(self.logic, op, inverted, sorted([values[pin] for pin in pins])))
        return values[-1]

    def select(self, condition: int, if_true: int, if_false: int) -> int:
        logic = self.logic
        if if_true == if_false:
            return if_true
        return logic.disjoin(logic.conjoin(condition, if_true), logic.conjoin(logic.negate(condition), if_false))
