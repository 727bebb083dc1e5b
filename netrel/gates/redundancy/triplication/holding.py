"""Make a flip-flop with an enable hold its voted value.

Left alone, each copy would hold its own value, so an upset would stay until the next write. Instead the flip-flop
is always enabled, and a multiplexer in front of it feeds back what its voter says.

Functions are compared as truth tables, each held in the bits of one integer. A flip-flop's next state is a function of
its pins and then of its own state.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import permutations, product
from weakref import WeakKeyDictionary

from netrel.gates.redundancy.added_cells import cells_for, tie_area, tie_gates
from netrel.model.clocking.synchronisers import synchroniser_nets
from netrel.model.fpga.routes import routes_of
from netrel.model.logic.cell import Cell, Library, Register, Storage
from netrel.model.logic.function import FunctionBuilder, columns, evaluate_bits, pins_read
from netrel.model.logic.gate import Gate, cell_of_flip_flop, logic_gate, register_gate, rewired
from netrel.model.logic.gate_type import GateType
from netrel.model.logic.mapping import area_of, gates_of, unit_area
from netrel.model.names import NamePool
from netrel.model.netlists.netlist import Netlist
from netrel.model.netlists.structure import flip_flops_with_cells, is_internal, outputs_by_bit
from netrel.model.netlists.tied import tied_level
from netrel.model.redundancy import HOLD_SUFFIX

_MAX_PINS = 10  # a truth table doubles with each pin, and real flip-flops have fewer

_refreshable: WeakKeyDictionary[Netlist, tuple[str, ...]] = WeakKeyDictionary()


@dataclass(frozen=True)
class _GatedReset:
    """A synchronous set or reset that acts only while the flip-flop is enabled. It is on `pin`, and rests at `idle`."""

    pin: int
    idle: int


@dataclass(frozen=True)
class _Enable:
    """How a library's flip-flop chooses between new data and its own value.

    Attributes:
        pin: The number of the enable pin.
        level: The value of that pin at which data is stored.
        data_pin: The number of the data pin.
        inverts: Whether the output is the inverse of the data that would keep the state.
        reset: A reset that must be gated outside the cell once that is always enabled, if there is one.
    """

    pin: int
    level: int
    data_pin: int
    inverts: bool
    reset: _GatedReset | None = None

    def multiplex(self, enable: int, data: int, output: int, ones: int) -> int:
        """What the data pin must see for the cell to behave the same when always enabled. All are truth tables."""
        is_enabled = enable if self.level else enable ^ ones
        kept = output ^ ones if self.inverts else output
        return (is_enabled & data) | ((is_enabled ^ ones) & kept)

    @property
    def multiplexer_table(self) -> int:
        """That function as a truth table over the enable, the data and the output."""
        (enable, data, output), ones = columns(3)
        return self.multiplex(enable, data, output, ones)

    def gate_reset(self, enable: int, reset: int, ones: int) -> int:
        """What the reset pin must see likewise."""
        assert self.reset
        is_enabled = enable if self.level else enable ^ ones
        return reset | (is_enabled ^ ones) if self.reset.idle else reset & is_enabled

    @property
    def reset_table(self) -> int:
        """That function as a truth table over the enable, the reset and a third pin that it ignores."""
        (enable, reset, _), ones = columns(3)
        return self.gate_reset(enable, reset, ones)


def refreshable_flip_flops(netlist: Netlist) -> tuple[str, ...]:
    """The flip-flops that hold their value, and before which a multiplexer may stand.

    None fits inside a cell, such as a shift register or LUT RAM. A synchroniser gets none, since they would read its
    early stages, and nor does a flip-flop on a dedicated route. The result is kept for as long as the netlist lives.
    """
    if netlist not in _refreshable:
        gates = netlist.gates
        no_room = synchroniser_nets(netlist) | routes_of(netlist).readers
        reachable = [gate for gate in flip_flops_with_cells(netlist) if gate.net not in no_room]
        _refreshable[netlist] = tuple(gate.net for gate in reachable if not is_internal(gate) and holds(gate, gates))
    return _refreshable[netlist]


def holds(gate: Gate, gates: Mapping[str, Gate]) -> bool:
    """Whether the gate is a flip-flop whose next value can be its own, given the pins that are tied off."""
    if gate.type is not GateType.DFF or gate.cell is None:
        return False
    cell, storage = cell_of_flip_flop(gate)
    own_state = len(gate.inputs)
    if own_state not in pins_read(storage.next_state, own_state + 1):
        return False
    read = cell.read_by(storage.next_state)
    if len(read) > _MAX_PINS:
        return True

    pins, _, ones = _pin_tables(cell, read)
    for pin in read:
        level = tied_level(gates, gate.inputs[pin])
        if level is not None:
            pins[pin] = ones if level else 0
    from_zero = evaluate_bits(storage.next_state, [*pins, 0], ones)
    from_one = evaluate_bits(storage.next_state, [*pins, ones], ones)
    return from_zero != from_one


def _pin_tables(cell: Cell, read: Sequence[int]) -> tuple[list[int], int, int]:
    """The truth tables of the cell's pins, of its state and of the constant 1. Pins that are not `read` are 0."""
    (*tables, state), ones = columns(len(read) + 1)
    pins = [0] * len(cell.inputs)
    for pin, table in zip(read, tables, strict=True):
        pins[pin] = table
    return pins, state, ones


