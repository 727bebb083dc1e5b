"""A netlist's gates as arrays of numbers, which all passes over a large netlist share.

A pass that walks `Gate` objects looks every pin up by its name, and in a large netlist each look-up misses the
processor's cache. Here each name is looked up once. The arrays are the standard library's, so that a small job need
not load NumPy, which can view them without a copy: `np.asarray(arrays.pins)`.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, ItemsView, Iterable, Iterator, KeysView, Mapping, Sequence, ValuesView
from functools import cached_property
from itertools import chain, count, islice, repeat
from operator import attrgetter
from typing import Any, TypeVar

from netrel.model.logic.gate import Gate, rewired
from netrel.model.netlists.bulk import Numbers, numbers, rows_with_forms, running_totals

Value = TypeVar("Value")

NO_LINE = 0

_FORM_FIELDS = ("type", "fault", "init", "free", "cell", "pin", "supplies")
_form_fields = attrgetter(*_FORM_FIELDS)
_PINS_AT_ONCE = 50_000  # so that the names of a large file's pins are never all held


def form_of_gate(gate: Gate) -> Gate:
    """The gate without its names and its line. It keeps the number of its pins."""
    return _form(_form_fields(gate), len(gate.inputs))


def _form(fields: Sequence[Any], pin_count: int) -> Gate:
    return Gate(net="", inputs=("",) * pin_count, **dict(zip(_FORM_FIELDS, fields, strict=True)))


class GateArrays:
    """Has a row for each net. The gates' nets come first, in the order of `Netlist.gates`. Nothing here may be changed.

    Gates that differ only in their names and lines have one form. A form is a `Gate` whose net and pins are empty
    names, so whatever is asked of a gate's type, cell or fault can be asked once of its form.

    Attributes:
        nets: The net of each row. In a netlist these are all that its gates, inputs and boxes drive or read.
        gate_count: How many of the rows have a gate.
        forms: The forms, of which each is that of some gate.
        form_of: For each gate, the position of its form.
        pins: The rows that all the gates' pins read, end to end.
        first_pin: Row r reads `pins[first_pin[r]:first_pin[r + 1]]`, which is empty if it has no gate.
        lines: For each gate, its line in the file, or NO_LINE.
        instances: For each gate, its instance. It is empty if no gate has one.
    """

    def __init__(
        self,
        nets: list[str],
        forms: Sequence[Gate],
        form_of: Numbers,
        pins: Numbers,
        lines: Numbers,
        instances: Sequence[str | None] = (),
    ) -> None:
        self.nets = nets
        self.gate_count = len(form_of)
        self.forms = forms
        self.form_of = form_of
        self.pins = pins
        self.lines = lines
        self.instances = instances if instances.count(None) < len(instances) else ()
        self.first_pin = running_totals([len(form.inputs) for form in forms], form_of)
        self.first_pin += self.first_pin[-1:] * (len(nets) - self.gate_count)
        self._made: dict[int, Gate] = {}
        self._all_gates: Sequence[Gate] | None = None

    @classmethod
    def of(cls, gates: Iterable[Gate], other_nets: Iterable[str] = ()) -> "GateArrays":
        """The arrays of these gates, with rows for the `other_nets` too. Nothing is checked."""
        gates = tuple(gates)
        inputs = list(map(attrgetter("inputs"), gates))
        position_of: dict[Any, int] = defaultdict(count().__next__)  # a new form gets the next position
        form_of = numbers(map(position_of.__getitem__, zip(map(_form_fields, gates), map(len, inputs), strict=True)))
        arrays = cls.of_names(
            nets=list(map(attrgetter("net"), gates)),
            forms=[_form(fields, pin_count) for fields, pin_count in position_of],
            form_of=form_of,
            pins=chain.from_iterable(inputs),
            lines=numbers([gate.line or NO_LINE for gate in gates]),
            instances=list(map(attrgetter("instance"), gates)),
            other_nets=other_nets,
        )
        arrays._all_gates = gates
        return arrays

    @classmethod
    def of_names(
        cls,
        *,
        nets: list[str],
        forms: Sequence[Gate],
        form_of: Numbers,
        pins: Iterable[str],
        lines: Numbers,
        instances: Sequence[str | None] = (),
        other_nets: Iterable[str] = (),
    ) -> "GateArrays":
        """The arrays for pins that are given by name. `nets` are those of the gates, and the list gains the rest."""
        row_of = dict(zip(nets, count()))

        def add(net: str) -> int:
            if net not in row_of:
                row_of[net] = len(nets)
                nets.append(net)
            return row_of[net]

        for net in other_nets:
            add(net)
        rows = numbers()
        unread = iter(pins)
        while names := list(islice(unread, _PINS_AT_ONCE)):
            try:
                rows.fromlist(list(map(row_of.__getitem__, names)))
            except KeyError:  # an undriven net
                rows.fromlist(list(map(add, names)))
        arrays = cls(nets, forms, form_of, rows, lines, instances)
        arrays.row_of = row_of
        return arrays

    @cached_property
    def row_of(self) -> Mapping[str, int]:
        """The row of each net."""
        return dict(zip(self.nets, count()))

    def with_nets(self, nets: Collection[str]) -> "GateArrays":
        """The same gates, with a row for each of these nets too."""
        missing = dict.fromkeys(net for net in nets if net not in self.row_of)
        if not missing:
            return self
        extended = GateArrays([*self.nets, *missing], self.forms, self.form_of, self.pins, self.lines, self.instances)
        extended._all_gates = self._all_gates
        return extended

    def gate_nets(self) -> Iterator[str]:
        return islice(self.nets, self.gate_count)

    def pins_of(self, row: int) -> Numbers:
        return self.pins[self.first_pin[row] : self.first_pin[row + 1]]

    def inputs_of(self, row: int) -> list[str]:
        """The nets on the row's pins."""
        return list(map(self.nets.__getitem__, self.pins[self.first_pin[row] : self.first_pin[row + 1]]))

    def per_gate(self, value_of: Callable[[Gate], Value]) -> Iterator[Value]:
        """For each gate, what a function gives for its form."""
        values = list(map(value_of, self.forms))
        return map(values.__getitem__, self.form_of)

    def rows_where(self, test: Callable[[Gate], object]) -> list[int]:
        """The rows of the gates whose form passes the test."""
        return rows_with_forms([bool(test(form)) for form in self.forms], self.form_of)

    def nets_where(self, test: Callable[[Gate], object]) -> list[str]:
        """The nets of those gates."""
        if all(map(test, self.forms)):
            return self.nets[: self.gate_count]
        return list(map(self.nets.__getitem__, self.rows_where(test)))

    def gates_where(self, test: Callable[[Gate], object]) -> list[Gate]:
        """Those gates themselves."""
        return list(map(self.gate, self.rows_where(test)))

    def gate(self, row: int) -> Gate:
        """The gate of one row, which is made when it is first asked for."""
        if self._all_gates is not None:
            return self._all_gates[row]
        gate = self._made.get(row)
        if gate is None:
            instance = self.instances[row] if self.instances else None
            form = self.forms[self.form_of[row]]
            gate = rewired(form, self.nets[row], tuple(self.inputs_of(row)), instance, self.lines[row])
            self._made[row] = gate
        return gate

    def all_gates(self) -> Sequence[Gate]:
        """Every gate as an object, which takes several times the memory of the arrays."""
        if self._all_gates is None:
            names = tuple(map(self.nets.__getitem__, self.pins))
            inputs = map(names.__getitem__, map(slice, self.first_pin, self.first_pin[1:]))
            forms = map(self.forms.__getitem__, self.form_of)
            gates = list(map(rewired, forms, self.nets, inputs, self.instances or repeat(None), self.lines))
            for row, gate in self._made.items():
                gates[row] = gate
            self._all_gates = gates
        return self._all_gates

    def __iter__(self) -> Iterator[Gate]:
        return iter(self.all_gates())

    def by_net(self) -> Mapping[str, Gate]:
        """The gates by their nets. It makes no gate that is not asked for."""
        if self._all_gates is None:
            return _GatesOnDemand(self)
        return dict(zip(self.nets, self._all_gates, strict=False))


