"""Boolean functions of a cell's pins.

A `Function` is a tuple of steps, each a plain gate type and its operands. With n pins, operands below n are the pins,
and operand n + k is the result of step k. The last step gives the value. So (a and b) or c is
`((AND, (0, 1)), (OR, (3, 2)))`. Functions are plain tuples, and so can be compared, hashed and cached.

A truth table is an integer whose bit r is the value on row r. Pin k is 1 on the rows whose own bit k is.
"""

import operator
from collections.abc import Sequence
from functools import lru_cache, reduce

from netrel.model.logic.gate_type import Function, GateType, definition

AND, OR, XOR, NOT, BUF = GateType.AND, GateType.OR, GateType.XOR, GateType.NOT, GateType.BUF

Term = str | int  # a pin's name, or the number of a step

MAX_TABLE_PINS = 16
OPPOSITE = {AND: GateType.NAND, OR: GateType.NOR, XOR: GateType.XNOR, BUF: NOT, GateType.CONST0: GateType.CONST1}
OPPOSITE |= {inverted: plain for plain, inverted in OPPOSITE.items()}

_UNINVERTED = (AND, OR, XOR, BUF, GateType.CONST0)
_OF_ANY_WIDTH = (AND, OR, XOR, GateType.NAND, GateType.NOR, GateType.XNOR)
_COMPOUND = (GateType.MUX, GateType.MAJ, GateType.VOTER)  # these are spelt in other types
_MAX_TYPED_PINS = 6  # up to which a function's type is found from its truth table


class FunctionBuilder:
    """Collects steps over named pins. Equal steps are made once."""

    def __init__(self) -> None:
        self._steps: list[tuple[GateType, tuple[Term, ...]]] = []
        self._numbers: dict[tuple[GateType, tuple[Term, ...]], int] = {}

    def add(self, gate_type: GateType, *operands: Term) -> Term:
        """The term for this gate, which is a new step only if no simpler term will do."""
        if gate_type in _COMPOUND:
            return self.apply(definition(gate_type, len(operands)), operands)
        if len(operands) == 1 and gate_type in (AND, OR, XOR, BUF):
            return operands[0]
        if len(operands) == 1 and isinstance(operands[0], int):  # an inverter, which joins the step before it
            inner, pins = self._steps[operands[0]]
            return self.add(OPPOSITE[inner], *pins)
        if len(operands) == 1:
            gate_type = NOT
        elif not operands and gate_type not in (GateType.CONST0, GateType.CONST1):
            return self.constant(gate_type in (AND, GateType.NOR, GateType.XNOR))
        step = (gate_type, operands)
        if step not in self._numbers:
            self._numbers[step] = len(self._steps)
            self._steps.append(step)
        return self._numbers[step]

    def constant(self, value: int) -> Term:
        return self.add(GateType.CONST1 if value else GateType.CONST0)

    def literal(self, term: Term, value: int) -> Term:
        """True where `term` has the value."""
        return term if value else self.add(NOT, term)

    def apply(self, function: Function, operands: Sequence[Term]) -> Term:
        """The term for a whole function of these operands."""
        terms = list(operands)
        for gate_type, pins in function:
            terms.append(self.add(gate_type, *(terms[pin] for pin in pins)))
        return terms[-1]

    def finish(self, result: Term, pins: Sequence[str] | None = None) -> tuple[tuple[str, ...], Function]:
        """The steps that `result` needs, over `pins` or else over the pins that it reads."""
        needed: set[int] = set()
        read: dict[str, None] = {}
        pending = [result]
        while pending:
            term = pending.pop()
            if isinstance(term, str):
                read[term] = None
            elif term not in needed:
                needed.add(term)
                pending += self._steps[term][1][::-1]
        pins = tuple(read if pins is None else pins)
        position: dict[Term, int] = {pin: index for index, pin in enumerate(pins)}
        position |= {number: index for index, number in enumerate(sorted(needed), len(pins))}
        if isinstance(result, str):
            return pins, ((BUF, (position[result],)),)
        steps = []
        for number in sorted(needed):
            gate_type, terms = self._steps[number]
            steps.append((gate_type, tuple(position[term] for term in terms)))
        return pins, tuple(steps)


def evaluate_bits(function: Function, pins: Sequence[int], ones: int) -> int:
    """Evaluate on many patterns at once, one in each bit of `ones`."""
    values = list(pins)
    for gate_type, operands in function:
        plain = gate_type if gate_type in _UNINVERTED else OPPOSITE[gate_type]
        inputs = [values[operand] for operand in operands]
        if plain is AND:
            value = reduce(operator.and_, inputs, ones)
        elif plain is XOR:
            value = reduce(operator.xor, inputs, 0)
        else:
            value = reduce(operator.or_, inputs, 0)
        values.append(value if plain is gate_type else value ^ ones)
    return values[-1]


@lru_cache(maxsize=32)
def columns(pins: int) -> tuple[tuple[int, ...], int]:
    """Each pin's own truth table, and that of the constant 1. Pin 0 changes fastest."""
    ones = (1 << (1 << pins)) - 1
    tables = []
    for pin in range(pins):
        run = 1 << pin  # the pin keeps its value for this many rows
        zero_rows = ones // ((1 << run) + 1)  # a run of ones, then a run of zeros, and so on
        tables.append(zero_rows << run)
    return tuple(tables), ones


