"""What a contact network can state beyond its wiring: common causes, and the function that it is meant to have."""

from typing import NamedTuple

from netrel.model.records import record

COIL = "coil"  # the type of a coil among the elements, and in a table of faults
COMMON_CAUSE = "common cause"


def coil_name(relay: str) -> str:
    """The name of a relay's coil among the elements."""
    return f"{relay}.{COIL}"


@record
class CommonCause:
    """A share `beta` of the faults of these `contacts` strikes them all at once, and in the same way."""

    contacts: tuple[str, ...]
    beta: float


class Term(NamedTuple):
    """One step of a function.

    Attributes:
        operator: "relay", "not", "and", "or", "xor" or "atleast".
        operands: The positions of earlier terms.
        relay: For "relay", the relay that is energised when the term is true.
        needed: For "atleast", how many operands must be true.
    """

    operator: str
    operands: tuple[int, ...] = ()
    relay: str = ""
    needed: int = 0


@record
class IntendedFunction:
    """When a network is meant to conduct: the `text` in the .nrl language, and its `terms`, the whole coming last."""

    text: str
    terms: tuple[Term, ...]

    @property
    def relays(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(term.relay for term in self.terms if term.operator == "relay"))