class _GatesOnDemand(Mapping[str, Gate]):
    """Answers as a dict of the gates would, but makes that dict only for a caller that goes through all of them."""

    def __init__(self, arrays: GateArrays) -> None:
        self._arrays = arrays
        self._row_of = arrays.row_of
        self._count = arrays.gate_count
        self._all: dict[str, Gate] | None = None

    @property
    def _whole(self) -> dict[str, Gate]:
        if self._all is None:
            self._all = dict(zip(self._arrays.nets, self._arrays.all_gates(), strict=False))
        return self._all

    def __getitem__(self, net: str) -> Gate:
        if self._all is not None:
            return self._all[net]
        row = self._row_of[net]
        if row >= self._count:
            raise KeyError(net)
        return self._arrays.gate(row)

    def get(self, net: str, default: Any = None) -> Any:
        if self._all is not None:
            return self._all.get(net, default)
        row = self._row_of.get(net, self._count)
        return self._arrays.gate(row) if row < self._count else default

    def __contains__(self, net: Any) -> bool:
        return self._row_of.get(net, self._count) < self._count

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[str]:
        return self._arrays.gate_nets()

    def __reversed__(self) -> Iterator[str]:
        return reversed(self._arrays.nets[: self._count])

    def keys(self) -> KeysView[str]:
        return self._whole.keys()

    def values(self) -> ValuesView[Gate]:
        return self._whole.values()

    def items(self) -> ItemsView[str, Gate]:
        return self._whole.items()

    def copy(self) -> dict[str, Gate]:
        return self._whole.copy()

    def __or__(self, other: Mapping[str, Gate]) -> dict[str, Gate]:
        return {**self._whole, **other}

    def __ror__(self, other: Mapping[str, Gate]) -> dict[str, Gate]:
        return {**other, **self._whole}

    def __repr__(self) -> str:
        return repr(self._whole)
