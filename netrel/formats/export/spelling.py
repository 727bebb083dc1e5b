"""Write a gate that a format lacks as several plain gates.

The inner nets of such a compound gate are named after it, as in `y_nrvote0` and `y_nrmux1`. By these names and the
wiring, `roundtrip.compound` knows the gate again when the file is read.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from netrel.model.logic.function import OPPOSITE
from netrel.model.logic.gate import STORING, Gate, function_of, is_mapped, plain_gate
from netrel.model.logic.gate_type import Function, GateType, definition
from netrel.model.logic.mapping import VOTER_PINS, gates_of
from netrel.model.logic.voters import inner_tag, plain_part, structure_of
from netrel.model.names import NamePool
from netrel.model.netlists.netlist import Netlist, arrays_of, computed_once
from netrel.model.netlists.rewriting import with_gates

# The word after "_nr" in the names of a compound gate's inner nets. Any other function has LOGIC_TAG.
TAGS = {
    GateType.VOTER: "vote",
    GateType.MAJ: "maj",
    GateType.MUX: "mux",
    GateType.XOR: "xor",
    GateType.XNOR: "xnor",
}
LOGIC_TAG = "logic"
INNER_MARK = "_nr"
PARITY = (GateType.XOR, GateType.XNOR)

# Says whether a format can hold a gate as it is. That must not depend on its names, since it is asked of forms.
Fits = Callable[[Gate], bool]


class SpeltForms(NamedTuple):
    """The spelling of all compound gates, given once for each form.

    Attributes:
        rows: The rows of the gates that do not fit.
        parts: The parts for each of their forms, by its position. Their names are patterns for `str.format`, in which
            field 0 is the compound's net and the further fields are the nets on its pins.
    """

    rows: list[int]
    parts: dict[int, list[Gate]]


def spelt(netlist: Netlist, fits: Fits) -> Netlist:
    """Return the netlist with each gate that does not fit the format replaced by its parts."""
    if not _compound_rows(netlist, fits):
        return netlist
    return with_gates(netlist, spelt_gates(netlist, fits))


def spelt_gates(netlist: Netlist, fits: Fits) -> list[Gate]:
    """Return the gates of `spelt`, without the cost of checking a new netlist."""
    parts = dict(spelt_compounds(netlist, fits))
    gates: list[Gate] = []
    for row, gate in enumerate(arrays_of(netlist)):
        gates += parts.get(row, (gate,))
    return gates


def spelt_compounds(netlist: Netlist, fits: Fits) -> Iterator[tuple[int, list[Gate]]]:
    """Yield the row of each gate that does not fit, with its parts."""
    pool = NamePool(_nets_named_as_inner(netlist))
    for row in _compound_rows(netlist, fits):
        yield row, _parts(arrays_of(netlist).gate(row), fits, pool)


def spelt_forms(netlist: Netlist, fits: Fits) -> SpeltForms | None:
    """The same as `spelt_compounds`, and much quicker. It is None if the name of some inner net may need a suffix."""
    arrays = arrays_of(netlist)
    rows = _compound_rows(netlist, fits)
    if _nets_named_as_inner(netlist) or len({arrays.nets[row].lower() for row in rows}) < len(rows):
        return None
    parts = {}
    for position in set(map(arrays.form_of.__getitem__, rows)):
        form = arrays.forms[position]
        net, *pins = (f"{{{field}}}" for field in range(len(form.inputs) + 1))
        parts[position] = _parts(replace(form, net=net, inputs=tuple(pins)), fits, NamePool(()))
    return SpeltForms(rows, parts)


def voter_nets(netlist: Netlist, fits: Fits) -> dict[str, list[str]]:
    """For each voter, return the nets of the gates that a format writes for it."""
    arrays = arrays_of(netlist)
    nets = {voter: [voter] for voter in netlist.voters}
    spelling = spelt_forms(netlist, fits)
    if spelling is None:  # the other compounds are spelt too, since they may take a name first
        for row, parts in spelt_compounds(netlist, fits):
            if arrays.nets[row] in nets:
                nets[arrays.nets[row]] = [part.net for part in parts]
        return nets
    for row in spelling.rows:
        net = arrays.nets[row]
        if net in nets:
            nets[net] = [part.net.format(net) for part in spelling.parts[arrays.form_of[row]]]
    return nets


def _compound_rows(netlist: Netlist, fits: Fits) -> list[int]:
    return arrays_of(netlist).rows_where(lambda form: form.type not in STORING and not fits(form))


def written_voter(voter: Gate, tag: str, pool: NamePool) -> list[Gate]:
    """Return the gates that a file holds for a voter.

    A lone majority gate of no library is read as three ANDs and an OR. So a voter that really is one such gate, as
    when its library cell is written without the library, gets a buffer behind it, which is read as wiring.
    """
    structure = structure_of(voter)
    if len(structure) == 1 and not is_mapped(voter):
        majority = len(VOTER_PINS)  # operands number the pins first, and then the parts
        buffer = plain_part(((GateType.BUF, (0,)),), (majority,))
        structure = (*structure, buffer)
    return gates_of(structure, voter, tag, pool)


@computed_once
def _nets_named_as_inner(netlist: Netlist) -> list[str]:
    """Every inner net has the mark in its name, so only the few names that have it too can be in the way."""
    nets = arrays_of(netlist).nets
    if INNER_MARK not in "\n".join(nets).lower():  # much quicker than a search in each
        return []
    return [net for net in nets if INNER_MARK in net.lower()]


def _inner_nets(gate: Gate, steps: Function, pool: NamePool) -> list[str]:
    """Take a name for the result of each step but the last."""
    stem = f"{gate.net}{INNER_MARK}{TAGS.get(gate.type, LOGIC_TAG)}"
    return pool.fresh_group([f"{stem}{number}" for number in range(len(steps) - 1)])


def _parts(gate: Gate, fits: Fits, pool: NamePool) -> list[Gate]:
    """Return gates that fit and that together compute this one. The last drives its net and keeps its attributes."""
    if gate.type is GateType.VOTER and gate.cell:
        return _parts_of_voter(gate, fits, pool)
    pins = len(gate.inputs)
    if gate.type in PARITY and pins == 1:
        return [replace(gate, type=GateType.BUF if gate.type is GateType.XOR else GateType.NOT)]
    steps = definition(gate.type, pins) if gate.type in TAGS else _fitting_steps(function_of(gate), pins, fits)
    inner_nets = _inner_nets(gate, steps, pool)
    operand_nets = [*gate.inputs, *inner_nets]
    parts = []
    for net, (step_type, operands) in zip([*inner_nets, gate.net], steps, strict=True):
        inputs = tuple(map(operand_nets.__getitem__, operands))
        if net == gate.net:
            parts.append(replace(gate, type=step_type, inputs=inputs, cell=None, pin=""))
        else:
            parts.append(plain_gate(net, step_type, inputs))
    return parts


def _parts_of_voter(voter: Gate, fits: Fits, pool: NamePool) -> list[Gate]:
    """A voter with a structure of its own is written as that structure, whose gates may be compounds themselves."""
    gates = []
    for part in written_voter(voter, inner_tag(structure_of(voter)), pool):
        gates += [part] if fits(part) else _parts(part, fits, pool)
    return gates


def _fitting_steps(function: Function, pins: int, fits: Fits) -> Function:
    """Return the same function, with XORs of two pins and separate inverters wherever the format needs them."""
    steps: list[tuple[GateType, tuple[int, ...]]] = []
    moved = list(range(pins))  # for each operand number of the old function, that of the new

    def add(step_type: GateType, *operands: int) -> int:
        steps.append((step_type, operands))
        return pins + len(steps) - 1

    for step_type, old_operands in function:
        operands = [moved[operand] for operand in old_operands]
        if fits(Gate("", step_type, tuple(map(str, operands)))):
            moved.append(add(step_type, *operands))
        elif step_type in PARITY:
            while len(operands) > 2:
                operands[-2:] = [add(GateType.XOR, *operands[-2:])]
            moved.append(add(step_type, *operands))
        else:
            moved.append(add(GateType.NOT, add(OPPOSITE[step_type], *operands)))
    return tuple(steps)
