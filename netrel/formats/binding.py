"""What an instance's cell means, and which of its pins each connection meets."""

import re
from collections.abc import Mapping
from dataclasses import replace

from netrel.formats.hierarchy import Instance, Module, Modules, Reading
from netrel.formats.yosys_cells import is_internal, module_for
from netrel.model.cell import SUPPLY_PIN, Cell
from netrel.model.errors import InputError, counted, listing, suggestion
from netrel.model.gate import Gate
from netrel.model.gate_type import GateType
from netrel.model.names import glob_pattern

Meaning = Module | Cell | None  # None for a cell that nothing defines

_ABC_CONSTANT = re.compile(r"_const([01])_")  # what ABC maps a constant to when the library has no cell for it


def has_signals(instance: Instance) -> bool:
    return any(nets and not (pin and SUPPLY_PIN.fullmatch(pin)) for pin, nets in instance.connections)


class Binder:
    def __init__(self, modules: Modules, file: str, reading: Reading, warnings: dict[str, int | None]) -> None:
        self._modules, self._file, self._reading, self._warnings = modules, file, reading, warnings
        self._cells = reading.library.cells if reading.library else {}
        self._boxes = [glob_pattern(glob).fullmatch for glob in reading.black_boxes]

    def top(self) -> Module:
        modules, name = self._modules, self._reading.top
        names = [name] if name else modules.top_candidates() or modules.names[:1]
        if len(names) > 1:
            names = [
                each
                for each in names
                if each not in self._cells and not (is_internal(each) or self.is_declared_box(each))
            ]
            found = [(each, self._usable(each)) for each in names]
            names = [
                each for each, module in found if module is None or module.instances or module.gates or module.wires
            ] or names
        if len(names) != 1:
            raise InputError(
                f"any of {listing(names or modules.names)} could be the top module; choose one with --top", self._file
            )
        if (top := modules.module(names[0], {})) is None:
            cause = f"there is no module '{names[0]}'{suggestion(names[0], modules.names)}"
            raise InputError(f"{cause}; the file has {listing(modules.names)}", self._file)
        return top

    def _usable(self, name: str) -> Module | None:
        try:
            return self._modules.module(name, {})
        except InputError:
            return None

    def is_declared_box(self, cell: str) -> bool:
        return any(matches(cell) for matches in self._boxes)

    def meaning(self, instance: Instance) -> Meaning:
        name = instance.cell
        if self.is_declared_box(name):
            module = None if name in self._cells else self._usable(name)
            return self._cells.get(name) or (module and replace(module, is_black_box=True))
        if name in self._cells:
            return self._cells[name]
        if is_internal(name):
            return module_for(instance, self._file)
        module = self._modules.module(name, instance.parameters) or self._modules.fallback(instance)
        if module and not module.is_black_box:
            for key in (key for key, value in instance.parameters.items() if module.parameters.get(key) != value):
                which = f"number {int(key) + 1}" if key.isdigit() else f"'{key}'"
                mend = "correct it, or run Yosys's 'hierarchy' before writing the netlist"
                raise self._error(instance, f"sets parameter {which}, which the module cannot take; {mend}")
        if module is None and (constant := _ABC_CONSTANT.fullmatch(name)):
            gate = Gate("z", GateType(f"CONST{constant[1]}"), (), line=instance.line, free=True)
            return Module(name, instance.line, [("z", ("z",))], {"z": "output"}, gates=[gate])
        return module

    def _error(self, instance: Instance, cause: str) -> InputError:
        return InputError(f"instance '{instance.name}' of '{instance.cell}' {cause}", self._file, instance.line)

    def connected(self, instance: Instance, meaning: Meaning) -> list[Instance]:
        """With every connection named and checked, and arrays unrolled."""
        widths: Mapping[str, int] = {}
        if isinstance(meaning, Module):
            widths = {pin: len(nets) for pin, nets in meaning.ports}
        elif meaning:
            widths = dict.fromkeys(meaning.pin_order, 1)
        if instance.control and isinstance(meaning, Cell):
            loose = [pin for pin in meaning.inputs if pin not in dict(instance.connections)]
            instance = replace(
                instance, connections=[*instance.connections, *((pin, (instance.control,)) for pin in loose[:1])]
            )
        pins = [pin for pin, _ in instance.connections]
        if None in pins:
            instance = self._by_position(instance, meaning, list(widths))
        elif len(set(pins)) < len(pins):
            raise self._error(instance, "connects one pin twice")
        for pin in (str(pin) for pin, _ in instance.connections if meaning and pin not in widths):
            if not isinstance(meaning, Cell) or (
                meaning.outputs and pin not in meaning.supply_pins and not SUPPLY_PIN.fullmatch(pin)
            ):
                cause = f"has no pin '{pin}'{suggestion(pin, widths)}; its pins are {listing(widths, 12)}"
                raise self._error(instance, cause)
        sizes = [widths.get(str(pin), 1) for pin, _ in instance.connections]
        if instance.signed and isinstance(meaning, Module):
            inputs = {pin for pin, nets in meaning.ports if nets and meaning.directions[nets[0]] == "input"}
            filled = [
                (pin, nets[:1] * (sizes[k] - len(nets)) * (k in instance.signed and pin in inputs) + nets)
                for k, (pin, nets) in enumerate(instance.connections)
            ]
            instance = replace(instance, connections=filled)
        return instance.unrolled(sizes, self._file)

    def _by_position(self, instance: Instance, meaning: Meaning, order: list[str]) -> Instance:
        count = len(instance.connections)
        if any(pin for pin, _ in instance.connections):
            raise self._error(instance, "connects some pins by name and some by position")
        if isinstance(meaning, Cell):
            if stub := self._usable(meaning.name):
                order = [pin for pin, _ in stub.ports]
            else:
                self._warnings.setdefault("pins connected by position are taken in the library's order", instance.line)
        if meaning and count > len(order):
            raise self._error(instance, f"has a wrong pin count: {count} connections for {counted(len(order), 'pin')}")
        order = order or list(map(str, range(count)))
        return replace(instance, connections=[(order[k], nets) for k, (_, nets) in enumerate(instance.connections)])
