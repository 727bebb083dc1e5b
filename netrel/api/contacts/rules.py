"""When the options of `analyze` and `harden` do not apply to contacts. `api.applicability` explains the tables."""

from netrel.api.applicability import Rule
from netrel.api.option_rules import BOTH_HALVES, NEVER_SAMPLED, NOT_A_TRACE, PROBABILITIES, has_both_halves
from netrel.contacts import solver
from netrel.contacts.analysis import NetworkAnalysis
from netrel.contacts.demands.limits import limits_from
from netrel.model.records import record
from netrel.options.circuits import HardeningOptions
from netrel.options.groups import ConditionOptions


@record
class ContactRun:
    """A finished run on contacts, with the analysis of the network that was given."""

    options: ConditionOptions
    conditions: solver.ContactConditions
    before: NetworkAnalysis


def _no_contact_has_the_default(run: ContactRun) -> bool:
    model = run.conditions.faults
    faults, _ = model.assign_contacts(run.before.netlist)
    return model.default not in faults.values()


def _every_contact_has_its_own_chance(run: ContactRun) -> bool:
    return all(contact.closed is not None for contact in run.before.netlist.contacts.values())


def _limits_demands(run: ContactRun) -> bool:
    return isinstance(run.options, HardeningOptions) and limits_from(run.before.netlist, run.options).limits_demands


_CONTACTS: tuple[Rule[ContactRun], ...] = (
    Rule(("p",), lambda run: has_both_halves(run.options), BOTH_HALVES),
    Rule(PROBABILITIES, _no_contact_has_the_default, "every contact has probabilities of its own"),
    Rule(("scope",), lambda run: run.conditions.workload.origin is None, NOT_A_TRACE),
    Rule(("patterns", "scheduler"), lambda run: True, NEVER_SAMPLED),
)

CONTACT_ANALYSIS: tuple[Rule[ContactRun], ...] = (
    *_CONTACTS,
    Rule(("at",), _every_contact_has_its_own_chance, "every contact has its own chance of being closed"),
)

CONTACT_HARDENING: tuple[Rule[ContactRun], ...] = (
    Rule(
        (*PROBABILITIES, "faults", "inputs"),
        lambda run: run.before.timing is not None and not _limits_demands(run),
        "with --timing, the goal rests on the timing alone",
    ),
    Rule(
        ("inputs",),
        lambda run: run.before.criterion is not None and not _limits_demands(run),
        "the criterion of --delta does not depend on how often a relay is energised",
    ),
    *_CONTACTS,
    Rule(("curve",), lambda run: True, "only gates have a curve of area against error"),
)
