"""A large netlist is held in packed arrays, which must change no figure. Small netlists are made to take that way."""

import pickle

import pytest

import netrel
from netrel.engines import circuit as circuits
from netrel.engines.wiring import graph, loops
from netrel.model.netlists.arrays import GateArrays

COUNTER = """
INPUT(up)
INPUT(clear)
OUTPUT(carry)
OUTPUT(low)
low = DFF(next_low)
high = DFF(next_high)
keep = NOT(clear)
flip_low = XOR(low, up)
next_low = AND(flip_low, keep)
pass = AND(low, up)
flip_high = XOR(high, pass)
next_high = AND(flip_high, keep)
carry = AND(pass, high)
dead = NOR(up, clear)
"""
SAMPLE = {"engine": "sample", "patterns": 2048, "p": 0.01}


def hardened_figures(path, options):
    result = netrel.harden(netrel.read(path), **SAMPLE, **options)
    after = pickle.loads(pickle.dumps(result.analysis_after))
    return result.protected, after.error, after.error_with_weak_voters, after.error_with_real_voters, after.elements


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [
        {"reduce": 2},
        {"method": "full"},
        {"method": "full", "vote_after": "feedback"},
        {"method": "full", "real_voters": True},
        {"method": "full", "detect": True},
    ],
    ids=str,
)
def test_the_packed_and_compiled_forms_give_the_same_figures(tmp_path, monkeypatch, options):
    path = tmp_path / "counter.bench"
    path.write_text(COUNTER)
    plain = hardened_figures(path, options)
    assert plain[0]

    monkeypatch.setattr(circuits, "_MOST_UNPACKED_NODES", 0)
    monkeypatch.setattr(loops, "_STEPS_OF_LARGE_PASS", 0)
    assert hardened_figures(path, options) == plain


def test_the_order_of_a_very_large_circuit_gives_the_same_exact_figures(tmp_path, monkeypatch):
    def exact_figures():
        hardened = netrel.harden(netrel.read(path), method="full", engine="exact", p=1e-3).analysis_after
        activities = {element.net: element.sa0 + 2 * element.sa1 for element in hardened.elements}
        return activities | {"error": hardened.error.value, "real": hardened.error_with_real_voters.first_order}

    path = tmp_path / "counter.bench"
    path.write_text(COUNTER)
    by_depth = exact_figures()
    monkeypatch.setattr(graph, "_MOST_ROWS_BY_DEPTH", 0)
    assert exact_figures() == pytest.approx(by_depth, rel=1e-9)


@pytest.mark.slow
def test_a_hardening_makes_no_object_for_each_gate(tmp_path, monkeypatch, run):
    """Those would double the memory of a large netlist."""
    path = tmp_path / "counter.bench"
    path.write_text(COUNTER)
    monkeypatch.setattr(GateArrays, "all_gates", None)
    done = run("harden", path, "--reduce", 5, "--engine", "sample", "-o", tmp_path / "hard.bench", "--json")
    assert done.code == 0, done.err
    assert done.json["after_with_real_voters"]["value"] > done.json["after"]["value"]
