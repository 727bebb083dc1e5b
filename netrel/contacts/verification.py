"""Prove that two networks switch alike, and which single faults the second masks."""

from netrel.contacts.analysis import Questions, analyze
from netrel.contacts.solver import Conditions
from netrel.engines.connectivity import joined
from netrel.engines.equivalence import HashedLogic, decide
from netrel.model.network import ContactNetwork, replaced_contacts
from netrel.model.verdict import Equivalence, Verification


def check_equivalence(original: ContactNetwork, other: ContactNetwork) -> Equivalence:
    """Compare the switching functions of the relays, which are matched by name."""
    logic = HashedLogic()
    shared = set(original.nodes) & set(other.nodes)

    def function_of(network: ContactNetwork) -> int:
        idle = set(network.idle)
        edges = [
            (*contact.ends, logic.input(contact.relay) * (-1 if contact.normally_closed else 1))
            for name, contact in network.contacts.items()
            if name not in idle
        ]
        # With a replacement's inner nodes gone first, what is left is the original, term for term.
        return joined(logic, edges, network.terminals, early=lambda node: node not in shared)

    comparison = decide(logic, [logic.differ(function_of(original), function_of(other))])
    if comparison.verdict == "equal":
        return Equivalence(True, "proven by " + ("SAT" if comparison.used_sat else "structural hashing"), None)
    if comparison.inputs is None:
        return Equivalence(None, "the SAT solver reached its conflict budget", None)
    states = {relay: int(energised) for relay, energised in comparison.inputs.items()}
    return Equivalence(False, "only one of them conducts", states)


def verify(original: ContactNetwork, hardened: ContactNetwork) -> Verification:
    """A contact is masked if it lives on, and nothing that stands for it has any activity in any relay state."""
    equivalence = check_equivalence(original, hardened)
    harmless: dict[str, bool] = {}
    if equivalence.equivalent:
        origins = replaced_contacts(hardened)
        for element in analyze(hardened, Conditions(), Questions(polynomial=False)).elements:
            name = element.net if element.net in original.contacts else origins.get(element.net, element.net)
            harmless[name] = harmless.get(name, True) and element.sa0 == element.sa1 == 0
    return Verification(
        equivalence.equivalent,
        equivalence.reason,
        equivalence.counterexample,
        masked=tuple(name for name in original.contacts if harmless.get(name)),
        unmasked=tuple(name for name in original.contacts if not harmless.get(name)),
    )
