"""Which fault probabilities apply to which element."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache, partial

from netrel.model.errors import InputError
from netrel.model.fault_rules import FaultRule, RuleMatches, match_coils, match_contacts, match_gates
from netrel.model.gate_faults import GateFaults
from netrel.model.logic.gate import VOTER, Gate, is_fpga_buffer
from netrel.model.logic.gate_type import GateType, type_named
from netrel.model.logic.mapping import VOTER_PINS, gates_of
from netrel.model.logic.voters import INNER_TAG, Structure, first_order_fault, inner_tag, structure_of
from netrel.model.names import NamePool, glob_pattern
from netrel.model.netlists.netlist import Netlist, arrays_of
from netrel.model.netlists.structure import stored_bits
from netrel.model.networks.network import ContactNetwork
from netrel.model.networks.relays import COIL, coil_name
from netrel.model.probability import DEFAULT_FAULT, NEVER_FAILS, StuckAt
from netrel.model.redundancy import TRIPLED_VOTER, uncopied

__all__ = ["FaultModel", "FaultRule", "VoterGateFaults", "describe_clock", "describe_faults"]

MOST_FLIP_PROBABILITY = 0.5  # above which the two stuck-at probabilities that stand for it would sum to over 1


@dataclass(frozen=True)
class FaultModel:
    """A default, the voters' own probability, and rules that override both.

    With `flips`, an element that fails inverts its output instead of sticking. With `real_voters`, a voter is not one
    element with a probability of its own: each of its gates fails like any other. With `upsets`, only stored bits
    fail. If `only` is given, no element outside it does. `has_nominal_clock` says that the probabilities come from
    rates, at a clock frequency that the user did not give.
    """

    default: StuckAt = DEFAULT_FAULT
    voter: StuckAt | None = None
    rules: Sequence[FaultRule] = ()
    flips: bool = False
    real_voters: bool = False
    upsets: bool = False
    only: frozenset[str] | None = None
    has_nominal_clock: bool = False

    @property
    def rate_rules(self) -> list[FaultRule]:
        """The rules that state a rate in FIT."""
        return [rule for rule in self.rules if rule.fit is not None]

    def acting(self, fault: StuckAt) -> StuckAt:
        """Within one evaluation, to flip with probability p is to be stuck at each value with probability p."""
        if not self.flips:
            return fault
        p = fault.p0 + fault.p1
        if p > MOST_FLIP_PROBABILITY:
            raise InputError(f"an element flips with probability {p:g}, but the most that can be analysed is 1/2")
        return StuckAt(p, p)

    @property
    def added_voter(self) -> StuckAt:
        """The probabilities of a voter that hardening adds."""
        if self.upsets:
            return NEVER_FAILS
        stated = [rule.fault for rule in self.rules if type_named(rule.selector) is GateType.VOTER]
        if stated:
            return self.acting(stated[-1])
        return self.acting(self.voter or NEVER_FAILS)

    def assign(self, netlist: Netlist) -> tuple[dict[str, StuckAt], list[str]]:
        """The same as `of_gates`, with the probabilities by net."""
        faults, warnings = self.of_gates(netlist)
        return faults.by_net(), warnings

    def of_gates(self, netlist: Netlist) -> tuple[GateFaults, list[str]]:
        """Give every element its probabilities. Also returns warnings about rules that select nothing.

        The strongest statement wins: a rule by name, by glob, by type, the netlist's own, the default.
        A copy answers to its original's name. A voter has taken over that name, so only its type selects it.
        An FPGA's I/O and clock buffers do not take the default, since no hardening can reach them.
        The spare bits of its LUT RAMs and shift registers never fail, whatever is stated, since nothing can read them.
        A real voter gets the first-order sum of those faults of its gates that show.
        """
        from netrel.model.fpga.spare_bits import spare_bits  # contacts do without the FPGA tables

        matches = match_gates(self.rules, netlist)
        faults = GateFaults(arrays_of(netlist), partial(self._fault_of_form, matches=matches))
        for net, fault in matches.by_name.items():
            faults[net] = fault
        faults.never_fail(spare_bits(netlist))
        if self.upsets:
            faults.only_fail(stored_bits(netlist).values())
        if self.only is not None:
            faults.only_fail(self.only)
        if self.flips:
            faults.change_all(self.acting)
        if not self.real_voters or self.only is not None:
            return faults, matches.warnings

        voters = [netlist.gates[net] for net in netlist.voters]
        inner_faults = VoterGateFaults(self, matches)
        for voter in voters:
            if not voter.free:
                structure = structure_of(voter)
                faults[voter.net] = _as_one_element(structure, inner_faults.of(voter.net, structure))
        warnings = list(matches.warnings)
        if GateType.VOTER in matches.by_type or any(voter.fault for voter in voters):
            warnings.append("a probability stated for whole voters is not used, since --real-voters counts their gates")
        return faults, warnings

    def _fault_of_form(self, gate: Gate, matches: RuleMatches) -> StuckAt:
        """What a gate gets unless a rule selects it by name."""
        if gate.free:
            return NEVER_FAILS
        if gate.type is VOTER:
            return matches.by_type.get(gate.type) or self.voter or gate.fault or NEVER_FAILS
        by_rule = matches.by_type.get(gate.kind) or matches.by_type.get(gate.type)
        return by_rule or gate.fault or (NEVER_FAILS if gate.cell and is_fpga_buffer(gate) else self.default)

    def voter_gate_faults(self, netlist: Netlist) -> "VoterGateFaults":
        """For the voters that this netlist has, and those that hardening may add to it."""
        return VoterGateFaults(self, match_gates(self.rules, netlist))

    def assign_contacts(self, network: ContactNetwork) -> tuple[dict[str, StuckAt], list[str]]:
        """As `assign`. A contact's types are its relay and, more weakly, NO or NC."""
        matches = match_contacts(self.rules, network)
        faults = {}
        for name, contact in network.contacts.items():
            by_type = matches.by_type.get(contact.relay) or matches.by_type.get(contact.type)
            faults[name] = matches.by_name.get(name) or by_type or contact.fault or self.default
        return faults, matches.warnings

    def assign_coils(self, network: ContactNetwork) -> tuple[dict[str, StuckAt], list[str]]:
        """As `assign`, by relay. A coil of which nothing is stated never fails.

        A separate relay's coil is like that of the relay which it follows, unless it has a statement of its own.
        """
        matches = match_coils(self.rules, network)
        faults = {}
        for relay, command in network.coils.items():
            by_rule = matches.by_name.get(coil_name(relay)) or matches.by_type.get(COIL)
            in_file = network.coil_faults.get(relay) or network.coil_faults.get(command)
            faults[relay] = by_rule or in_file or network.default_coil_fault or NEVER_FAILS
        return faults, matches.warnings


