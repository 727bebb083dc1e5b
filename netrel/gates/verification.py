"""Prove that two netlists compute the same, and which single faults the second masks."""

from netrel.engines.circuit import compile_circuit
from netrel.engines.equivalence import compare
from netrel.gates.cycle import next_state, one_cycle, plain_name, port_label
from netrel.gates.redundancy import reduce_netlist
from netrel.model.errors import listing
from netrel.model.gate import GateType
from netrel.model.netlist import Netlist, origins_of
from netrel.model.verdict import Equivalence, Verification


def check_equivalence(original: Netlist, other: Netlist) -> Equivalence:
    """Ports and flip-flops are matched by name."""
    for side, first, second in (
        ("input", original.inputs, other.inputs),
        ("output", original.outputs, other.outputs),
    ):
        if difference := _difference(side, first, second):
            return Equivalence(False, difference, None)
    cycles = one_cycle(original), one_cycle(other)
    if difference := _difference("flip-flop", cycles[0].states, cycles[1].states):
        return Equivalence(None, f"the flip-flops cannot be matched by name: {difference}", None)
    observed = [*dict.fromkeys(original.outputs), *map(next_state, cycles[0].states)]
    comparison = compare(compile_circuit(cycles[0].logic, observed), compile_circuit(cycles[1].logic, observed))
    if comparison.verdict == "equal":
        return Equivalence(True, "proven by " + ("SAT" if comparison.used_sat else "structural hashing"), None)
    if comparison.position is None or comparison.inputs is None:
        return Equivalence(None, "the SAT solver reached its conflict budget", None)
    values = {plain_name(net): int(comparison.inputs.get(net, False)) for net in cycles[0].logic.inputs}
    reason = f"output '{port_label(observed[comparison.position])}' differs"
    if cycles[0].states:
        reason += ", in a state that was not checked to be reachable"
    return Equivalence(False, reason, values)


def _difference(noun: str, first: tuple[str, ...], second: tuple[str, ...]) -> str | None:
    for which, has, lacks in (("first", first, set(second)), ("second", second, set(first))):
        if extra := [name for name in has if name not in lacks]:
            return f"only the {which} netlist has {noun} {listing(extra)}"
    return None


def verify(original: Netlist, hardened: Netlist) -> Verification:
    equivalence = check_equivalence(original, hardened)
    exposed = set(reduce_netlist(hardened).exposed)
    origins = origins_of(hardened)
    # An element is masked if it lives on in the hardened netlist, and everything that stands for it is.
    harmless: dict[str, bool] = {}
    for net, gate in hardened.gates.items():
        name = net if net in original.gates else origins.get(net)
        if name and (gate.type is not GateType.VOTER or original.gates.get(name) == gate):
            harmless[name] = harmless.get(name, True) and net not in exposed
    masked = {net for net in original.gates if equivalence.equivalent and harmless.get(net)}
    return Verification(
        equivalence.equivalent,
        equivalence.reason,
        equivalence.counterexample,
        masked=tuple(net for net in original.gates if net in masked),
        unmasked=tuple(net for net in original.gates if net not in masked),
    )
