"""What a proof needs of the parts that it cannot look into: black boxes, and the supply pins of cells."""

import re
from collections.abc import Mapping

from netrel.gates.verification.equivalence.ports import SIDES
from netrel.gates.verification.transition_system import BoxPin, TransitionSystem
from netrel.model.errors import InputError, listing
from netrel.model.netlists.design import BlackBox
from netrel.model.netlists.netlist import Netlist, arrays_of
from netrel.model.numbers import parse_number
from netrel.model.redundancy import uncopied

_REAL = re.compile(r"[-+]?[0-9]+(?=[.eE])(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?")


def unlike_boxes(
    machines: tuple[TransitionSystem, TransitionSystem], labels: tuple[Mapping[str, str], ...]
) -> str | None:
    """Boxes with one label are taken to behave alike. Says why that may not hold, unless it does."""
    by_label = [{label: instance for instance, label in side.items()} for side in labels]
    for side, name in enumerate(SIDES):
        partners = by_label[1 - side]
        lone = [box for box, label in labels[side].items() if label not in partners or by_label[side][label] != box]
        if lone:
            copies = [box for box in machines[1 - side].boxes if uncopied(box) != box and uncopied(box) in lone]
            if copies:
                wanted = "three block RAMs or DSP blocks of one cell, with the same parameters and pins"
                return f"the copies {listing(copies)} are not {wanted}, so they cannot stand for one box"
            return f"only the {name} netlist has the black box {listing(lone)}"

    pins_read: list[dict[str, set[str]]] = [{}, {}]
    for side, machine in enumerate(machines):
        for place in machine.box_reads:
            pins_read[side].setdefault(place.box, set()).add(place.pin)
    for label, instance in by_label[0].items():
        partner = by_label[1][label]
        one, other = machines[0].boxes[instance], machines[1].boxes[partner]
        subject = f"the black box '{instance}'"
        if one.cell != other.cell:
            return f"{subject} is a '{one.cell}' in one and a '{other.cell}' in the other"
        if parameters_of(one) != parameters_of(other):
            return f"{subject} has other parameters in one than in the other"
        if one.body and other.body and one.body != other.body:
            return f"the two files give other logic for {subject}"
        if odd := pins_read[0].get(instance, set()) ^ pins_read[1].get(partner, set()):
            return f"{subject} has pin '{min(odd)}' connected otherwise in one than in the other"
    return None


def compared_box_pins(
    machines: tuple[TransitionSystem, TransitionSystem], labels: tuple[Mapping[str, str], ...]
) -> list[tuple[str, str, str]]:
    """Each pin that paired boxes read: in words, and as a net of each netlist.

    Where a box has copies, each is compared with each on the other side. If all those are equal, so are the copies.
    """
    theirs: dict[tuple[str, str], list[tuple[BoxPin, str]]] = {}
    for place, net in machines[1].box_reads.items():
        theirs.setdefault((labels[1][place.box], place.pin), []).append((place, net))
    compared = []
    for place, net in machines[0].box_reads.items():
        for their_place, their_net in theirs[labels[0][place.box], place.pin]:
            named = their_place if their_place.copy else place
            compared.append((f"the box pin '{named}'", net, their_net))
    return compared


def parameters_of(box: BlackBox) -> list[tuple[str, float | str]]:
    return sorted((name, _parameter_value(text)) for name, text in dict(box.parameters).items())


def _parameter_value(text: str) -> float | str:
    """A number by its value, or by its digits if some are x or z, since tools respell numbers."""
    if _REAL.fullmatch(text):
        return float(text)
    try:
        number = parse_number(text)
    except InputError:
        return text
    return number.digits.lstrip("0") if number.value is None else number.value


def unlike_supplies(first: Netlist, second: Netlist) -> str | None:
    """A cell computes its function only while it is powered. Says where the second netlist powers one otherwise."""
    anywhere: set[tuple[str, str]] = set()
    by_element: dict[str, dict[str, str]] = {}
    for gate in arrays_of(first).gates_where(lambda form: form.supplies):
        by_element[gate.net] = {pin: _supply(first, supply) for pin, supply in gate.supplies}
        anywhere.update(by_element[gate.net].items())
    if not anywhere:
        return None
    known_pins = {pin for pin, _ in anywhere}
    for gate in arrays_of(second).gates_where(lambda form: form.supplies):
        net = gate.net
        own = by_element.get(net) or by_element.get(uncopied(net), {})
        for pin, supply_net in gate.supplies:
            supply = _supply(second, supply_net)
            if own.get(pin, supply) != supply or (pin in known_pins and (pin, supply) not in anywhere):
                name = gate.instance or net
                return f"the supply pin '{pin}' of '{name}' is on another net, and power is not modelled"
    return None


def _supply(netlist: Netlist, net: str) -> str:
    """A tied supply goes by its level, whatever the tie's net is called."""
    gate = netlist.gates.get(net)
    return gate.type.value if gate and not gate.inputs else net
