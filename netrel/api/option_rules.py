"""When the options of `verify` and `synth` do not apply, and what the rules for gates and for contacts share.

`applicability` explains the tables. Those for `analyze` and `harden` are in `gates.rules` and `contacts.rules`. Most of
their rules are judged after the run, since only then is it known, for example, whether anything was sampled.
"""

from netrel.api.applicability import Rule
from netrel.model.netlists.netlist import Netlist
from netrel.model.networks.network import ContactNetwork
from netrel.model.records import record
from netrel.options.circuits import SynthesisOptions
from netrel.options.groups import ConditionOptions

PROBABILITIES = ("p", "p0", "p1")


@record
class Comparison:
    """What `verify` was given: the two circuits, and the number of runs with an upset."""

    original: Netlist | ContactNetwork
    hardened: Netlist | ContactNetwork
    inject: int


def has_both_halves(options: ConditionOptions | SynthesisOptions) -> bool:
    return options.p0 is not None and options.p1 is not None


def _has_no_flip_flops(pair: Comparison) -> bool:
    return not any(isinstance(netlist, Netlist) and netlist.flip_flops for netlist in (pair.original, pair.hardened))


BOTH_HALVES = "--p0 and --p1 set both halves"
NOT_A_TRACE = "--inputs is a table, and only a VCD or SAIF trace has scopes"
NEVER_SAMPLED = "a contact network is solved exactly, and never sampled"

VERIFICATION: tuple[Rule[Comparison], ...] = (
    Rule(("cycles",), lambda pair: not pair.inject, "it goes with --inject"),
    Rule(("cycles",), _has_no_flip_flops, "neither netlist has flip-flops"),
    Rule(("scheduler",), lambda pair: isinstance(pair.original, ContactNetwork), NEVER_SAMPLED),
)

SYNTHESIS: tuple[Rule[SynthesisOptions], ...] = (Rule(("p",), has_both_halves, BOTH_HALVES),)
