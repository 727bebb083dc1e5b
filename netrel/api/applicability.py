"""How options that do not apply are found: by tables of rules, one for each public function.

An option that contradicts its input is refused. One that would merely be ignored draws a warning, since the user
believes that it counts. To add such a warning, add a rule to the table of the function concerned. `seed` and `jobs`
have no rules, so that a script can give them to every command.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Generic, TypeVar

from netrel.model.records import record
from netrel.options.declaration import flag_of, is_given

if TYPE_CHECKING:
    from netrel.contacts.analysis import NetworkAnalysis
    from netrel.gates.analysis.result import Analysis
    from netrel.gates.redundancy.hardening import Hardening
    from netrel.model.verdict import Verification

Situation = TypeVar("Situation", contravariant=True)
Warned = TypeVar("Warned", "Analysis", "Hardening", "NetworkAnalysis", "Verification")


@record
class Rule(Generic[Situation]):
    """The `options` do not apply in a situation for which `when` is true, and `reason` tells the user why."""

    options: tuple[str, ...]
    when: Callable[[Situation], bool]
    reason: str


def reasons(rules: Sequence[Rule[Situation]], values: Mapping[str, object], situation: Situation) -> dict[str, str]:
    """For each flag that is given and does not apply, the reason of the first rule that says so.

    `values` must hold every option that the rules name, so that a misspelt name fails on every run.
    """
    found: dict[str, str] = {}
    for rule in rules:
        given = [flag_of(option) for option in rule.options if is_given(values[option])]
        unexplained = [flag for flag in given if flag not in found]
        if unexplained and rule.when(situation):
            found |= dict.fromkeys(unexplained, rule.reason)
    return found


def as_warnings(reasons_by_flag: Mapping[str, str]) -> tuple[str, ...]:
    return tuple(f"{flag} does not apply: {reason}" for flag, reason in reasons_by_flag.items())


def warnings_for(
    rules: Sequence[Rule[Situation]], values: Mapping[str, object], situation: Situation
) -> tuple[str, ...]:
    """A warning for each flag that is given and does not apply."""
    return as_warnings(reasons(rules, values, situation))


def with_warnings(result: Warned, warnings: Sequence[str]) -> Warned:
    """The result with `warnings` in front of its own."""
    if not warnings:
        return result
    return replace(result, warnings=(*warnings, *result.warnings))
