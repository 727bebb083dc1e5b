"""The quick ways to read and to write a mapped netlist give what the long ways give."""

import random

import pytest

from netrel.formats import registry
from netrel.formats.cells import liberty
from netrel.formats.elaborate.plain_cells import PlainCells
from netrel.formats.export import packaging
from netrel.formats.export.repeats import Repeat
from netrel.model.errors import InputError
from netrel.model.netlists.netlist import design_of
from tests.support.files import load

LIBRARY = """library (small) {
  cell (NAND2) { area : 1; pg_pin (VDD) { }
    pin (A, B) { direction : input; } pin (Y) { direction : output; function : "!(A B)"; } }
  cell (HALF) { area : 3; pg_pin (VDD) { } pin (A, B) { direction : input; }
    pin (S) { direction : output; function : "A ^ B"; } pin (C) { direction : output; function : "A B"; } }
  cell (DFF) { area : 5; pg_pin (VDD) { } ff (IQ, IQN) { clocked_on : CK; next_state : D; }
    pin (CK, D) { direction : input; } pin (Q) { direction : output; function : "IQ"; } }
  cell (TAP) { area : 1; }
}
"""
HEADER = (
    "module top (clk, a, \\b;%s) , one, vdd, y);\ninput clk, \\b;%s) , vdd; input [1:0] a; input [0:0] one; output y;\n"
)


@pytest.fixture(scope="module")
def library():
    return liberty.loads(LIBRARY, "small.lib")


def random_design(seed, library):
    """Each element is there once, or three times under the names of copies."""
    chance = random.Random(seed)
    nets = ["a[0]", "a [1] ", "\\b;%s) ", "one"]
    statements = []
    for number in range(60):
        cell = library.cells[chance.choice(["NAND2", "HALF", "DFF"])]
        inputs = [f".{pin}({'clk' if pin == 'CK' else chance.choice([*nets, '0'])})" for pin in cell.inputs]
        supplies = chance.choice([[], [".VDD(vdd)"]])
        outputs = chance.sample(list(cell.outputs), chance.randint(1, len(cell.outputs)))
        for ending in chance.choice([[""], ["_tmr0", "_tmr1", "_tmr2"]]):
            pins = [*inputs, *supplies, *(f".{pin}(n{number}{pin}{ending})" for pin in outputs)]
            chance.shuffle(pins)
            attribute = chance.choice(["", "", "", "(* mine = 1 *) "])
            statements.append(f"{attribute}{cell.name} u{number}{ending} ({', '.join(pins)});")
        if cell.name == "DFF" and not ending:
            statements.append(f"(* init = 1'b{chance.randrange(2)} *) wire n{number}Q;")
        statements.append(f"TAP tap{number} ();")
        nets += [f"n{number}{pin}{ending}" for pin in outputs]
    return HEADER + "\n".join(statements) + f"\nassign y = {nets[-1]};\nendmodule\n"


def contents(netlist):
    design = design_of(netlist)
    return [(gate, gate.line) for gate in netlist.gates.values()], design.boxes, design.attributes, netlist.warnings


@pytest.mark.parametrize("seed", range(5))
def test_plain_instances_are_read_as_any_others(seed, library, monkeypatch):
    text = random_design(seed, library)
    quick = load(text, "v", library=library)
    monkeypatch.setattr(PlainCells, "match", lambda *_: None)
    # An empty list of parameters keeps each statement from being a single token.
    for cell in library.cells:
        text = text.replace(f"{cell} ", f"{cell} #() ")
    assert contents(load(text, "v", library=library)) == contents(quick)


@pytest.mark.parametrize("seed", range(5))
def test_repeated_instances_are_written_as_any_others(seed, library, monkeypatch):
    netlist = load(random_design(seed, library), "v", library=library)
    repeats = [instance for instance in packaging.compact_package(netlist).instances if isinstance(instance, Repeat)]
    assert {repeat.first.keep for repeat in repeats} == {False, True}
    quick = [registry.dumps(netlist, format) for format in ("v", "json")]
    monkeypatch.setattr(packaging, "can_be_repeated", lambda *_: False)
    assert [registry.dumps(netlist, format) for format in ("v", "json")] == quick


def test_an_error_deep_in_a_run_of_instances_has_its_line(library):
    instances = [f"NAND2 u{number} (.A(clk),\n.B(clk), .Y(n{number}));" for number in range(450)]
    instances[430] = instances[430].replace(".B", ".Z")
    with pytest.raises(InputError, match="has no pin 'Z'") as caught:
        load(HEADER + "\n".join(instances) + "\nendmodule", "v", library=library)
    assert caught.value.line == 3 + 2 * 430


def test_an_attribute_belongs_only_to_the_first_instance_of_a_run(library):
    body = "(* mine = 1 *) NAND2 u (.A(clk), .B(clk), .Y(n)); NAND2 v (.A(n), .B(n), .Y(y));"
    netlist = load(f"{HEADER}{body} endmodule", "v", library=library)
    assert list(design_of(netlist).attributes.instances) == ["u"]
