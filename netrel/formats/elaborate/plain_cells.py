"""A quick way to make the gates of a mapped netlist, whose instances list the same few pins again and again.

An instance is plain if it names each input and some output of an ordinary library cell once, with one net on each.
Nothing can be wrong with it, and which net goes where depends only on its cell and on the order of its pins. Every
other instance goes the long way, through `connections` and `cell_pins`, which gives the same gates for a plain one.
"""

from netrel.formats.elaborate.binding import Binder
from netrel.formats.elaborate.bits import FLOATING
from netrel.formats.elaborate.hierarchy import Instance
from netrel.model.logic.cell import Cell, Storage
from netrel.model.logic.gate import Gate, cell_gate, rewired

PinNames = tuple[str | None, ...]
_Supplies = tuple[tuple[str, str], ...]


class Pattern:
    """Makes the gates of a cell's instances that list these pins. `stores` says if the last gate stores a bit."""

    def __init__(self, cell: Cell, pins: PinNames) -> None:
        self._cell = cell
        self._inputs = [pins.index(pin) for pin in cell.inputs]
        self._outputs = {pin: pins.index(pin) for pin in cell.outputs if pin in pins}
        self._supplies = {str(pin): place for place, pin in enumerate(pins) if pin in cell.supply_pins}
        self._forms: dict[tuple[str, _Supplies], Gate] = {}
        self.stores = isinstance(cell.outputs[list(self._outputs)[-1]], Storage)

    def gates(self, nets: tuple[str, ...], name: str, line: int) -> list[Gate]:
        """One gate for each output that is connected, given the net on each pin."""
        inputs = tuple([nets[place] for place in self._inputs])
        supplies: _Supplies = ()
        if self._supplies:
            supplies = tuple([(pin, nets[place]) for pin, place in self._supplies.items()])
        gates = []
        for pin, place in self._outputs.items():
            form = self._forms.get((pin, supplies))
            if form is None:
                form = cell_gate("", self._cell, pin, (), line=0, init=None, supplies=supplies)
                self._forms[pin, supplies] = form
            gates.append(rewired(form, nets[place], inputs, name, line))
        return gates


class PlainCells:
    """Recognises the plain instances of one file."""

    def __init__(self, binder: Binder) -> None:
        self._binder = binder
        self._patterns: dict[tuple[Cell, PinNames], Pattern | None] = {}

    def match(self, instance: Instance, cell: Cell) -> tuple[Pattern, tuple[str, ...]] | None:
        """The pattern of a plain instance and the net on each of its pins, or None for any other instance."""
        if cell.primitive or instance.parameters or instance.array or instance.control or instance.wildcard is not None:
            return None
        pins = []
        nets = []
        for pin, connected in instance.connections:
            if len(connected) != 1 or connected[0] == FLOATING:
                return None
            pins.append(pin)
            nets.append(connected[0])
        key = (cell, tuple(pins))
        if key not in self._patterns:
            self._patterns[key] = Pattern(*key) if self._are_plain(*key) else None
        pattern = self._patterns[key]
        return (pattern, tuple(nets)) if pattern else None

    def _are_plain(self, cell: Cell, pins: PinNames) -> bool:
        if cell.buses or cell.internal_pins or self._binder.is_declared_box(cell.name):
            return False
        listed = set(pins)
        signals = {*cell.inputs, *cell.outputs}
        if len(listed) < len(pins) or not signals.issubset(cell.pin_order) or not signals.isdisjoint(cell.supply_pins):
            return False
        has_own_pins = listed <= signals.union(cell.supply_pins)
        return has_own_pins and listed.issuperset(cell.inputs) and not listed.isdisjoint(cell.outputs)
