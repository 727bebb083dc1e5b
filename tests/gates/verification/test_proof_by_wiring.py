"""The quick proof settles triplicated netlists, and never says more than the full one or than a simulator allows."""

from collections import Counter
from dataclasses import replace
from random import Random

import numpy as np
import pytest

import netrel
from netrel import GateType
from netrel.engines.proof import numbering
from netrel.engines.runtime import adaptive
from netrel.engines.wiring.arrays import Lists
from netrel.formats.registry import read_library
from netrel.gates.redundancy.triplication import Style, triplicate
from netrel.gates.verification.equivalence.induction import Induction
from netrel.gates.verification.equivalence.pairing import by_name
from netrel.gates.verification.equivalence.ports import match_ports
from netrel.gates.verification.equivalence.verdict import check_equivalence, prove_equivalence
from netrel.gates.verification.transition_system import PinFacts, TransitionSystem
from netrel.model.netlists.rewriting import with_gates
from tests.support import machines, mutants
from tests.support.files import bench, load


def is_proven_by_wiring(first, second):
    facts = PinFacts(first, second)
    systems = (TransitionSystem(first, facts), TransitionSystem(second, facts))
    ports = match_ports(*systems)
    return not isinstance(ports, str) and Induction(systems, ports).prove_by_wiring(by_name(systems)) is not None


def with_changed(netlist, nets, **fields):
    return with_gates(
        netlist, [replace(gate, **fields) if net in nets else gate for net, gate in netlist.gates.items()]
    )


@pytest.mark.parametrize(
    "style", [Style(), Style(triple_voters=True), Style(triple_outputs=True), Style(mismatch=True)], ids=str
)
def test_any_triplication_of_plain_gates_is_settled(style):
    random = Random(1)
    for _ in range(5):
        original = machines.random_machine(random).netlist()
        hardened = triplicate(original, [net for net in original.elements if random.random() < 0.7], style=style)
        assert is_proven_by_wiring(original, hardened)
        assert check_equivalence(original, hardened) == prove_equivalence(original, hardened).verdict


@pytest.mark.parametrize(
    ("nets", "fields"),
    [
        (["q_tmr0", "q_tmr1"], {"init": 1}),
        (["q_tmr0", "q_tmr1", "q_tmr2"], {"init": None}),
        (["q_tmr2"], {"inputs": ("a",)}),
        (["d_tmr0"], {"type": GateType.OR}),
        (["y_tmr0", "y_tmr2"], {"inputs": ("q", "a", "b")}),
        (["y_tmr1", "y_tmr2"], {"inputs": ("a", "q", "b")}),
        (["y"], {"inputs": ("y_tmr0", "a", "b")}),
    ],
)
def test_one_change_is_enough_to_leave_the_proof_to_the_full_method(nets, fields):
    original = bench("INPUT(a);INPUT(b);OUTPUT(y);d = AND(a, b);q = DFF(d);y = MUX(q, b, a)")
    hardened = triplicate(original, original.elements)
    assert is_proven_by_wiring(original, hardened)
    assert not is_proven_by_wiring(original, with_changed(hardened, nets, **fields))


@pytest.mark.slow
def test_no_mutant_of_a_clock_a_reset_or_a_box_pin_passes(tmp_path):
    (tmp_path / "cells.lib").write_text(mutants.LIBERTY)
    library = read_library([tmp_path / "cells.lib"])

    def read(design):
        return load(design.verilog() + mutants.VOTER + mutants.RAM_STUB, "v", top="t", library=library)

    counts = Counter()
    for seed in range(5):
        random = Random(seed)
        design = mutants.random_design(random)
        original = read(design)
        chosen = [net for net in original.elements if net != "inverted" and random.random() < 0.9]
        hardened = mutants.from_hardened(triplicate(original, chosen, style=Style(keep_enables=True)), design)
        assert is_proven_by_wiring(original, read(hardened))
        for mutation in 2 * mutants.MUTATIONS:
            mutant = mutation(hardened, random)
            try:
                other = read(mutant)
            except netrel.InputError:  # a loop, or a net with two drivers
                continue
            is_proven = is_proven_by_wiring(original, other)
            counts[is_proven] += 1
            if is_proven:
                assert not mutants.told_apart(design, mutant, random)
                full = prove_equivalence(original, other).verdict
                assert full.equivalent
                assert check_equivalence(original, other) == full
    assert min(counts[True], counts[False]) >= 20


def random_rows(random, sources, count):
    """Few functions on few values, so that many rows repeat others."""
    widths = {numbering.ZERO: 0, numbering.ONE: 0, numbering.BUFFER: 1, numbering.INVERTER: 1, numbering.VOTER: 3}
    widths |= {numbering.FIRST_OPAQUE: 2, numbering.FIRST_OPAQUE + 1: 2, numbering.FIRST_OPAQUE + 2: 3}
    functions = [numbering.ZERO] * sources + random.choices(list(widths), k=count)
    pins = [random.choices(range(min(row, 12) or 1), k=widths[function]) for row, function in enumerate(functions)]
    return functions, pins


@pytest.mark.parametrize("steps_before_compiling", [10**12, pytest.param(0, marks=pytest.mark.slow)])
def test_values_are_numbered_as_a_dict_would(steps_before_compiling, monkeypatch):
    monkeypatch.setattr(adaptive, "_STEPS_BEFORE_COMPILING", steps_before_compiling)
    random = Random(2)
    for _ in range(10):
        functions, pins = random_rows(random, sources=2, count=300)
        expected, known = [2, 3], {}
        for row in range(2, len(functions)):
            function, operands = functions[row], [expected[pin] for pin in pins[row]]
            if function in (numbering.ZERO, numbering.ONE):
                expected.append(1 if function == numbering.ONE else -1)
            elif function in (numbering.BUFFER, numbering.INVERTER):
                expected.append(operands[0] if function == numbering.BUFFER else -operands[0])
            elif function == numbering.VOTER and len(set(operands)) < 3:
                expected.append(sorted(operands)[1])
            else:
                expected.append(known.setdefault((function, *operands), 100 + row))

        rows = numbering.Rows(np.array(functions, np.int32), *Lists.of(pins))
        values = np.zeros(len(functions), np.int32)
        values[:2] = expected[:2]
        order = np.arange(2, len(functions), dtype=np.int32)
        with pytest.raises(AssertionError, match="no value yet"):
            numbering.number_rows(rows, order[::-1].copy(), values.copy(), values.copy(), 100)
        numbering.number_rows(rows, order, values, values, 100)
        assert values.tolist() == expected
