"""The options that say more about a contact network's relays than its file does."""

from typing import Annotated

from netrel.model.errors import InputError
from netrel.model.probability import check_probability
from netrel.model.records import keyword_record
from netrel.model.units import parse_share
from netrel.options.declaration import CircuitKind, Flag, Heading


def _share(text: str, flag: str) -> float:
    try:
        return parse_share(text)
    except InputError as error:
        raise InputError(f"{flag}: {error.cause}") from None


def _probability(help: str) -> Flag:
    return Flag(help, Heading.CONTACTS, metavar="P", check=check_probability, only_for=CircuitKind.CONTACTS)


@keyword_record
class RelayOptions:
    """How coils fail, what replacements have in common, and what the network is meant to do."""

    coil_p: Annotated[
        float | None,
        _probability("Each coil fails with this probability, half released and half energised. [default: never]"),
    ] = None
    coil_p0: Annotated[float | None, _probability("The probability that a coil is stuck released.")] = None
    coil_p1: Annotated[float | None, _probability("The probability that a coil is stuck energised.")] = None
    beta: Annotated[
        float | None,
        Flag(
            "This share of the faults, such as 5%, strikes all contacts of a replacement at once. [default: none]",
            Heading.CONTACTS,
            metavar="B",
            check=check_probability,
            only_for=CircuitKind.CONTACTS,
            typed_as=str,
            parse=_share,
        ),
    ] = None
    function: Annotated[
        str | None,
        Flag(
            "When the network is meant to conduct, as in '~stop & (start | K1)'. Other wiring exits 1.",
            Heading.CONTACTS,
            metavar="EXPRESSION",
            only_for=CircuitKind.CONTACTS,
        ),
    ] = None


@keyword_record
class ReplacementOptions(RelayOptions):
    """How hardening builds the replacement of a contact."""

    separate_relays: Annotated[
        bool,
        Flag(
            "Give each contact of a replacement a relay of its own. [default: further contacts of the same relay]",
            Heading.CONTACTS,
            only_for=CircuitKind.CONTACTS,
        ),
    ] = False
