"""Give a gate back the type and pins that it had before a format took it apart, since --faults selects by type."""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from netrel.formats.export.steps import split_inversion
from netrel.model.logic.cell import logic_cell
from netrel.model.logic.function import MAX_TABLE_PINS, FunctionBuilder, of_type, plain_type, truth_table
from netrel.model.logic.gate import STORING, Gate, function_of, is_mapped, logic_gate
from netrel.model.logic.gate_type import PLAIN_TYPES, Function, GateType, pin_count_problem
from netrel.model.netlists.bulk import rows_with_repeated_pins
from netrel.model.netlists.netlist import Netlist, arrays_of
from netrel.model.netlists.rewriting import with_gates

_LOGIC = "LOGIC"  # the kind of a gate that has no plain type
_UNMISTAKABLE = frozenset([*STORING, GateType.VOTER, GateType.BUF, GateType.NOT])


class _Product(NamedTuple):
    """An AND of literals, each of which is a pin and its level. If `inverted`, the function is the opposite of that."""

    literals: frozenset[tuple[int, int]]
    inverted: bool


def is_easily_mistaken(gate: Gate) -> bool:
    """Whether a file may show the gate as another kind: it repeats or ignores a pin, or a plain type computes it."""
    if _is_unmistakable(gate):
        return False
    return len(set(gate.inputs)) < len(gate.inputs) or _has_ambiguous_form(gate)


def easily_mistaken_gates(netlist: Netlist) -> list[Gate]:
    """The gates that `is_easily_mistaken` selects, in their order. It makes no objects for most of the others."""
    arrays = arrays_of(netlist)
    if all(map(_is_unmistakable, arrays.forms)):
        return []
    rows = set(arrays.rows_where(lambda form: not _is_unmistakable(form) and _has_ambiguous_form(form)))
    rows.update(rows_with_repeated_pins(arrays.first_pin, arrays.pins))
    return [gate for gate in map(arrays.gate, sorted(rows)) if is_easily_mistaken(gate)]


def _is_unmistakable(gate: Gate) -> bool:
    return gate.free or gate.type in _UNMISTAKABLE or is_mapped(gate)


def _has_ambiguous_form(gate: Gate) -> bool:
    """Whether the gate may be mistaken even if all its pins read different nets."""
    if gate.type is GateType.MAJ:  # a wide one is written as an expression
        return len(gate.inputs) > 3
    if gate.type is GateType.CELL:
        return _has_simpler_form(function_of(gate), len(gate.inputs))
    return len(gate.inputs) == 1


@lru_cache(maxsize=4096)
def _has_simpler_form(function: Function, pins: int) -> bool:
    builder = FunctionBuilder()
    read, reduced = builder.finish(builder.apply(function, [str(pin) for pin in range(pins)]))
    return len(read) < pins or len(reduced) == 1 or plain_type(reduced, len(read)) is not None


def with_simplest_forms(netlist: Netlist) -> Netlist:
    """Reduce each LOGIC gate that has a simpler form, such as one that only copies a pin or is constant.

    Written as an expression, such a gate would read back as wiring. As a BUF or a constant, it stays an element.
    """
    simpler = {}
    for gate in easily_mistaken_gates(netlist):
        if gate.type is GateType.CELL:
            builder = FunctionBuilder()
            pins, function = builder.finish(builder.apply(function_of(gate), gate.inputs))
            simpler[gate.net] = logic_gate(
                gate.net, pins, function, fault=gate.fault, line=gate.line, instance=gate.instance
            )
    return with_gates(netlist, {**netlist.gates, **simpler}.values()) if simpler else netlist


def as_kind(gate: Gate, kind: str, pins: tuple[str, ...]) -> Gate:
    """Return the gate as that kind on those pins if that is shown to be the same function, and otherwise unchanged."""
    if gate.type in (*STORING, GateType.VOTER) or is_mapped(gate) or not set(pins) >= set(gate.inputs):
        return gate
    nets = tuple(dict.fromkeys(pins))
    function = _over(function_of(gate), gate.inputs, nets)
    if kind == _LOGIC:
        return replace(gate, type=GateType.CELL, inputs=nets, cell=logic_cell(function, len(nets)), pin="Y")
    if kind not in PLAIN_TYPES:
        return gate
    gate_type = GateType(kind)
    if gate_type in (*STORING, GateType.VOTER) or pin_count_problem(gate_type, len(pins)):
        return gate
    if _are_equal(function, _over(of_type(gate_type, len(pins)), pins, nets), len(nets)):
        return replace(gate, type=gate_type, inputs=pins, cell=None, pin="")
    return gate


def _over(function: Function, pins: tuple[str, ...], nets: tuple[str, ...]) -> Function:
    """Rewrite a function of `pins` as a function of `nets`, so that two functions can be compared."""
    builder = FunctionBuilder()
    return builder.finish(builder.apply(function, pins), nets)[1]


def _are_equal(first: Function, second: Function, pins: int) -> bool:
    """Whether the functions are shown to be equal. Beyond the reach of truth tables, False may mean undecided."""
    if pins <= MAX_TABLE_PINS:
        return truth_table(first, pins) == truth_table(second, pins)
    product = _as_product(first, pins)
    return first == second or (product is not None and product == _as_product(second, pins))


def _as_product(function: Function, pins: int) -> _Product | None:
    """Bring a tree of ANDs or of ORs into one form, however it is nested. Any other function gives None."""
    products = [_Product(frozenset({(pin, 1)}), inverted=False) for pin in range(pins)]
    for step_type, operands in function:
        plain, inverted = split_inversion(step_type)
        if plain in (GateType.XOR, GateType.CONST0):
            return None
        is_sum = plain is GateType.OR  # which is the opposite of the product of its operands' opposites
        literals: set[tuple[int, int]] = set()
        for operand in operands:
            factors, is_opposite = products[operand]
            if is_opposite == is_sum:
                literals |= factors
            elif len(factors) == 1:
                literals |= {(pin, 1 - level) for pin, level in factors}
            else:
                return None
        products.append(_Product(frozenset(literals), inverted=inverted != is_sum))
    return products[-1]
