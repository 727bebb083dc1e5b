"""Synchronisers: the chains of flip-flops that give an asynchronous signal time to settle.

An early stage may be metastable for much of a cycle, so nothing but the next stage may read it. Hardening therefore
leaves a chain single or copies it whole. A chain starts at a flip-flop that takes data from another clock, is marked
ASYNC_REG, or releases a reset. It goes on for as long as each stage feeds only one other on the same clock.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from weakref import WeakKeyDictionary

from netrel.model.clocking.constants import level_of, settled_nets
from netrel.model.clocking.controls import find_controls
from netrel.model.clocking.domains import find_domains
from netrel.model.clocking.pin_roles import nets_on, pin_roles
from netrel.model.clocking.stages import Link, Stages
from netrel.model.logic.gate import STORING, Gate, cell_of_flip_flop
from netrel.model.logic.gate_type import GateType
from netrel.model.netlists.attributes import ASYNC_REG
from netrel.model.netlists.marks import is_marked
from netrel.model.netlists.netlist import Netlist, arrays_of, design_of, flip_flop_rows, instances_of
from netrel.model.netlists.structure import buffer_chain, stored_bits

_MAX_RESETS_TRIED = 8  # chains behind inputs that are tried as a synchronous reset, each in two passes over the netlist
_LEAST_RESET_BITS = 2  # a signal that overrides only one flip-flop is ordinary logic


@dataclass(frozen=True)
class Synchroniser:
    """One chain.

    Attributes:
        stages: The net of each flip-flop, from the first to the last.
        clock: The domain that it leads into.
        inner_nets: The outputs of all stages but the last, and the gates that these feed. None may have a voter.
        last_outputs: The outputs of the last stage, such as Q and QN.
        is_for_reset: Whether it releases a reset.
        can_be_copied: Whether three copies would need no voter before the last stage. They would if anything else
            were wired to an early stage, or if a stage shared its cell with other bits.
    """

    stages: tuple[str, ...]
    clock: str
    inner_nets: tuple[str, ...]
    last_outputs: tuple[str, ...]
    is_for_reset: bool
    can_be_copied: bool

    @property
    def nets(self) -> tuple[str, ...]:
        return self.inner_nets + self.last_outputs


_found: WeakKeyDictionary[Netlist, tuple[Synchroniser, ...]] = WeakKeyDictionary()


def find_synchronisers(netlist: Netlist) -> tuple[Synchroniser, ...]:
    """The result is kept for as long as the netlist lives. No flip-flop is in two chains."""
    if netlist not in _found:
        _found[netlist] = _Search(netlist).synchronisers() if netlist.flip_flops else ()
    return _found[netlist]


def synchroniser_nets(netlist: Netlist) -> set[str]:
    """The stages of all synchronisers, and the gates between them."""
    nets: set[str] = set()
    for synchroniser in find_synchronisers(netlist):
        nets.update(synchroniser.nets)
    return nets


def inner_synchroniser_nets(netlist: Netlist) -> set[str]:
    """Those of them that may be metastable, and that no voter or comparator may therefore read."""
    nets: set[str] = set()
    for synchroniser in find_synchronisers(netlist):
        nets.update(synchroniser.inner_nets)
    return nets


def single_synchroniser_nets(netlist: Netlist, barred: set[str], *, may_be_copied: bool) -> set[str]:
    """The nets of the synchronisers that must stay single. One `barred` net bars its whole chain."""
    nets: set[str] = set()
    for synchroniser in find_synchronisers(netlist):
        if not (may_be_copied and synchroniser.can_be_copied and barred.isdisjoint(synchroniser.nets)):
            nets.update(synchroniser.nets)
    return nets


def with_whole_synchronisers(netlist: Netlist, chosen: Collection[str]) -> list[str]:
    """The chosen nets with the rest of each chain that they touch, or without any of it if it cannot be copied."""
    if not find_synchronisers(netlist):
        return list(chosen)
    whole = dict.fromkeys(chosen)
    for synchroniser in find_synchronisers(netlist):
        if not synchroniser.can_be_copied:
            for net in synchroniser.nets:
                whole.pop(net, None)
        elif any(net in whole for net in synchroniser.nets):
            whole |= dict.fromkeys(synchroniser.nets)
    return list(whole)


class _Search:
    """Finds the first stages, and follows each to the end of its chain."""

    def __init__(self, netlist: Netlist) -> None:
        self._netlist = netlist
        self._gates = netlist.gates
        self._domains = find_domains(netlist)
        bit_of = stored_bits(netlist)
        self._bit_of = bit_of

        self._marked: set[str] = set()
        if design_of(netlist).attributes:
            self._marked = {bit for net, bit in bit_of.items() if is_marked(netlist, self._gates[net], ASYNC_REG)}

        controls = find_controls(netlist)
        resetting = [reset.net for reset in controls.known_resets]
        resetting += [buffer_chain(self._gates, net)[0][-1] for net in controls.loose_resets]
        self._resetting = {bit_of[net] for net in resetting if net in bit_of}

    def synchronisers(self) -> tuple[Synchroniser, ...]:
        starts = [gate for gate in self._possible_starts() if self._is_asynchronous(gate) or self._releases_reset(gate)]
        behind_inputs = self._chains_behind_inputs()
        if not starts and not behind_inputs:
            return ()

        stages = Stages(self._netlist, self._domains, self._marked)
        chains = {gate.net: self._follow(stages, gate.net) for gate in starts}
        # A plain chain behind an input looks just like a pipeline. It counts only if it ends in a reset.
        for position, first in enumerate(behind_inputs):
            links = self._follow(stages, first)
            if links and position < _MAX_RESETS_TRIED and self._overrides_most_bits(stages, first, links):
                self._resetting.add(links[-1].next_stage)
            if links and links[-1].next_stage in self._resetting:
                chains[first] = links

        shared = instances_of(self._netlist)
        found = {}
        taken: set[str] = set()
        for first in sorted(chains, key=lambda net: -len(chains[net])):  # so that a chain comes before its own tail
            if first in taken or not (chains[first] or first in self._marked):
                continue
            links = _before_any_of(chains[first], taken)
            found[first] = self._synchroniser(stages, first, links, shared)
            taken.update(found[first].stages)
        return tuple(found[first] for first in chains if first in found)

    @cached_property
    def _bits(self) -> list[Gate]:
        return self._bits_among(map(self._gates.__getitem__, self._netlist.flip_flops))

    def _bits_among(self, flip_flops: Iterable[Gate]) -> list[Gate]:
        return [gate for gate in flip_flops if gate.type is GateType.DFF and self._bit_of[gate.net] == gate.net]

    def _possible_starts(self) -> list[Gate]:
        """With one clock and no marks, only a flip-flop that has a clear or a preset can start a chain."""
        if self._marked or len(self._domains.clocks) > 1:
            return self._bits
        arrays = arrays_of(self._netlist)
        return self._bits_among(arrays.gates_where(lambda form: form.type is GateType.DFF and pin_roles(form).forcing))

    def _is_asynchronous(self, gate: Gate) -> bool:
        if gate.net in self._marked:
            return True
        if len(self._domains.clocks) == 1:
            return False
        return bool(self._domains.foreign(nets_on(gate, pin_roles(gate).data), self._domains.of_flip_flop[gate.net]))

    def _data_sources(self, gate: Gate) -> list[str]:
        return [buffer_chain(self._gates, net)[0][-1] for net in nets_on(gate, pin_roles(gate).data)]

    def _releases_reset(self, gate: Gate) -> bool:
        """Whether the flip-flop stores a constant, and so changes only when an asynchronous reset ends."""
        if not pin_roles(gate).forcing:
            return False
        return any(net in self._gates and not self._gates[net].inputs for net in self._data_sources(gate))

    def _chains_behind_inputs(self) -> list[str]:
        """The flip-flops that store an input and feed another directly. A bus carries data, unless a reset is near."""
        bus_bits: set[str] = set()
        if not self._resetting:
            for _, nets in design_of(self._netlist).ports:
                if len(nets) > 1:
                    bus_bits.update(nets)
        reading_inputs = []
        feeding = set()
        for bit, source in self._stored_sources():
            if source in self._bit_of:
                feeding.add(self._bit_of[source])
            elif source not in self._gates and source not in bus_bits:
                reading_inputs.append(bit)
        return [net for net in reading_inputs if net in feeding]

    def _stored_sources(self) -> Iterator[tuple[str, str]]:
        """Each bit with each of its `_data_sources`, but for those that are gates of several pins, as most are."""
        arrays = arrays_of(self._netlist)
        data_pins = [pin_roles(form).data if form.type is GateType.DFF else () for form in arrays.forms]
        is_wide = [form.type not in STORING and len(form.inputs) > 1 for form in arrays.forms]
        for row in flip_flop_rows(self._netlist):
            for pin in data_pins[arrays.form_of[row]]:
                driver = arrays.pins[arrays.first_pin[row] + pin]
                if driver < arrays.gate_count and is_wide[arrays.form_of[driver]]:
                    continue
                bit = arrays.nets[row]
                if self._bit_of[bit] == bit:
                    yield bit, buffer_chain(self._gates, arrays.nets[driver])[0][-1]

    def _overrides_most_bits(self, stages: Stages, first: str, links: Sequence[Link]) -> bool:
        """Whether one level of the last stage fixes the next value of most other flip-flops of its domain.

        That is all that is left of a synchronous reset once synthesis has made it plain logic.
        """
        chain = {first, *(link.next_stage for link in links)}
        clock_of = self._domains.of_flip_flop
        others = [gate for gate in self._bits if gate.net not in chain and clock_of[gate.net] == clock_of[first]]
        outputs = [self._gates[net] for net in stages.outputs_of[links[-1].next_stage]]
        fixed = []
        for level in (0, 1):
            held = {output.net: level ^ cell_of_flip_flop(output)[1].inverted for output in outputs}
            settled = settled_nets(self._netlist, held)
            fixed.append({gate.net for gate in others if _next_level(gate, settled) is not None})
        # A flip-flop that either level fixes only stores the signal.
        count = max(len(fixed[0] - fixed[1]), len(fixed[1] - fixed[0]))
        return count >= _LEAST_RESET_BITS and 2 * count > len(others)

    def _follow(self, stages: Stages, first: str) -> list[Link]:
        links: list[Link] = []
        passed = {first}
        link = stages.link_from(first)
        while link is not None and link.next_stage not in passed:
            # Where the user has marked the first two stages, the marks say where the chain ends.
            if len(passed) > 1 and passed <= self._marked and link.next_stage not in self._marked:
                break
            links.append(link)
            passed.add(link.next_stage)
            link = stages.link_from(link.next_stage)
        return links

    def _synchroniser(
        self, stages: Stages, first: str, links: Sequence[Link], shared: dict[str, list[Gate]]
    ) -> Synchroniser:
        bits = (first, *(link.next_stage for link in links))
        inner: dict[str, None] = {}
        for bit, link in zip(bits, links, strict=False):
            inner |= dict.fromkeys([*stages.outputs_of[bit], *link.gates])
        last_outputs = stages.outputs_of[bits[-1]]

        nets = {*inner, *last_outputs}
        in_same_cells: set[str] = set()
        for net in nets:
            in_same_cells.update(output.net for output in shared.get(net, ()))
        return Synchroniser(
            stages=bits,
            clock=self._domains.of_flip_flop[first],
            inner_nets=tuple(inner),
            last_outputs=tuple(last_outputs),
            is_for_reset=bits[-1] in self._resetting or self._releases_reset(self._gates[first]),
            can_be_copied=in_same_cells <= nets and not any(link.is_tapped for link in links),
        )


def _next_level(flip_flop: Gate, settled: Mapping[str, int]) -> int | None:
    """Its next value, if the settled nets decide that."""
    _, storage = cell_of_flip_flop(flip_flop)
    return level_of(storage.next_state, (*map(settled.get, flip_flop.inputs), None))


def _before_any_of(links: list[Link], taken: Collection[str]) -> list[Link]:
    """The links up to the first stage that another chain has taken."""
    for position, link in enumerate(links):
        if link.next_stage in taken:
            return links[:position]
    return links
