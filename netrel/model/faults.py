"""Which fault probabilities apply to which element."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from netrel.model.errors import InputError, locate, suggestion
from netrel.model.gate import GateType, type_named
from netrel.model.netlist import Netlist, origins_of
from netrel.model.probability import DEFAULT_FAULT, NEVER_FAILS, StuckAt


@dataclass(frozen=True)
class FaultRule:
    """Fault probabilities for the elements that a name, a glob or a type selects."""

    selector: str
    fault: StuckAt
    is_type: bool = False
    file: str | None = None
    line: int | None = None

    @property
    def is_glob(self) -> bool:
        return "*" in self.selector or "?" in self.selector

    def pattern(self) -> re.Pattern[str]:
        # Brackets stay literal, unlike in fnmatch, because bus bits are named a[3].
        escaped = re.escape(re.sub(r"\*+", "*", self.selector))
        return re.compile(escaped.replace(r"\*", ".*").replace(r"\?", "."))


@dataclass(frozen=True)
class FaultModel:
    """A default, the voters' own probability, and rules that override both."""

    default: StuckAt = DEFAULT_FAULT
    voter: StuckAt | None = None
    rules: Sequence[FaultRule] = ()

    @property
    def added_voter(self) -> StuckAt:
        """The probabilities of a voter that hardening adds."""
        stated = [rule.fault for rule in self.rules if type_named(rule.selector) is GateType.VOTER]
        return stated[-1] if stated else self.voter or NEVER_FAILS

    def assign(self, netlist: Netlist) -> tuple[dict[str, StuckAt], list[str]]:
        """Give every element its probabilities. Also returns warnings about rules that select nothing.

        The strongest statement wins: a rule by name, by glob, by type, the netlist's own, the default.
        A copy answers to its original's name. A voter has taken over that name, so only its type selects it.
        """
        origins = origins_of(netlist)
        named: dict[str, list[str]] = {}
        if self.rules:
            for net, gate in netlist.gates.items():
                if gate.type is not GateType.VOTER:
                    named.setdefault(net, []).append(net)
                    if net in origins:
                        named.setdefault(origins[net], []).append(net)
        by_name: list[FaultRule] = []
        by_glob: dict[str, StuckAt] = {}
        by_type: dict[GateType, StuckAt] = {}
        warnings = []
        for rule in self.rules:
            if not rule.is_type and rule.selector in named:
                by_name.append(rule)
            elif gate_type := type_named(rule.selector):
                by_type[gate_type] = rule.fault
            elif rule.is_glob and not rule.is_type:
                # Not by a copy's own name, or '*0' would pick one copy of every gate.
                matches = [name for name in filter(rule.pattern().fullmatch, named) if name not in origins]
                by_glob |= {net: rule.fault for name in matches for net in named[name]}
                if not matches:
                    warnings.append(locate(f"'{rule.selector}' matches no element", rule.file, rule.line))
            else:
                raise _unknown_selector(rule, netlist)

        faults = {}
        for net, gate in netlist.gates.items():
            if gate.type is GateType.VOTER:
                faults[net] = by_type.get(gate.type) or self.voter or gate.fault or NEVER_FAILS
            else:
                faults[net] = by_glob.get(net) or by_type.get(gate.type) or gate.fault or self.default
        for rule in sorted(by_name, key=lambda rule: rule.selector in origins):  # a copy's own name last
            faults |= dict.fromkeys(named[rule.selector], rule.fault)
        return faults, warnings


def _unknown_selector(rule: FaultRule, netlist: Netlist) -> InputError:
    if rule.is_type:
        cause = f"'{rule.selector}' is not a gate type{suggestion(rule.selector, GateType)}"
    elif rule.selector in netlist.inputs:
        cause = f"'{rule.selector}' is an input, and inputs do not fail; put a BUF behind it to model that"
    else:
        hint = suggestion(rule.selector, [*netlist.gates, *GateType])
        cause = f"no element or gate type is named '{rule.selector}'{hint}"
    return InputError(cause, rule.file, rule.line)
