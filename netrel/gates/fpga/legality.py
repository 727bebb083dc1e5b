"""Check that hardening has left a netlist that can be placed wherever the original could.

This looks only at the two netlists, instance by instance. It knows nothing of the plan, of the chains that the
selection kept whole, or of how the copies were wired. Names only say which instance to compare with which: an instance
that has no counterpart in the original is held to the rules for added cells.
"""

from collections.abc import Iterator
from enum import Enum
from typing import NamedTuple

from netrel.model.errors import NetrelError
from netrel.model.fpga.packing import packed_pairs, signal_on
from netrel.model.fpga.placed import Output, Placed, drivers_of, is_dedicated, is_fpga, placed_instances
from netrel.model.netlists.netlist import Netlist
from netrel.model.netlists.structure import behind_wiring
from netrel.model.records import record
from netrel.model.redundancy import uncopied


class Rule(Enum):
    """What a placer needs."""

    ROUTE_KEPT = "a dedicated route must come straight from the same copy of its driver"
    OUTPUT_CONFINED = "nothing may be added to a local output or to the pad side of a buffer"
    PAIR_PACKS = "a carry cell and its LUT must read the same nets in each copy"
    ONLY_PRIMITIVES = "whatever is added must be a primitive"


@record
class Violation:
    """The hardened netlist breaks a `rule` at this `instance`, and at this `pin` if the rule concerns one."""

    rule: Rule
    instance: str
    pin: str = ""


class _Identity(NamedTuple):
    """The name of an instance's `origin`, and the tag of its `copy`, which is empty for the original itself."""

    origin: str
    copy: str


def check_placeable(original: Netlist, hardened: Netlist) -> None:
    """Raise an error if hardening has broken a rule. A netlist that is not an FPGA's has none to break."""
    found = violations(original, hardened) if is_fpga(original) else []
    if found:
        first = found[0]
        place = f"{first.instance}.{first.pin}" if first.pin else first.instance
        raise NetrelError(f"internal error: the hardened netlist cannot be placed at '{place}': {first.rule.value}")


def violations(original: Netlist, hardened: Netlist) -> list[Violation]:
    """Every place at which the hardened netlist breaks a rule that the original kept."""
    audit = _Audit(_Wiring(original), _Wiring(hardened))
    return [*audit.of_routes(), *audit.of_confined_nets(), *audit.of_packed_pairs(), *audit.of_added_cells()]


class _Wiring:
    """The instances of one netlist, and what drives their pins."""

    def __init__(self, netlist: Netlist) -> None:
        self.gates = netlist.gates
        self.instances = placed_instances(netlist)
        self.named = {instance.name: instance for instance in self.instances}
        self._drivers = drivers_of(self.instances)

    def source(self, instance: Placed, pin: str) -> str | None:
        """The net on the pin, behind any second names."""
        return behind_wiring(self.gates, instance.inputs[pin]) if pin in instance.inputs else None

    def driver(self, instance: Placed, pin: str) -> Output | None:
        return self._drivers.get(self.source(instance, pin) or "")


class _Audit:
    """Each public method checks one rule."""

    def __init__(self, before: _Wiring, after: _Wiring) -> None:
        self._before = before
        self._after = after
        self._identities: dict[Placed, _Identity] = {}
        for instance in after.instances:
            identity = self._identify(instance)
            if identity is not None:
                self._identities[instance] = identity

    def _identify(self, instance: Placed) -> _Identity | None:
        """None for an added cell. A voter that has taken over the name of a net is one."""
        for origin in (instance.name, uncopied(instance.name)):
            counterpart = self._before.named.get(origin)
            if counterpart is not None and counterpart.is_voter == instance.is_voter:
                tag, _, _ = instance.name.removeprefix(origin).lstrip("_").partition("_")
                return _Identity(origin, tag)
        return None

    def _original_driver(self, instance: Placed, pin: str) -> Output | None:
        """What drove this pin in the original. None for an added cell."""
        if instance not in self._identities:
            return None
        return self._before.driver(self._before.named[self._identities[instance].origin], pin)

    def of_routes(self) -> Iterator[Violation]:
        for reader, identity in self._identities.items():
            counterpart = self._before.named[identity.origin]
            for pin in counterpart.inputs:
                was = self._before.driver(counterpart, pin)
                if was is None or not is_dedicated(was, counterpart, pin):
                    continue
                now = self._after.driver(reader, pin)
                wanted = _Identity(was.instance.name, identity.copy)
                if now is None or now.pin != was.pin or self._identities.get(now.instance) != wanted:
                    yield Violation(Rule.ROUTE_KEPT, reader.name, pin)

    def of_confined_nets(self) -> Iterator[Violation]:
        """Confined are the local outputs, and the nets between a buffer and its port in either direction."""
        pad_nets: set[str | None] = set()
        for instance in self._after.instances:
            pad_pins = instance.primitive.pad_pins if instance.primitive else ()
            pad_nets.update(self._after.source(instance, pin) for pin in pad_pins if pin in instance.inputs)

        for reader in self._after.instances:
            for pin in reader.inputs:
                driver = self._after.driver(reader, pin)
                if driver is not None and driver.instance.is_confined(driver.pin):
                    was = self._original_driver(reader, pin)
                    if was is None or was.pin != driver.pin:
                        yield Violation(Rule.OUTPUT_CONFINED, reader.name, pin)
                elif self._after.source(reader, pin) in pad_nets and reader not in self._identities:
                    yield Violation(Rule.OUTPUT_CONFINED, reader.name, pin)

    def of_packed_pairs(self) -> Iterator[Violation]:
        copies_of: dict[str, dict[str, Placed]] = {}
        for instance, identity in self._identities.items():
            copies_of.setdefault(identity.origin, {})[identity.copy] = instance

        for carry, lut, sharing in packed_pairs(self._before.instances, self._before.gates):
            shared = list(zip(sharing.carry_pins, sharing.lut_pins, strict=True))
            shared.append((sharing.carry_in, sharing.lut_carry_in))
            shared = [pins for pins in shared if _read_alike(self._before, carry, lut, pins)]
            carries = copies_of.get(carry.name, {})
            luts = copies_of.get(lut.name, {})
            if carries.keys() != luts.keys():
                yield Violation(Rule.PAIR_PACKS, carry.name)
                continue
            for tag, copy in carries.items():
                for pins in shared:
                    if not _read_alike(self._after, copy, luts[tag], pins):
                        yield Violation(Rule.PAIR_PACKS, copy.name, pins[0])

    def of_added_cells(self) -> Iterator[Violation]:
        for instance in self._after.instances:
            if instance.primitive is None and instance not in self._identities:
                yield Violation(Rule.ONLY_PRIMITIVES, instance.name)


def _read_alike(wiring: _Wiring, carry: Placed, lut: Placed, pins: tuple[str, str]) -> bool:
    carry_pin, lut_pin = pins
    return signal_on(carry, carry_pin, wiring.gates) == signal_on(lut, lut_pin, wiring.gates)