def truth_table(function: Function, pins: int) -> int:
    return evaluate_bits(function, *columns(pins))


def cofactors(table: int, pin: int, pins: int) -> tuple[int, int]:
    """The tables with the pin held at 0 and at 1. They keep all their rows, and ignore that pin."""
    rows_at_1 = columns(pins)[0][pin]
    distance = 1 << pin
    at_0 = table & ~rows_at_1
    at_1 = table & rows_at_1
    return at_0 | at_0 << distance, at_1 | at_1 >> distance


def pins_read(function: Function, pins: int) -> set[int]:
    read: set[int] = set()
    for _, operands in function:
        read.update(operand for operand in operands if operand < pins)
    return read


@lru_cache(maxsize=1024)
def literal_of(function: Function, pins: int) -> tuple[int, int] | None:
    """If the function is one pin or its opposite: that pin, and the level at which the function is 1."""
    read = pins_read(function, pins)
    if len(read) != 1:
        return None
    table = evaluate_bits(function, [0b10] * pins, 0b11)
    if table not in (0b01, 0b10):
        return None
    return min(read), table >> 1


def cover_of(table: int, pins: int) -> list[str]:
    """An irredundant sum of products, as rows of 0, 1 and -, by the method of Minato and Morreale."""
    rows, _ = _cover_between(table, table, pins)
    return rows


def _cover_between(lower: int, upper: int, pins: int) -> tuple[list[str], int]:
    """Rows that cover all of `lower` and nothing outside `upper`, with the table of what they cover.

    It splits on the last pin, and so recurses once for each pin.
    """
    ones = (1 << (1 << pins)) - 1
    if lower == 0:
        return [], 0
    if upper == ones:
        return ["-" * pins], ones
    half = 1 << (pins - 1)  # the rows on which the last pin is 0 come first
    lower_at_1, lower_at_0 = divmod(lower, 1 << half)
    upper_at_1, upper_at_0 = divmod(upper, 1 << half)
    # First what can only be covered with the pin at 0, then at 1, and then the rest without the pin.
    rows_at_0, covered_at_0 = _cover_between(lower_at_0 & ~upper_at_1, upper_at_0, pins - 1)
    rows_at_1, covered_at_1 = _cover_between(lower_at_1 & ~upper_at_0, upper_at_1, pins - 1)
    rest = (lower_at_0 & ~covered_at_0) | (lower_at_1 & ~covered_at_1)
    rows_at_both, covered_at_both = _cover_between(rest, upper_at_0 & upper_at_1, pins - 1)
    rows = [row + "0" for row in rows_at_0] + [row + "1" for row in rows_at_1] + [row + "-" for row in rows_at_both]
    return rows, (covered_at_0 | covered_at_both) | (covered_at_1 | covered_at_both) << half


@lru_cache(maxsize=4096)
def from_cover(rows: tuple[str, ...], pins: int, value: int = 1) -> Function:
    """The function that is `value` where a row matches, and the opposite elsewhere."""
    builder = FunctionBuilder()
    names = [str(pin) for pin in range(pins)]
    products = []
    for row in rows:
        wanted = {name: mark == "1" for name, mark in zip(names, row, strict=True) if mark != "-"}
        if wanted and not any(wanted.values()):
            products.append(builder.add(GateType.NOR, *wanted))
        else:
            literals = [builder.literal(name, level) for name, level in wanted.items()]
            products.append(builder.add(AND, *literals))
    any_row = builder.add(OR, *products)
    _, function = builder.finish(builder.literal(any_row, value), names)
    return function


def from_truth_table(table: int, pins: int) -> Function:
    """From the cover of its ones or that of its zeros, whichever is shorter."""
    _, all_rows = columns(pins)
    ones = cover_of(table, pins)
    zeros = cover_of(table ^ all_rows, pins)
    if len(ones) <= len(zeros):
        return from_cover(tuple(ones), pins)
    return from_cover(tuple(zeros), pins, 0)


@lru_cache(maxsize=1024)
def of_type(gate_type: GateType, pins: int) -> Function:
    """What a gate of this type computes."""
    if gate_type in _COMPOUND:
        return definition(gate_type, pins)
    return ((gate_type, tuple(range(pins))),)


@lru_cache(maxsize=4096)
def plain_type(function: Function, pins: int) -> GateType | None:
    """The gate type that computes this function of these pins in this order, if there is one."""
    if len(function) == 1:
        gate_type, operands = function[0]
        if operands == tuple(range(pins)):
            return gate_type
    if pins > _MAX_TYPED_PINS:
        return None
    table = truth_table(function, pins)
    for gate_type in _types_with(pins):
        if truth_table(of_type(gate_type, pins), pins) == table:
            return gate_type
    return None


def _types_with(pins: int) -> Sequence[GateType]:
    match pins:
        case 0:
            return GateType.CONST0, GateType.CONST1
        case 1:
            return BUF, NOT
        case 3:
            return *_OF_ANY_WIDTH, GateType.MAJ, GateType.MUX
    return _OF_ANY_WIDTH
