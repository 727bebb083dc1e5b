"""The checks that make a list of gates a netlist, and the signal order that they find on the way."""

from collections.abc import Iterator, Sequence
from itertools import compress

from netrel.model.errors import InputError, counted, listing, locate, suggestion
from netrel.model.logic.gate import STORING, Gate
from netrel.model.logic.gate_type import pin_count_problem
from netrel.model.netlists.arrays import GateArrays
from netrel.model.netlists.bulk import Numbers, numbers, rows_that_may_read_ahead
from netrel.model.netlists.design import Design
from netrel.model.source import Source

_MEND_UNDRIVEN = "declare it as an input or drive it with a gate"

# What the search for the signal order knows of a row. Outside `_depth_first` it reads as "is waiting".
_DONE, _WAITING, _ON_STACK = range(3)


class Checker:
    """Its methods raise `InputError` with the line of the fault, as far as `source` and the gates know it.

    Attributes:
        undriven: Each net without a driver that `signal_order` has met, with the first gate that reads it.
    """

    def __init__(
        self, inputs: Sequence[str], outputs: Sequence[str], arrays: GateArrays, design: Design, source: Source
    ) -> None:
        self._inputs = inputs
        self._outputs = outputs
        self._arrays = arrays
        self._design = design
        self._source = source
        self._sources = {*inputs, *design.box_outputs}
        self.undriven: dict[str, Gate] = {}

    def check_gates(self) -> None:
        """Check the pin counts, that no net has two drivers, and that there is an output."""
        input_lines = self._input_lines()
        arrays = self._arrays
        if (
            len(arrays.row_of) < len(arrays.nets)
            or any(map(self._has_gate, self._sources))
            or any(map(_wanted_pins, arrays.forms))
        ):
            raise self._first_wrong_gate(input_lines)
        # The vendors' tools write a piece of an FPGA design, or one that only drives a debug core, without ports.
        library = self._design.library
        if not self._outputs and not (library and library.family):
            raise self._error("the netlist has no outputs; declare at least one", 1)

    def signal_order(self, flip_flops: Sequence[int]) -> Numbers:
        """The rows of the flip-flops, then every other gate's after those that feed it. Checks that there is no loop.

        The gates keep their own order, except that each first pulls forward whatever it reads that is still waiting.
        """
        arrays = self._arrays
        states = bytearray([_WAITING]) * len(arrays.nets)
        for row in (*flip_flops, *map(arrays.row_of.__getitem__, self._sources)):
            states[row] = _DONE
        order = numbers(flip_flops)
        may_read_undriven = list(flip_flops) if _WAITING in states[arrays.gate_count :] else []
        swept = 0
        for row in rows_that_may_read_ahead(arrays.first_pin, arrays.pins, states, arrays.gate_count):
            if swept < row:
                order.extend(compress(range(swept, row), states[swept:row]))
                states[swept:row] = bytes(row - swept)
            swept = row + 1
            if states[row] == _DONE:
                continue
            for pin in arrays.pins_of(row):
                if states[pin] != _DONE:
                    order.extend(self._depth_first(row, states, may_read_undriven))
                    break
            else:
                states[row] = _DONE
                order.append(row)
        order.extend(compress(range(swept, arrays.gate_count), states[swept:]))

        for row in sorted(may_read_undriven, key=arrays.lines.__getitem__):
            for pin in arrays.pins_of(row):
                if pin >= arrays.gate_count and states[pin] != _DONE:
                    self.undriven.setdefault(arrays.nets[pin], arrays.gate(row))
        return order

    def undriven_warnings(self, order: Numbers) -> list[str]:
        """An undriven net is an error if it matters, and a warning if only dead logic reads it."""
        for position, net in enumerate(self._outputs):
            if net not in self._sources and not self._has_gate(net):
                line = _line_at(self._source.output_lines, position)
                raise self._error(f"output '{net}' is undriven{self._similar_net(net)}; {_MEND_UNDRIVEN}", line)
        if not self.undriven:
            return []
        reaches = self._what_each_net_reaches(order)
        for net, reader in self.undriven.items():
            if net in reaches:
                cause = f"net '{net}' is undriven{self._similar_net(net)} and reaches {reaches[net]}"
                raise self._error(f"{cause}; {_MEND_UNDRIVEN}", reader.line)
        first_line = next(iter(self.undriven.values())).line
        return [locate(f"only dead logic reads the undriven {listing(self.undriven)}", self._source.file, first_line)]

    def _error(self, cause: str, line: int | None) -> InputError:
        return InputError(cause, self._source.file, line)

    def _has_gate(self, net: str) -> bool:
        count = self._arrays.gate_count
        return self._arrays.row_of.get(net, count) < count

    def _similar_net(self, net: str) -> str:
        return suggestion(net, [*self._sources, *self._arrays.gate_nets()])

    def _input_lines(self) -> dict[str, int | None]:
        lines: dict[str, int | None] = {}
        for position, net in enumerate(self._inputs):
            line = _line_at(self._source.input_lines, position)
            if net in lines:
                raise self._error(f"input '{net}' is declared twice{_see_line(lines[net])}; remove one", line)
            lines[net] = line
        return lines

    def _first_wrong_gate(self, input_lines: dict[str, int | None]) -> InputError:
        """The error for the first gate that has a wrong pin count, or whose net has another driver."""
        other_drivers = dict.fromkeys(self._design.box_outputs, "a black box's output")
        other_drivers |= dict.fromkeys(self._inputs, "an input")
        lines: dict[str, int | None] = {}
        for gate in self._arrays:
            if wanted := _wanted_pins(gate):
                cause = f"{gate.type} gate '{gate.net}' has {counted(len(gate.inputs), 'input')}"
                return self._error(f"wrong pin count: {cause}, but takes {wanted}", gate.line)
            if gate.net in other_drivers:
                cause = f"net '{gate.net}' is driven twice: it is also {other_drivers[gate.net]}"
                return self._error(f"{cause}{_see_line(input_lines.get(gate.net))}; rename or remove one", gate.line)
            if gate.net in lines:
                cause = f"net '{gate.net}' is driven twice{_see_line(lines[gate.net])}"
                return self._error(f"{cause}; rename or remove one gate", gate.line)
            lines[gate.net] = gate.line
        raise AssertionError("a net without a gate has two rows")

    def _depth_first(self, root: int, states: bytearray, may_read_undriven: list[int]) -> Iterator[int]:
        """The root and all that feeds it and is still waiting, each after its inputs. It does not recurse."""
        arrays = self._arrays
        pins, first_pin = arrays.pins, arrays.first_pin
        states[root] = _ON_STACK
        stack = [root]
        unseen_pins = [iter(arrays.pins_of(root))]  # of the gates on the stack
        while stack:
            for pin in unseen_pins[-1]:
                if states[pin] == _DONE:
                    continue
                if pin >= arrays.gate_count:
                    may_read_undriven.append(stack[-1])
                    continue
                if states[pin] == _ON_STACK:
                    raise self._loop_error([arrays.gate(row) for row in reversed(stack[stack.index(pin) :])])
                states[pin] = _ON_STACK
                stack.append(pin)
                unseen_pins.append(iter(pins[first_pin[pin] : first_pin[pin + 1]]))
                break
            else:
                unseen_pins.pop()
                states[stack[-1]] = _DONE
                yield stack.pop()

    def _loop_error(self, loop: list[Gate]) -> InputError:
        """The loop is told from its first line in the file."""
        first = min(range(len(loop)), key=lambda position: loop[position].line or 0)
        path = " -> ".join(gate.net for gate in [*loop[first:], *loop[: first + 1]])
        return self._error(f"combinational loop: {path}; break it or put a flip-flop in it", loop[first].line)

    def _what_each_net_reaches(self, order: Numbers) -> dict[str, str]:
        """For each net that matters, one thing that it feeds, in words."""
        arrays = self._arrays
        nets = arrays.nets
        reaches = {net: "a black box" for net in self._design.box_inputs if self._has_gate(net)}
        for gate in arrays.gates_where(lambda form: form.type in STORING):
            reaches |= dict.fromkeys(gate.inputs, f"flip-flop '{gate.net}'")
        reaches |= {net: f"output '{net}'" for net in self._outputs}
        for row in reversed(order):
            if nets[row] in reaches:
                for pin in arrays.pins_of(row):
                    reaches.setdefault(nets[pin], reaches[nets[row]])
        return reaches


def _wanted_pins(gate: Gate) -> str | None:
    """What the gate's type takes, if it has no cell and its pins are not that."""
    return None if gate.cell else pin_count_problem(gate.type, len(gate.inputs))


def _line_at(lines: Sequence[int], position: int) -> int | None:
    return lines[position] if position < len(lines) else None


def _see_line(line: int | None) -> str:
    return f" (see line {line})" if line else ""
