"""Change a few gates of a netlist's arrays, without making objects of the others."""

from collections.abc import Mapping
from itertools import compress, count, filterfalse, repeat
from typing import NamedTuple

from netrel.model.logic.gate import Gate
from netrel.model.netlists.arrays import NO_LINE, GateArrays, form_of_gate
from netrel.model.netlists.bulk import Numbers, numbers


class _Columns(NamedTuple):
    """The fields of `GateArrays` with the old numbers of the rows. The pins of gates that go are already left out."""

    forms: list[Gate]
    form_of: Numbers
    pins: Numbers
    lines: Numbers
    instances: list[str | None]


def edited(arrays: GateArrays, changes: Mapping[str, Gate | None]) -> GateArrays:
    """The arrays with other gates on some of the gates' nets, or with none. Few names are looked up anew.

    A new gate may read only nets that have rows. No net may have two drivers.
    """
    changes = {net: gate for net, gate in changes.items() if gate is not arrays.gate(arrays.row_of[net])}
    if not changes:
        return arrays
    forms = {form: position for position, form in enumerate(arrays.forms)}
    all_forms = list(arrays.forms)
    form_of, lines = arrays.form_of[:], arrays.lines[:]
    instances: list[str | None] = list(arrays.instances or repeat(None, arrays.gate_count))
    is_kept = bytearray([True]) * len(arrays.nets)
    pins = numbers()
    next_row = 0
    for row in sorted(map(arrays.row_of.__getitem__, changes)):
        pins += arrays.pins[arrays.first_pin[next_row] : arrays.first_pin[row]]
        next_row = row + 1
        gate = changes[arrays.nets[row]]
        if gate is None:
            is_kept[row] = False
            continue
        pins.extend(map(arrays.row_of.__getitem__, gate.inputs))
        form = form_of_gate(gate)
        form_of[row] = forms.setdefault(form, len(all_forms))
        if form_of[row] == len(all_forms):
            all_forms.append(form)
        lines[row] = gate.line or NO_LINE
        instances[row] = gate.instance
    pins += arrays.pins[arrays.first_pin[next_row] :]

    return _without_gates(is_kept, arrays.nets, _Columns(all_forms, form_of, pins, lines, instances))


def _without_gates(is_kept: bytearray, nets: list[str], columns: _Columns) -> GateArrays:
    """The rows that are kept move up. A net that has lost its gate and is still read goes last, as undriven."""
    forms, form_of, pins, lines, instances = columns
    old_rows = list(compress(count(), is_kept))
    old_rows += sorted(set(filterfalse(is_kept.__getitem__, pins)))
    new_rows = [0] * len(nets)
    for new_row, old_row in enumerate(old_rows):
        new_rows[old_row] = new_row
    form_of = numbers(compress(form_of, is_kept))
    forms_in_use = dict(zip(dict.fromkeys(form_of), count()))
    return GateArrays(
        nets=list(map(nets.__getitem__, old_rows)),
        forms=list(map(forms.__getitem__, forms_in_use)),
        form_of=numbers(map(forms_in_use.__getitem__, form_of)),
        pins=numbers(map(new_rows.__getitem__, pins)),
        lines=numbers(compress(lines, is_kept)),
        instances=list(compress(instances, is_kept)),
    )
