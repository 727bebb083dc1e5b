"""Gate netlists."""

import json
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import netrel
from benchmarks.designs import write_design, write_xors_as_nands
from benchmarks.harness import CORPUS, WORK, Row, command, in_seconds, output_of, peer, require, timed
from netrel.engines.activity.problem import ActivityProblem, Sampling
from netrel.engines.activity.sampling import RandomPatterns
from netrel.engines.simulation.rows import new_rows
from netrel.gates.analysis.reduction import reduce_netlist
from netrel.model.workload import Workload

ISCAS = CORPUS / "iscas85"
B18 = CORPUS / "itc99" / "b18_opt.bench"
AREA_CIRCUITS = ("c432", "c499", "c880", "c1908", "c3540", "c6288", "c7552")
_PHASES = ("reading", "analysis", "selection", "building", "proof", "writing", "total")


def start_up() -> Iterator[Row]:
    yield "Work", "Time"
    yield "`netrel --help`", in_seconds(timed(lambda: output_of(sys.executable, "-m", "netrel", "--help"), 5)[0])
    yield "`netrel analyze c17.bench`", in_seconds(command("analyze", ISCAS / "c17.bench", runs=5)[0])
    yield "Read b18_opt.bench", in_seconds(timed(lambda: netrel.read(B18), 3)[0])


def _passes(netlist: netrel.Netlist) -> float:
    """The time of all faults on one block, in fault-free passes."""
    reduction = reduce_netlist(netlist)
    sites = np.array([reduction.circuit.node_of[net] for net in reduction.exposed], np.int32)
    task = RandomPatterns(
        ActivityProblem(reduction.circuit, sites, Workload(), [np.ones((len(sites), 2))]), Sampling(1)
    )
    rows = new_rows(len(reduction.circuit))
    inputs = rows[: len(reduction.circuit.inputs)].copy()
    one_pass = timed(lambda: task.observer.simulate(inputs, rows), 20)[0]
    return timed(lambda: task(range(4)), 2)[0] / 4 / one_pass


def sampling() -> Iterator[Row]:
    yield "Circuit", "Patterns", "Threads", "Time", "Fault-patterns a second", "Fault-free passes", "Times KyuPy"
    kyupy = peer("kyupy", "kyupy_faults.py", ISCAS / "c7552.bench")[1]["rate"]
    yield "c7552, KyuPy", "", "1", "", f"{kyupy:.2g}", "", "1"
    for file, patterns, jobs in (
        (ISCAS / "c7552.bench", 1 << 22, 1),
        (ISCAS / "c7552.bench", 1 << 22, 2),
        (B18, 1 << 16, 2),
    ):
        netlist = netrel.read(file)
        options = {"engine": "sample", "p": 1e-12, "patterns": patterns, "jobs": jobs}
        seconds = timed(lambda: netrel.analyze(netlist, **options), 2)[0]  # noqa: B023
        rate = 2 * len(netlist.elements) * patterns / seconds
        passes, ratio = f"{_passes(netlist):.0f}" if jobs == 2 else "", f"{rate / kyupy:,.0f}" if file != B18 else ""
        yield file.stem, f"{patterns:,}", str(jobs), in_seconds(seconds), f"{rate:.2g}", passes, ratio


def exact() -> Iterator[Row]:
    yield "Circuit", "Time"
    write_xors_as_nands(ISCAS / "c499.bench", WORK / "c499_nands.bench")
    names = ("c17", "c432", "c499", "c880", "c1908", "c3540", "c7552")
    for file in (*(ISCAS / f"{name}.bench" for name in names), WORK / "c499_nands.bench"):
        seconds, record = command("analyze", file, "--engine", "exact")
        require(record["exact"], file.name)
        yield file.stem, in_seconds(seconds)


def _area_with_real_voters(file: Path) -> str:
    result = netrel.harden(netrel.read(file), p=1e-9, engine="sample", reduce=2, real_voters=True)
    return f"{result.area.added:,.0f}" if result.target_met else "out of reach"


def area() -> Iterator[Row]:
    tenfold = ("Classic, tenfold", "Optimal, tenfold", "Its bound")
    yield "Circuit", *tenfold, "Twofold, weak voters", "Its bound", "Twofold, real voters", "Time"
    for name in AREA_CIRCUITS:
        file = ISCAS / f"{name}.bench"
        common = ("harden", file, "--p", 1e-9, "--engine", "sample", "--reduce")
        runs = [command(*common, *each) for each in ((10, "--method", "classic"), (10,), (2, "--voter-p", 1e-9))]
        areas = [record["area"][key] for _, record in runs for key in ("added", "added_lower_bound")]
        cells = [f"{each:,.0f}" for each in (areas[0], *areas[2:])]
        yield name, *cells, _area_with_real_voters(file), in_seconds(max(runs[1][0], runs[2][0]))


def real_voters() -> Iterator[Row]:
    """What is left of a tenfold gain when the voters' gates fail, and what planning for that achieves."""
    yield "Circuit", "Gain of the plain tenfold result", "Best gain", "Its area", "Tenfold, voted outside"
    control = CORPUS / "epfl" / "random_control"
    files = [CORPUS / "iscas89" / "s27.bench", control / "i2c.aig", control / "dec.aig"]
    for file in (*files, *(ISCAS / f"{name}.bench" for name in AREA_CIRCUITS)):
        netlist = netrel.read(file)
        plain = netrel.harden(netlist, p=1e-9, engine="sample", reduce=10)
        best = netrel.harden(netlist, p=1e-9, engine="sample", target=0, real_voters=True)
        outside = netrel.harden(
            netlist, p=1e-9, engine="sample", reduce=10, real_voters=True, triple_outputs=True, triple_voters=True
        )
        require(outside.target_met, file.name)
        gains = [
            result.before.value / (result.after_with_real_voters or result.after).value for result in (plain, best)
        ]
        yield file.stem, *(f"{gain:.2f}" for gain in gains), f"{best.area.added:,.0f}", f"{outside.area.added:,.0f}"


def hardening() -> Iterator[Row]:
    yield "Design", "Triplicated", "Added area", "Its bound", "Time"
    ibex, library = (next((CORPUS / "mapped").rglob(pattern)) for pattern in ("ibex_yosys.v*", "sky130*.lib*"))
    for file, out, flags in ((B18, "b18.bench", ()), (ibex, "ibex.v", ("--liberty", library))):
        seconds, record = command("harden", file, "--reduce", 10, "-o", WORK / out, *flags)
        shares = (f"{record['area'][key] / record['area']['before']:.1%}" for key in ("added", "added_lower_bound"))
        yield file.name.partition(".")[0], f"{len(record['triplicated']):,}", *shares, in_seconds(seconds)


def scale() -> Iterator[Row]:
    yield "Gates", *map(str.capitalize, _PHASES), "Peak memory"
    for gates in (10_000, 100_000, 1_000_000):
        write_design(WORK / "design.bench", gates)
        figures = json.loads(output_of(sys.executable, "-m", "benchmarks.scale", WORK / "design.bench"))
        yield f"{gates:,}", *(in_seconds(figures[phase]) for phase in _PHASES), f"{figures['GB']:.2f} GB"