@lru_cache(maxsize=256)
def _enable_of(cell: Cell, storage: Storage) -> _Enable | None:
    """Try each pair of pins as the enable and the data, since a library need not say which they are."""
    read = cell.read_by(storage.next_state)
    if len(read) > _MAX_PINS:
        return None
    pins, state, ones = _pin_tables(cell, read)
    wanted = evaluate_bits(storage.next_state, [*pins, state], ones)
    for enable in _possible_enables(cell, read):
        changed = list(pins)
        changed[enable.pin] = ones if enable.level else 0
        changed[enable.data_pin] = enable.multiplex(pins[enable.pin], pins[enable.data_pin], state, ones)
        if enable.reset:
            changed[enable.reset.pin] = enable.gate_reset(pins[enable.pin], pins[enable.reset.pin], ones)
        # The cell must do the same as before, and its own state must no longer matter.
        if all(evaluate_bits(storage.next_state, [*changed, own], ones) == wanted for own in (0, ones)):
            return enable
    return None


def _possible_enables(cell: Cell, read: Sequence[int]) -> Iterator[_Enable]:
    """Every way to give these pins their roles, the cheapest first. Some FPGAs reset only an enabled flip-flop."""
    for pin, data_pin in permutations(read, 2):
        for inverts, level in product((False, True), (1, 0)):
            yield _Enable(pin, level, data_pin, inverts)
    if cell.primitive:
        for pin, data_pin, reset_pin in permutations(read, 3):
            for level, idle in product((1, 0), (0, 1)):
                yield _Enable(pin, level, data_pin, inverts=False, reset=_GatedReset(reset_pin, idle))


def multiplexer_area(gate: Gate, library: Library | None) -> float:
    """The area that `without_hold` adds to one copy of this flip-flop's cell, for all its bits."""
    if library is None:
        return 1
    cell, _ = cell_of_flip_flop(gate)
    if cell.register:
        return unit_area(library)
    return _added_area(cell, library)


@lru_cache(maxsize=256)
def _added_area(cell: Cell, library: Library) -> float:
    storage_of_bit: dict[int, Storage] = {}
    for storage in cell.outputs.values():
        if isinstance(storage, Storage) and not (storage.inverted and storage.bit in storage_of_bit):
            storage_of_bit[storage.bit] = storage
    area = 0.0
    tied = {}
    for storage in storage_of_bit.values():
        enable = _enable_of(cell, storage)
        if enable is None:
            return 0
        area += area_of(cells_for(library, enable.multiplexer_table))
        if enable.reset:
            area += area_of(cells_for(library, enable.reset_table))
        if not cell.primitive:
            tied[enable.pin] = enable.level
    return area + sum(tie_area(level, library) for level in tied.values())


def without_hold(outputs: list[Gate], library: Library | None, pool: NamePool) -> list[Gate] | None:
    """The gates that replace one flip-flop's `outputs`, or None if its way of holding is not an enable.

    Each bit of the cell gets a multiplexer. The tie on the enable is a cell like the others, and is copied with them:
    one tie for all three copies would stop them all if it failed.
    """
    cell = outputs[0].cell
    assert cell
    if cell.register:
        return _register_without_hold(outputs[0], cell.register, pool.fresh(outputs[0].net + HOLD_SUFFIX))
    enables = []
    for bit, *_ in outputs_by_bit(outputs):
        enable = _enable_of(cell, cell_of_flip_flop(bit)[1])
        if enable is None or is_internal(bit):
            return None
        enables.append((bit, enable))
    if library is None:
        return None

    added: list[Gate] = []
    new_pins: dict[int, str] = {}
    for bit, enable in enables:
        enable_net = bit.inputs[enable.pin]
        if enable.pin not in new_pins:
            new_pins[enable.pin] = pool.fresh(f"{bit.net}_enabled")
            added += _tie(replace(bit, net=new_pins[enable.pin], inputs=(enable_net,)), enable.level, library, pool)
        if enable.reset:
            new_pins[enable.reset.pin] = pool.fresh(f"{bit.net}_reset")
            reset_net = bit.inputs[enable.reset.pin]
            like = replace(bit, net=new_pins[enable.reset.pin], inputs=(enable_net, reset_net, reset_net))
            added += gates_of(cells_for(library, enable.reset_table), like, "part", pool)
        new_pins[enable.data_pin] = pool.fresh(bit.net + HOLD_SUFFIX)
        like = replace(bit, net=new_pins[enable.data_pin], inputs=(enable_net, bit.inputs[enable.data_pin], bit.net))
        added += gates_of(cells_for(library, enable.multiplexer_table), like, "part", pool)
    inputs = tuple(new_pins.get(pin, net) for pin, net in enumerate(outputs[0].inputs))
    return [*added, *(rewired(output, output.net, inputs, output.instance) for output in outputs)]


def _tie(like: Gate, level: int, library: Library, pool: NamePool) -> list[Gate]:
    """What holds an enable at a level. An FPGA does that in the flip-flop's own configuration, and needs no cell."""
    if like.cell and like.cell.primitive:
        return [Gate(like.net, GateType.CONST1 if level else GateType.CONST0, (), free=True)]
    return tie_gates(like, level, library, pool)


def _register_without_hold(gate: Gate, register: Register, next_value: str) -> list[Gate]:
    """A flip-flop of no library becomes one gate for its whole next state, and a plainer flip-flop behind that."""
    cell, storage = cell_of_flip_flop(gate)
    builder = FunctionBuilder()
    next_state = builder.apply(storage.next_state, [*gate.inputs, gate.net])
    logic = logic_gate(next_value, *builder.finish(next_state), fault=gate.fault)

    # A synchronous reset is now part of that gate, but an asynchronous one must stay on the flip-flop.
    plain = replace(register, enable=None) if register.asynchronous else Register(register.clock)
    pins = dict(zip(cell.inputs, gate.inputs, strict=True))
    pins["D"] = next_value
    return [logic, register_gate(gate.net, plain, pins, fault=gate.fault, init=gate.init, instance=gate.instance)]
