"""What the user requires of the demands, and which contacts must or must not be replaced."""

from collections.abc import Sequence

from netrel.contacts.demands.figures import FALSE_CLOSE, FALSE_OPEN, MODES, ROUNDING, DemandChange, Mode
from netrel.model.errors import InputError, suggestion
from netrel.model.names import glob_pattern
from netrel.model.networks.network import ContactNetwork
from netrel.model.probability import check_probability
from netrel.model.records import record
from netrel.options.circuits import HardeningOptions
from netrel.options.repeated import all_given


@record
class Bound:
    """The `limit` on one `mode` of one demand. If it `is_safe`, the limit is the figure before hardening."""

    relay: str
    energised: bool
    mode: Mode
    limit: float
    is_safe: bool

    def allows(self, figure: float) -> bool:
        if self.is_safe:
            return figure <= self.limit * (1 + ROUNDING)
        return figure <= self.limit


@record
class DemandLimits:
    """The constraints on a hardening, besides its goal.

    Attributes:
        safe_relays: The relays of which no demand may get a higher false close.
        max_false_close, max_false_open: The limits on every demand, or None.
        included: The contacts that must be replaced.
        excluded: The contacts that must stay as they are.
    """

    safe_relays: tuple[str, ...] = ()
    max_false_close: float | None = None
    max_false_open: float | None = None
    included: tuple[str, ...] = ()
    excluded: tuple[str, ...] = ()

    @property
    def is_goal(self) -> bool:
        """Whether these limits say by themselves how far to harden."""
        return self.max_false_close is not None or self.max_false_open is not None

    @property
    def limits_demands(self) -> bool:
        return self.is_goal or bool(self.safe_relays)

    def maximum(self, mode: Mode) -> float | None:
        return self.max_false_close if mode == FALSE_CLOSE else self.max_false_open

    def bounds_on(self, demand: DemandChange) -> list[Bound]:
        """Return the bounds on a demand. A failure that cannot arise has none."""
        bounds = []
        for mode in MODES:
            before = demand.change(mode).before
            if before is None:
                continue
            maximum = self.maximum(mode)
            if maximum is not None:
                bounds.append(Bound(demand.relay, demand.energised, mode, maximum, is_safe=False))
            if mode == FALSE_CLOSE and demand.relay in self.safe_relays:
                bounds.append(Bound(demand.relay, demand.energised, mode, before, is_safe=True))
        return bounds

    def broken_by(self, demands: Sequence[DemandChange]) -> dict[Bound, float]:
        """Return the bounds that the figures after hardening exceed, each with its figure."""
        broken = {}
        for demand in demands:
            for bound in self.bounds_on(demand):
                after = demand.change(bound.mode).after
                if after is not None and not bound.allows(after):
                    broken[bound] = after
        return broken


def limits_from(network: ContactNetwork, options: HardeningOptions) -> DemandLimits:
    """Check the options and resolve their globs. The relays that the network marks as safe are always safe."""
    maxima = {FALSE_CLOSE: options.max_false_close, FALSE_OPEN: options.max_false_open}
    for mode, maximum in maxima.items():
        if maximum is not None:
            check_probability(maximum, "--max-" + mode.replace("_", "-"))
    safe = {*network.safe_relays, *_matching_relays(network, all_given(options.safe))}
    excluded = _matching_contacts(network, all_given(options.exclude), "--exclude")
    included = _matching_contacts(network, all_given(options.include), "--include")
    included -= {*excluded, *network.idle}
    return DemandLimits(
        safe_relays=tuple(relay for relay in network.relays if relay in safe),
        max_false_close=options.max_false_close,
        max_false_open=options.max_false_open,
        included=tuple(name for name in network.contacts if name in included),
        excluded=tuple(name for name in network.contacts if name in excluded),
    )


def _matching_relays(network: ContactNetwork, globs: Sequence[str]) -> set[str]:
    matched: set[str] = set()
    for glob in globs:
        found = list(filter(glob_pattern(glob).fullmatch, network.relays))
        if not found:
            hint = suggestion(glob, network.relays)
            if glob in network.contacts:
                hint = f"; that is a contact of the relay '{network.contacts[glob].relay}'"
            raise InputError(f"--safe '{glob}' matches no relay{hint}")
        matched.update(found)
    return matched


def _matching_contacts(network: ContactNetwork, globs: Sequence[str], flag: str) -> set[str]:
    """Return the contacts whose own name or whose relay's name a glob matches."""
    matched: set[str] = set()
    for glob in globs:
        fits = glob_pattern(glob).fullmatch
        found = [name for name, contact in network.contacts.items() if fits(name) or fits(contact.relay)]
        if not found:
            hint = suggestion(glob, [*network.contacts, *network.relays])
            raise InputError(f"{flag} '{glob}' matches no contact and no relay{hint}")
        matched.update(found)
    return matched
