"""Combinational equivalence: structural hashing first, and SAT for whatever that leaves.

Hashing gives nodes that are built alike one number. Equal numbers prove equal functions, while different numbers prove
nothing (Kuehlmann and Krohm, "Equivalence checking using cuts and heaps", 1997). A difference that hashing cannot
reduce to 0 goes to a SAT solver, with one variable for each node (Tseitin, "On the complexity of derivation in
propositional calculus", 1968). The solver's budget counts conflicts, so a verdict does not depend on the machine.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from netrel.engines.circuit import INPUT, XOR, Circuit, evaluate

MAX_CONFLICTS = 300_000  # the default budget, after which a comparison is undecided
_FIRST_ALLOWANCE = 100  # the conflicts that each difference gets in the first round, which settles the easy ones
_ALLOWANCE_GROWTH = 4  # from one round to the next
_CONFLICTS_PER_CALL = 10_000  # Python sees Ctrl-C only between calls


class StructuralHash:
    """Numbers nodes so that those built alike get one number. It is quick, and enough for netrel's own results."""

    zero = -1

    def __init__(self) -> None:
        self._numbers: dict[object, int] = {}

    def add(self, circuit: Circuit) -> list[int]:
        """Return each node's number. Inputs of the same name are shared between circuits."""
        names = _input_names(circuit)
        known = self._numbers
        numbers: list[int] = []
        number_of = numbers.__getitem__  # with map(), the fastest way through millions of pins
        for node, (op, inverted, pins) in enumerate(zip(circuit.ops, circuit.inverted, circuit.fanins, strict=True)):
            if op == INPUT:
                numbers.append(known.setdefault(names[node], len(known)))
                continue
            # The order of the operands never matters, and a repeated one matters only to an XOR.
            if len(pins) == 2:  # most nodes, which need neither a set nor a sort
                left, right = numbers[pins[0]], numbers[pins[1]]
                if left != right:
                    key = (op, inverted, left, right) if left < right else (op, inverted, right, left)
                    numbers.append(known.setdefault(key, len(known)))
                    continue
            operands = sorted(map(number_of, pins) if op == XOR else set(map(number_of, pins)))
            if len(operands) == 1 and not inverted:
                numbers.append(operands[0])
            else:
                numbers.append(known.setdefault((op, inverted, *operands), len(known)))
        return numbers


def _input_names(circuit: Circuit) -> dict[int, str]:
    """For each input node, the name under which it is shared with other inputs."""
    return {node: circuit.aliases.get(name, name) for name, node in circuit.inputs.items()}


