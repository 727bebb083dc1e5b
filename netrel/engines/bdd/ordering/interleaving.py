"""A variable order from the structure of a circuit.

The circuit's own order takes the deepest fanin of each gate first. This one takes the shallowest first, and weaves the
new inputs of each output in among those that they meet (Fujii, Ootomo and Hori, "Interleaving based variable ordering
methods for ordered binary decision diagrams", 1993). Adders, shifters and multiplexers are often far smaller in it.
"""

from netrel.engines.circuit import INPUT, Circuit

_TOP = -1  # stands for the place above all inputs


def interleaved_order(circuit: Circuit) -> list[int]:
    """The variables from the top."""
    depths: list[int] = []
    for fanins in circuit.fanins:
        deepest = max((depths[fanin] for fanin in fanins), default=0)
        depths.append(deepest + 1 if len(fanins) > 1 else deepest)

    below: dict[int, int | None] = {_TOP: None}  # the order so far, as a linked list of inputs
    last_input: dict[int, int] = {}  # for each node that has been left, the input that was met last by then
    met_from: dict[int, int] = {}  # for each node, the latest output whose walk met it
    for output in sorted(circuit.observed, key=depths.__getitem__, reverse=True):
        last = _TOP
        stack = [(output, False)]
        while stack:
            node, is_left = stack.pop()
            if is_left:
                last_input[node] = last
            elif node in met_from:
                if met_from[node] != output:
                    last = last_input[node]
            elif circuit.ops[node] == INPUT:
                below[node] = below[last]
                below[last] = node
                last = last_input[node] = node
            else:
                stack.append((node, True))
                shallowest_first = sorted(circuit.fanins[node], key=depths.__getitem__)
                stack += [(fanin, False) for fanin in reversed(shallowest_first)]
            met_from[node] = output

    variable_of = {node: index for index, node in enumerate(circuit.inputs.values())}
    order = []
    following = below[_TOP]
    while following is not None:
        order.append(variable_of.pop(following))
        following = below[following]
    return order + list(variable_of.values())  # and then those that no output reads
