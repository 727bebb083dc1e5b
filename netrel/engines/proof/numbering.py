"""Value numbering over arrays: gates that apply one function to equal values get one value.

Nothing is known of what a gate of several pins computes, except that a voter gives the value of any two pins that have
the same. Equal values are therefore equal whatever those gates compute, and that is all that copies and voters need.
Values that differ may still be equal, so this can prove a claim but never refute one.

A value is a literal of `HashedLogic`: a positive number or its negative, and never 0.
"""

from typing import Any, NamedTuple

import numpy as np

from netrel.engines.proof.equivalence import HashedLogic
from netrel.engines.runtime.adaptive import Adaptive
from netrel.engines.wiring.arrays import Indices

# The functions that are looked into. Any higher number stands for a function that is only equal to itself.
ZERO, ONE, BUFFER, INVERTER, VOTER, FIRST_OPAQUE = range(6)

NO_VALUE = 0

_TRUE = HashedLogic.one
_EMPTY = -1
_STEPS_PER_ROW = 3
# A polynomial hash whose products stay within 64 bits.
_HASH_FACTOR = 1_000_003
_HASH_MODULUS = 2**31 - 1


class Rows(NamedTuple):
    """Row r applies `functions[r]` to the rows `pins[first_pin[r]:first_pin[r + 1]]`.

    All rows of one function must have the same number of pins.
    """

    functions: Indices
    first_pin: Indices
    pins: Indices


def number_rows(rows: Rows, order: Indices, values: Indices, results: Indices, first_variable: int) -> None:
    """Enter in `results` the value of each row in `order`, from the `values` of the rows that it reads.

    The two arrays may be one. Row r gets the value `first_variable + r` if it repeats no earlier row.
    """
    table = np.full(len(order) + len(order) // 2 + 1, _EMPTY, np.int32)
    loop = _NUMBER_ROWS.for_work(_STEPS_PER_ROW * len(order))
    # Python indexes a view of an array's memory several times faster than the array itself.
    functions, first_pin, pins = (array.data for array in rows)
    if not loop(functions, first_pin, pins, order.data, values.data, results.data, table.data, first_variable):
        raise AssertionError("a gate reads a net that has no value yet")


def _number_rows(
    functions: Any, first_pin: Any, pins: Any, order: Any, values: Any, results: Any, table: Any, first_variable: int
) -> bool:
    """Returns whether every pin had a value. A hash only finds the candidates, which are then compared in full."""
    for row in order:
        function = functions[row]
        first = first_pin[row]
        width = first_pin[row + 1] - first
        code = int(function)
        for pin in range(first, first + width):
            value = values[pins[pin]]
            if value == NO_VALUE:
                return False
            code = (code * _HASH_FACTOR + value) % _HASH_MODULUS

        result = NO_VALUE
        if function == ZERO:
            result = -_TRUE
        elif function == ONE:
            result = _TRUE
        elif function == BUFFER:
            result = values[pins[first]]
        elif function == INVERTER:
            result = -values[pins[first]]
        elif function == VOTER:
            middle = values[pins[first + 1]]
            if values[pins[first]] == values[pins[first + 2]]:
                result = values[pins[first]]
            elif middle == values[pins[first]] or middle == values[pins[first + 2]]:
                result = middle

        slot = code * _HASH_FACTOR % _HASH_MODULUS % len(table)
        while result == NO_VALUE:
            other = table[slot]
            if other == _EMPTY:
                table[slot] = row
                result = first_variable + row
            elif functions[other] == function:
                others = first_pin[other]
                matching = 0
                while matching < width and values[pins[others + matching]] == values[pins[first + matching]]:
                    matching += 1
                if matching == width:
                    result = results[other]
            slot = slot + 1 if slot + 1 < len(table) else 0
        results[row] = result
    return True


_NUMBER_ROWS = Adaptive(_number_rows)