class HashedLogic:
    """Two-input ANDs and XORs over signed literals, as in DIMACS, with each distinct node made once.

    Since x & x is x, three copies of a gate become one literal and their voter dissolves into it. A plain
    miter would leave that to the SAT solver, which cannot do it for a multiplier.

    Variable 1 is the constant true. `inputs` has the variable of each input, by name.
    """

    one = 1
    zero = -1

    def __init__(self) -> None:
        self.inputs: dict[str, int] = {}
        # A node is (is_xor, left literal, right literal), with the smaller literal on the left.
        self._literals: dict[tuple[bool, int, int], int] = {}
        self._definitions: dict[int, tuple[bool, int, int]] = {}
        self._last = 1  # the highest variable in use

    def input(self, name: str) -> int:
        """The literal of the input with this name, which is made on first use."""
        if name not in self.inputs:
            self.inputs[name] = self.new_variable()
        return self.inputs[name]

    def new_variable(self) -> int:
        """A literal of which nothing is known, and which has no name."""
        self._last += 1
        return self._last

    def new_variables(self, count: int) -> int:
        """The first of so many such literals, which follow one another."""
        self._last += count
        return self._last - count + 1

    def add(self, circuit: Circuit) -> list[int]:
        """Return each node's literal. Inputs of the same name are shared between circuits."""
        names = _input_names(circuit)
        literals: list[int] = []
        for node, op in enumerate(circuit.ops):
            if op == INPUT:
                literals.append(self.input(names[node]))
            else:
                operands = sorted(literals[pin] for pin in circuit.fanins[node])
                literals.append(evaluate(self, op, circuit.inverted[node], operands))
        return literals

    def _node(self, left: int, right: int, *, is_xor: bool) -> int:
        """The literal of the XOR or the AND of two literals. The node is made if it does not exist yet."""
        key = (is_xor, min(left, right), max(left, right))
        if key not in self._literals:
            self._last += 1
            self._literals[key] = self._last
            self._definitions[self._last] = key
        return self._literals[key]

    def negate(self, operand: int) -> int:
        return -operand

    def conjoin(self, left: int, right: int) -> int:
        if left == -right or self.zero in (left, right):
            return self.zero
        if left in (right, self.one):
            return right
        if right == self.one:
            return left
        return self._node(left, right, is_xor=False)

    def disjoin(self, left: int, right: int) -> int:
        return -self.conjoin(-left, -right)

    def differ(self, left: int, right: int) -> int:
        # The inversions of the operands move to the result, so that x ^ y and ~x ^ y share one node.
        sign = 1 if (left > 0) == (right > 0) else -1
        low, high = sorted((abs(left), abs(right)))
        if low == high:
            return sign * self.zero
        if low == self.one:
            return sign * -high
        return sign * self._node(low, high, is_xor=True)

    def definition(self, variable: int) -> tuple[bool, int, int] | None:
        """Whether the node is an XOR, and its two literals. None for an input or the constant."""
        return self._definitions.get(variable)

    def clauses(self, root: int, encoded: set[int]) -> list[list[int]]:
        """Tseitin clauses for the part of the root's cone that is not in `encoded`, which they then join."""
        clauses = []
        pending = [abs(root)]
        while pending:
            out = pending.pop()
            if out in encoded or out not in self._definitions:
                continue
            encoded.add(out)
            is_xor, left, right = self._definitions[out]
            pending += (abs(left), abs(right))
            if is_xor:
                clauses += [
                    [-out, left, right],
                    [-out, -left, -right],
                    [out, -left, right],
                    [out, left, -right],
                ]
            else:
                clauses += [[-out, left], [-out, right], [out, -left, -right]]
        return clauses


@dataclass(frozen=True)
class Comparison:
    """The outcome of `decide`.

    Attributes:
        verdict: Whether all the differences are always false, one can be true, or the budget ran out.
        used_sat: Whether hashing left anything to the solver.
        position: For the verdict "different", the position of a difference that can be true.
        inputs: Values of the inputs that make it true.
        work: The nodes encoded, plus the conflicts of the calls that ran out.
    """

    verdict: Literal["equal", "different", "undecided"]
    used_sat: bool = False
    position: int | None = None
    inputs: dict[str, bool] | None = None
    work: int = 0


def decide(logic: HashedLogic, differences: Sequence[int], max_conflicts: int = MAX_CONFLICTS) -> Comparison:
    """Find out whether any of the literals `differences` can be true."""
    if all(difference == logic.zero for difference in differences):
        return Comparison("equal")
    return _solve(logic, differences, max_conflicts)


def _solve(logic: HashedLogic, differences: Sequence[int], max_conflicts: int) -> Comparison:
    from pysat.solvers import Solver

    encoded: set[int] = set()
    open_positions = [position for position, difference in enumerate(differences) if difference != logic.zero]
    with Solver(name="cadical153", bootstrap_with=[[logic.one]]) as solver:
        for position in open_positions:
            solver.append_formula(logic.clauses(differences[position], encoded))
        # Round robin, so that one hard output cannot hide an easy difference in another.
        spent = 0
        allowance = _FIRST_ALLOWANCE
        while open_positions and spent < max_conflicts:
            still_open = []
            for position in open_positions:
                solver.conf_budget(allowance)
                answer = solver.solve_limited(assumptions=[differences[position]])
                if answer:
                    ones = set(solver.get_model())
                    inputs = {name: variable in ones for name, variable in logic.inputs.items()}
                    work = len(encoded) + spent
                    return Comparison("different", used_sat=True, position=position, inputs=inputs, work=work)
                if answer is None:  # the allowance ran out
                    still_open.append(position)
                    spent += allowance
                else:  # proven false, which may help with the others
                    solver.add_clause([-differences[position]])
            open_positions = still_open
            allowance = min(_ALLOWANCE_GROWTH * allowance, _CONFLICTS_PER_CALL)
    return Comparison("undecided" if open_positions else "equal", used_sat=True, work=len(encoded) + spent)
