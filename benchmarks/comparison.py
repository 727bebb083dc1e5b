"""Whole commands beside the same commands of another commit, in one run.

The environment variable AGAINST names the commit, and is the first release by default. WORKS may list words, one of
which must be in the title of each row that is run.
"""

import io
import os
import subprocess
import tarfile
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from benchmarks.designs import write_design
from benchmarks.harness import CORPUS, ROOT, WORK, Row, Run, command_with_memory, in_seconds, output_of, require

FIRST_RELEASE = "0d763db"
_ISCAS = CORPUS / "iscas85"
_MILLION = WORK / "million.bench"
_WARM_UP_GATES = 40_000  # enough to need the kernels that only large designs use
_NOTABLE_MEMORY = 1.0  # GB. A small command's peak is that of this process, from which it was forked
_ROUNDS = 3  # the least time of each commit counts
_LONG_RUN = 100.0  # seconds. A longer command gets one round
_AGREEMENT = 0.05  # how far the two errors may differ, since either may be sampled


class Work(NamedTuple):
    """One command. If `is_first`, it finds no compiled kernels and no cache, as it does after installing."""

    title: str
    arguments: tuple[object, ...]
    is_first: bool = False


def _works() -> list[Work]:
    mapped = CORPUS / "mapped"
    library = ("--liberty", next(mapped.rglob("sky130*.lib*")))
    c432 = ("harden", _ISCAS / "c432.bench", "--reduce", 10)
    works = [
        Work("`analyze bridge.nrl`", ("analyze", ROOT / "netlists" / "bridge.nrl")),
        Work("`harden c432.bench --reduce 10`", c432),
        Work("`harden c432.bench --reduce 10`, the first time", c432, is_first=True),
        Work("`analyze c6288.bench`", ("analyze", _ISCAS / "c6288.bench")),
        Work("`convert` of gcd with sky130", ("convert", next(mapped.rglob("gcd_openroad.v*")), *library, "-o", "a.v")),
        Work(
            "`harden` of ibex with sky130",
            ("harden", next(mapped.rglob("ibex_yosys.v*")), *library, "--reduce", 10, "-o", "ibex.v"),
        ),
    ]
    for name in ("c880", "c3540", "c7552"):
        works.append(Work(f"`--engine exact` on {name}", ("analyze", _ISCAS / f"{name}.bench", "--engine", "exact")))
    works.append(Work("`harden` of a million gates", ("harden", _MILLION, "--reduce", 10, "-o", "hardened.bench")))
    return works


def _unpacked(commit: str) -> Path:
    """The commit's files, which keep their compiled kernels from one run of the benchmark to the next."""
    tree = WORK / "commits" / output_of("git", "rev-parse", "--verify", f"{commit}^{{commit}}").strip()
    if not tree.exists():
        archive = subprocess.run(["git", "archive", commit], cwd=ROOT, stdout=subprocess.PIPE, check=True).stdout
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(tree, filter="data")
    return tree


def _run(tree: Path, arguments: tuple[object, ...], is_first: bool = False) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | {"PYTHONPATH": str(tree)}
        environment.pop("PYTHONDONTWRITEBYTECODE", None)
        if is_first:
            environment |= {"NUMBA_CACHE_DIR": folder, "NETREL_CACHE_DIR": folder}
        return command_with_memory(*arguments, folder=Path(folder), environment=environment)


def _warm_up(tree: Path) -> None:
    """Compile the kernels and fill the caches, on inputs that take little time beside that."""
    library = next((CORPUS / "mapped").rglob("sky130*.lib*"))
    gcd = next((CORPUS / "mapped").rglob("gcd_openroad.v*"))
    _run(tree, ("harden", gcd, "--liberty", library, "--reduce", 2, "--engine", "sample"))
    large = WORK / "warm_up.bench"
    write_design(large, _WARM_UP_GATES)
    _run(tree, ("harden", large, "--reduce", 2, "--patterns", 4096))


def _rounds(other: Path, work: Work) -> list[tuple[Run, Run]]:
    """The other commit's run and this one's, in turn, since a machine's speed can drift within a minute."""
    rounds = []
    for _ in range(_ROUNDS):
        then = _run(other, work.arguments, work.is_first)
        rounds.append((then, _run(ROOT, work.arguments, work.is_first)))
        if then.seconds > _LONG_RUN:
            break
    return rounds


def _check_agreement(then: Run, now: Run, title: str) -> None:
    for key in ("error", "before"):
        if key in then.record:
            old, new = then.record[key]["value"], now.record[key]["value"]
            require(abs(new - old) <= _AGREEMENT * old, f"{title} gives {new:g}, and gave {old:g}")


def compare() -> Iterator[Row]:
    commit = os.environ.get("AGAINST") or FIRST_RELEASE
    words = os.environ.get("WORKS", "").split()
    other = _unpacked(commit)
    _warm_up(other)
    _warm_up(ROOT)
    yield "Work", f"Commit {commit}", "Now", "Times faster", "In single rounds", "Peak memory"
    for work in _works():
        if words and not any(word in work.title for word in words):
            continue
        if _MILLION in work.arguments:
            write_design(_MILLION, 1_000_000)
        rounds = _rounds(other, work)
        then, now = (min(runs, key=lambda run: run.seconds) for runs in zip(*rounds, strict=True))
        _check_agreement(then, now, work.title)
        ratios = [old.seconds / new.seconds for old, new in rounds]
        spread = f"{min(ratios):.1f} to {max(ratios):.1f}" if len(rounds) > 1 else ""
        memory = f"{then.gigabytes:.2f} to {now.gigabytes:.2f} GB" if then.gigabytes > _NOTABLE_MEMORY else ""
        times = (in_seconds(then.seconds), in_seconds(now.seconds))
        yield work.title, *times, f"{then.seconds / now.seconds:.1f}", spread, memory
