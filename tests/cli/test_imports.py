"""What each everyday command does not import. On small inputs, importing is most of the time that a command takes."""

import shlex
import subprocess
import sys

import pytest

from netrel.model.engines import CUDD
from tests.support.files import ROOT

HEAVY = ["numba", "scipy", "matplotlib", "networkx", "graphviz", "openpyxl", "distributed", "typer", "rich"]
PICTURES = ["netrel.views.pictures", "netrel.views.page", "netrel.views.drawing.scene"]
GATES = ["netrel.gates", "netrel.views.gates", "netrel.model.fpga.families"]
CONTACTS = ["netrel.contacts", "netrel.views.contacts"]
SYSTEMS = ["netrel.systems", "netrel.views.systems"]
BDD_PACKAGES = ["dd", "oxidd"]

NOT_IMPORTED = {
    "analyze netlists/bridge.nrl": [*GATES, *SYSTEMS, *BDD_PACKAGES, "pysat", "netrel.contacts.hardening", "numpy.ma"],
    "analyze netlists/hammock3x3.nrl --engine sweep --max-error 1 --json": [*GATES, *SYSTEMS, "pyeda"],
    "analyze netlists/cooling.csv --mission-time 1000": [*GATES, *SYSTEMS, *BDD_PACKAGES],
    "harden netlists/motor_interlock.nrl --reduce 100": [*GATES, *SYSTEMS, *BDD_PACKAGES],
    "synth --delta 1e-5 --p0 1e-3 --p1 1e-3": [*GATES, *SYSTEMS, *BDD_PACKAGES],
    "vote 2oo3 --false-trip 0.01 --missed-trip 0.02": ["netrel.gates", *CONTACTS],
    "allocate netlists/pump_station.csv --limit cost=70": [*GATES, *CONTACTS],
    "convert netlists/alu4.nrl -o {folder}/alu4.v": ["netrel.gates", "netrel.engines", *CONTACTS, *SYSTEMS],
    "analyze netlists/full_adder.nrl": [*CONTACTS, *SYSTEMS, "netrel.gates.redundancy"],
    "analyze netlists/alu4.nrl --engine sample": [*CONTACTS, *SYSTEMS, *BDD_PACKAGES],
    "verify netlists/alu4.nrl netlists/alu4.nrl": [*CONTACTS, *SYSTEMS, *BDD_PACKAGES, "netrel.gates.redundancy"],
    "draw netlists/bridge.nrl -o {folder}/bridge.svg": ["netrel.views.schematics", "netrel.views.blocks"],
}
NEEDED = {
    "allocate": {"scipy"},  # for its linear programs
    "draw": {"networkx", "graphviz", "netrel.views.pictures", "netrel.views.drawing.scene"},
}

# The command runs through the real entry point, and the modules are listed as it exits.
SCRIPT = """
import atexit, sys
from netrel.cli import main
atexit.register(lambda: print(*sys.modules, file=sys.stderr))
main()
"""


def imported_by(arguments):
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT, *arguments], cwd=ROOT, capture_output=True, text=True, timeout=120
    )
    assert done.returncode == 0, done.stderr
    imported = set(done.stderr.splitlines()[-1].split())
    assert "netrel.cli.commands" in imported
    return imported


@pytest.mark.slow
@pytest.mark.parametrize("line", NOT_IMPORTED)
def test_a_command_imports_only_its_own_subject(tmp_path, line):
    arguments = [argument.format(folder=tmp_path) for argument in shlex.split(line)]
    unwanted = {*HEAVY, *PICTURES, *NOT_IMPORTED[line]} - NEEDED.get(arguments[0], set())
    assert not imported_by(arguments) & unwanted


@pytest.mark.slow
@pytest.mark.skipif(not CUDD.is_available(), reason="there is no CUDD here")
def test_networkx_is_kept_from_dd_but_not_from_a_picture(tmp_path):
    arguments = ["analyze", "netlists/bridge.nrl", "--engine", "cudd"]
    assert imported_by(arguments) & {"dd", "networkx"} == {"dd"}
    assert "networkx" in imported_by([*arguments, "--diagram", str(tmp_path / "bridge.svg")])


@pytest.mark.slow
def test_small_cuts_and_samples_need_neither_scipy_nor_numba(shared):
    """This circuit, unlike the examples, is hardened without an integer program, which does need SciPy."""
    imported = imported_by(["harden", str(shared / "corpus" / "iscas85" / "c432.bench"), "--reduce", "10"])
    assert {"netrel.engines.selection.greedy", "netrel.engines.multifault.sampling"} <= imported
    assert not imported & {*HEAVY, *PICTURES, *CONTACTS, *SYSTEMS}
