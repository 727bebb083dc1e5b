"""Progress and Ctrl-C, on a pseudo-terminal."""

import os
import re
import signal
import subprocess
import sys

import pytest

import netrel
from benchmarks.designs import write_design
from netrel.engines.activity import dispatch as activity

pty = pytest.importorskip("pty")


@pytest.fixture
def multiplier(tmp_path):
    """Its BDDs are far too large in any order, and it has too many inputs to enumerate."""
    bits, gates = 18, []

    def gate(kind, *pins):
        gates.append(netrel.Gate(f"g{len(gates)}", netrel.GateType(kind), pins))
        return gates[-1].net

    total = [gate("CONST0")] * bits
    for row in range(bits):
        carry = gate("CONST0")
        for column in range(row, bits):
            terms = total[column], gate("AND", f"a{row}", f"b{column - row}"), carry
            total[column], carry = gate("XOR", *terms), gate("MAJ", *terms)
    netrel.Netlist([f"{side}{k}" for side in "ab" for k in range(bits)], total, gates).write(tmp_path / "product.nrl")
    return tmp_path / "product.nrl"


def heed_ctrl_c():
    """Tests that run as a background job would pass on a signal that is ignored."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def interrupted(arguments, folder, once_shown):
    """Press Ctrl-C when the terminal has shown this pattern, and return the exit status."""
    terminal, other_end = pty.openpty()
    command = [sys.executable, "-m", "netrel", *map(str, arguments)]
    environment = {**os.environ, "TERM": "xterm", "COLUMNS": "100"}
    streams = {"stdout": subprocess.PIPE, "stderr": other_end}
    with subprocess.Popen(command, cwd=folder, env=environment, preexec_fn=heed_ctrl_c, **streams) as process:
        os.close(other_end)
        shown = ""
        try:
            while not re.search(once_shown, re.sub(r"\x1b\[[0-9;?]*\w", "", shown[-3000:])):
                shown += os.read(terminal, 4096).decode(errors="replace")
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=120)[0] == b""
        finally:
            process.kill()
            os.close(terminal)
    return process.returncode


@pytest.mark.slow
def test_sampling_shows_the_time_left_and_ctrl_c_leaves_no_file(tmp_path):
    write_design(tmp_path / "design.bench", 3000)
    arguments = ["harden", "design.bench", "--reduce", 2, "--engine", "sample", "--patterns", 10**8, "-o", "out.bench"]
    assert interrupted(arguments, tmp_path, r"Sampling faults[^\n]*% [0-9:]+ [0-9]+:[0-9]{2}") == -signal.SIGINT
    assert os.listdir(tmp_path) == ["design.bench"]


@pytest.mark.slow
def test_ctrl_c_ends_a_bdd(multiplier, tmp_path):
    arguments = ["analyze", multiplier, "--engine", "exact", "--csv", "table.csv"]
    assert interrupted(arguments, tmp_path, r"Analysing[^\n]*0:(?!00:0[012])[0-9]{2}:") == -signal.SIGINT
    assert os.listdir(tmp_path) == ["product.nrl"]


@pytest.mark.slow
def test_past_its_memory_a_bdd_gives_way_or_exits_3(multiplier, run, monkeypatch):
    for name in ("AUTO_MEMORY", "FULL_MEMORY"):
        monkeypatch.setattr(activity, name, 1 << 21)
    done = run("analyze", multiplier, "--engine", "exact")
    assert done.code == 3
    assert "memory budget" in done.err
    assert run("analyze", multiplier, "--json").json["engine"] == "sample"
