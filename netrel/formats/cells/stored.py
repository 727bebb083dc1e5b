"""A library's cells and their timing as plain data for the cache, and back. JSON makes a list of every tuple."""

from dataclasses import fields
from typing import Any

from netrel.model.logic.cell import Cell, Storage
from netrel.model.logic.gate_type import Function, GateType
from netrel.model.timing.tables import Arc, ArcRole, CellTiming, Check, Condition, Table

_FUNCTIONS_OF_STORAGE = ("next_state", "clock", "clear", "preset")


def stored_cell(cell: Cell) -> dict[str, Any]:
    """Of a cell that a library describes, and which therefore has no `register`, `parts` or `primitive`."""
    outputs = {}
    for pin, output in cell.outputs.items():
        outputs[pin] = _given_fields(output) if isinstance(output, Storage) else output
    return _given_fields(cell) | {"outputs": outputs}


def restored_cell(stored: dict[str, Any]) -> Cell:
    outputs: dict[str, Function | Storage] = {}
    for pin, output in stored["outputs"].items():
        if isinstance(output, dict):
            functions: dict[str, Any] = {
                name: _function(output[name]) for name in _FUNCTIONS_OF_STORAGE if name in output
            }
            outputs[pin] = Storage(**(output | functions))
        else:
            outputs[pin] = _function(output)
    values = {name: _with_tuples(value) for name, value in stored.items()}
    values["outputs"] = outputs
    return Cell(**values)


def _given_fields(record: Cell | Storage) -> dict[str, Any]:
    """The fields that differ from their defaults."""
    given = {}
    for field in fields(record):
        value = getattr(record, field.name)
        if value != field.default:
            given[field.name] = value
    return given


def _function(steps: Any) -> Function:
    return tuple((GateType(step_type), tuple(operands)) for step_type, operands in steps)


def _with_tuples(value: Any) -> Any:
    return tuple(map(_with_tuples, value)) if isinstance(value, list) else value


def stored_timing(timing: CellTiming) -> dict[str, Any]:
    """Arcs share their tables, so each table is listed once, and the arcs and checks give its position."""
    tables: dict[Table, int] = {}

    def position(table: Table) -> int:
        return tables.setdefault(table, len(tables))

    arcs = []
    for arc in timing.arcs:
        own_tables = {"delay": position(arc.delay), "slew": position(arc.slew)}
        arcs.append(arc._asdict() | own_tables | {"when": _stored_condition(arc.when)})
    checks = []
    for check in timing.checks:
        checks.append(check._asdict() | {"setup": position(check.setup), "when": _stored_condition(check.when)})
    return {
        "capacitances": timing.capacitances,
        "max_capacitance": timing.max_capacitance,
        "tables": list(tables),
        "arcs": arcs,
        "checks": checks,
    }


def restored_timing(stored: dict[str, Any]) -> CellTiming:
    tables = []
    for rows, columns, values in stored["tables"]:
        tables.append(Table(tuple(rows), tuple(columns), tuple(map(tuple, values))))
    arcs = []
    for arc in stored["arcs"]:
        own_tables = {"delay": tables[arc["delay"]], "slew": tables[arc["slew"]]}
        arcs.append(Arc(**(arc | own_tables | {"role": ArcRole(arc["role"]), "when": _condition(arc["when"])})))
    checks = []
    for check in stored["checks"]:
        checks.append(Check(**(check | {"setup": tables[check["setup"]], "when": _condition(check["when"])})))
    capacitances = {pin: (rise, fall) for pin, (rise, fall) in stored["capacitances"].items()}
    return CellTiming(capacitances, stored["max_capacitance"], tuple(arcs), tuple(checks))


def _stored_condition(condition: Condition | None) -> Any:
    """A truth table may have more digits than Python converts to decimal."""
    return None if condition is None else (condition.pins, hex(condition.table))


def _condition(stored: Any) -> Condition | None:
    if stored is None:
        return None
    pins, table = stored
    return Condition(tuple(pins), int(table, 16))
