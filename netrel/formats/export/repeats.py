"""Instances that differ from an earlier one only in their names and nets, as nearly all of a large netlist's do."""

from collections.abc import Iterable
from typing import NamedTuple

from netrel.formats.elaborate.hierarchy import Instance, nets_of
from netrel.model.logic.gate import Gate


class Repeat(NamedTuple):
    """An instance like the `first`, with one of `nets` on each input and on the output. The supplies are the same."""

    first: Instance
    name: str
    nets: tuple[str, ...]


def can_be_repeated(instance: Instance, gate: Gate) -> bool:
    """Whether the pins of a gate's instance are simply the gate's. They are not with a bus or with an added clock."""
    has_buses = gate.cell is not None and bool(gate.cell.buses)
    return not has_buses and len(instance.connections) == len(gate.inputs) + 1 + len(gate.supplies)


def spelt_out(instances: Iterable[Instance | Repeat]) -> list[Instance]:
    return [_whole(instance) if isinstance(instance, Repeat) else instance for instance in instances]


def _whole(repeat: Repeat) -> Instance:
    first, name, nets = repeat
    connections = [(pin, (net,)) for (pin, _), net in zip(first.connections, nets, strict=False)]
    supplies = first.connections[len(nets) :]
    return Instance(
        name, first.cell, [*connections, *supplies], first.line, directions=first.directions, keep=first.keep
    )


def nets_of_instances(instances: Iterable[Instance | Repeat]) -> list[str]:
    """All their nets in order, but for the supplies of the repeats, which have come before."""
    nets: list[str] = []
    for instance in instances:
        nets += instance.nets if isinstance(instance, Repeat) else nets_of(instance.connections)
    return nets
