"""A factored function must have the truth table of the one that it stands for."""

import random

import pytest

from netrel.model.logic.factoring import factored
from netrel.model.logic.function import from_truth_table, truth_table


def table_of(formula, pins):
    rows = [[bool(row >> pin & 1) for pin in range(pins)] for row in range(1 << pins)]
    return sum(bool(formula(*levels)) << row for row, levels in enumerate(rows))


def test_every_function_of_three_pins_keeps_its_table():
    for table in range(256):
        plain = from_truth_table(table, 3)
        assert truth_table(factored(plain, 3), 3) == table
        assert len(factored(plain, 3)) <= len(plain)


def test_a_function_that_needs_each_pin_once_reads_each_once():
    chance = random.Random(0)
    for _ in range(200):
        pins = chance.randint(2, 7)
        terms = [f"x[{pin}]" for pin in chance.sample(range(pins), pins)]
        while len(terms) > 1:
            left, right = (chance.choice(["{}", "(not {})"]).format(terms.pop()) for _ in range(2))
            terms.insert(chance.randint(0, len(terms)), f"({left} {chance.choice('&|^')} {right})")
        table = table_of(eval(f"lambda *x: {terms[0]}"), pins)
        plain = from_truth_table(table, pins)
        found = factored(plain, pins)
        assert truth_table(found, pins) == table
        read = [operand for _, operands in found for operand in operands if operand < pins]
        assert sorted(read) == list(range(pins)) or found == plain


@pytest.mark.parametrize(
    ("formula", "pins", "steps"),
    [
        (lambda a, b, c: not ((a and b) or c), 3, 2),
        (lambda a, b, c, d: not ((a or b) and (c or d)), 4, 3),
        (lambda a, b, c, d, e: not ((a and b) or (c and d) or e), 5, 3),
        (lambda a, b, c: a == b ^ c, 3, 1),
    ],
)
def test_the_usual_cells_take_the_steps_of_their_schematics(formula, pins, steps):
    assert len(factored(from_truth_table(table_of(formula, pins), pins), pins)) == steps
