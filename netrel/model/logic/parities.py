"""Logic for a truth table in which parities stay XOR gates.

A sum of products needs 32 products for the parity of six pins, and ciphers, checksums and adders fill their LUTs with
such functions. Every engine's work grows with the number of steps, and a SAT solver is also far quicker on the XOR.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations

from netrel.model.logic.function import AND, OR, XOR, FunctionBuilder, Term, cofactors, columns, from_truth_table
from netrel.model.logic.gate_type import Function

_SMALL = 3  # a sum of products with at most this many steps is kept as it is


@lru_cache(maxsize=16384)
def with_parities(table: int, pins: int) -> Function:
    """The function of a truth table, in no more steps than `from_truth_table` takes."""
    plain = from_truth_table(table, pins)
    if len(plain) <= _SMALL:
        return plain
    builder = FunctionBuilder()
    names = [str(pin) for pin in range(pins)]
    result = _with_xor_taken_out(builder, table, names)
    if result is None:
        result = _split_on_a_pin(builder, table, names)
    _, function = builder.finish(result, names)
    return min(plain, function, key=len)


def _with_xor_taken_out(builder: FunctionBuilder, table: int, names: Sequence[str]) -> Term | None:
    """The function, if a pin only inverts its value, or if two pins matter only through their XOR."""
    pins = len(names)
    _, all_rows = columns(pins)
    halves = {pin: cofactors(table, pin, pins) for pin in range(pins)}
    read = [pin for pin, (at_0, at_1) in halves.items() if at_0 != at_1]
    for pin in read:
        at_0, at_1 = halves[pin]
        if at_0 ^ at_1 == all_rows:
            return builder.add(XOR, names[pin], builder.apply(with_parities(at_0, pins), names))
    for first, second in combinations(read, 2):
        at_0, at_1 = halves[first]
        if cofactors(at_0, second, pins) == cofactors(at_1, second, pins)[::-1]:
            operands: list[Term] = list(names)
            operands[second] = builder.add(XOR, names[first], names[second])
            return builder.apply(with_parities(at_0, pins), operands)
    return None


def _split_on_a_pin(builder: FunctionBuilder, table: int, names: Sequence[str]) -> Term:
    """A multiplexer between the two halves of the table, which may have parities where the whole has none.

    The pin is the one that inverts the value on the fewest rows, as an enable or a select does.
    """
    pins = len(names)
    changed_rows = {}
    for pin in range(pins):
        at_0, at_1 = cofactors(table, pin, pins)
        if at_0 != at_1:
            changed_rows[pin] = (at_0 ^ at_1).bit_count()
    select = min(changed_rows, key=changed_rows.__getitem__)
    products = []
    for level, half in enumerate(cofactors(table, select, pins)):
        if half:
            value = builder.apply(with_parities(half, pins), names)
            products.append(builder.add(AND, builder.literal(names[select], level), value))
    return builder.add(OR, *products)