class VoterGateFaults:
    """The probabilities of the gates inside voters.

    As for any gate, a rule by name beats a glob, a glob a type, and a type the default. A glob that matches the voted
    net selects all of the voter's gates. A selector with `_nrvote` in it selects inner gates by their own names.
    """

    def __init__(self, model: FaultModel, matches: RuleMatches) -> None:
        self._model = model
        self._by_type = matches.by_type
        self._globs = [(glob_pattern(rule.selector), rule.fault) for rule in matches.globs]
        exact_last = sorted(matches.inside_voters, key=lambda rule: not rule.is_glob)
        self._inner = [(glob_pattern(rule.selector), rule.fault) for rule in exact_last]
        self._by_structure: dict[Structure, tuple[StuckAt, ...]] = {}

    @property
    def depends_on_net(self) -> bool:
        return bool(self._globs or self._inner)

    def of(self, net: str, structure: Structure) -> tuple[StuckAt, ...]:
        """For each part of a voter that drives `net`."""
        if self._model.upsets:
            return (NEVER_FAILS,) * len(structure)
        if structure not in self._by_structure:
            self._by_structure[structure] = self._from_types(structure)
        if not self.depends_on_net:
            return self._by_structure[structure]
        faults = list(self._by_structure[structure])
        voted = net if uncopied(net) == net else uncopied(net).removesuffix(TRIPLED_VOTER)
        for pattern, fault in self._globs:
            if pattern.fullmatch(voted):
                faults = [self._model.acting(fault)] * len(structure)
        for pattern, fault in self._inner:
            for index in range(len(structure) - 1):
                if pattern.fullmatch(f"{net}_{inner_tag(structure)}{index}"):
                    faults[index] = self._model.acting(fault)
        return tuple(faults)

    def _from_types(self, structure: Structure) -> tuple[StuckAt, ...]:
        gates = gates_of(structure, Gate("Y", GateType.VOTER, VOTER_PINS), INNER_TAG, NamePool(()))
        stated = [self._by_type.get(gate.kind) or self._by_type.get(gate.type) for gate in gates]
        return tuple(self._model.acting(fault or self._model.default) for fault in stated)


@lru_cache(maxsize=1024)
def _as_one_element(structure: Structure, faults: tuple[StuckAt, ...]) -> StuckAt:
    """A first-order sum can exceed 1 where the probabilities are large, and is then scaled down."""
    p0, p1 = first_order_fault(structure, faults)
    scale = max(p0 + p1, 1.0)
    return StuckAt(p0 / scale, p1 / scale)


def describe_clock(model: FaultModel, clock: float) -> str:
    """The cycles in which faults are drawn, for the assumptions of a failure rate."""
    cycles = f"each of {clock:g} cycles a second"
    if model.has_nominal_clock:
        return f"{cycles} (a nominal clock: figures for one cycle depend on it, but FIT from single faults does not)"
    return cycles


def describe_faults(
    counts: Counter[StuckAt], default: StuckAt, noun: str, ways: Sequence[str] = ("at 0", "at 1")
) -> str:
    """`counts` says how many elements have each fault. `ways` names the two stuck values, and is empty for flips."""
    usual = next(iter(counts)) if len(counts) == 1 else default
    others = counts.total() - counts[usual]
    if others and not counts[usual]:
        failure = f"stuck {ways[0]} or {ways[1]}" if ways else "inverted"
        return f"each {noun} is {failure} with its own stated probability"
    if ways:
        words = f"each {noun} is stuck {ways[0]} with probability {usual.p0:g} and {ways[1]} with {usual.p1:g}"
    else:
        words = f"each {noun} is inverted with probability {usual.p0:g}"
    if others:
        words += f", except {others:,} with their own"
    return words
