"""Clocks, the shared data, and the peers' environments."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

ROOT = Path(__file__).resolve().parents[1]
SHARED = Path(os.environ.get("NETREL_SHARED", ROOT.parent / "shared")).resolve()
CORPUS, REFERENCE = SHARED / "corpus", SHARED / "reference"
WORK = ROOT / "build" / "benchmarks"
RSS_UNITS_PER_GB = 1e9 if sys.platform == "darwin" else 1e6

Row = tuple[str, ...]

# Each has its own environment: KyuPy's lark-parser would overwrite netrel's lark.
_PEERS = {"kyupy": ("kyupy==0.0.5", "numba", "numpy>=2"), "networks": ("repyability==0.15", "graphillion==2.1")}


def timed(work: Callable[[], Any], runs: int = 1) -> tuple[float, Any]:
    """The least seconds of so many runs, and the last result."""
    seconds = []
    for _ in range(runs):
        start = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - start)
    return min(seconds), result


def output_of(*command: object) -> str:
    return subprocess.run(list(map(str, command)), cwd=ROOT, stdout=subprocess.PIPE, text=True, check=True).stdout


def command(*arguments: object, runs: int = 1) -> tuple[float, Any]:
    """A whole netrel command, start-up included, and its JSON."""
    seconds, text = timed(lambda: output_of(sys.executable, "-m", "netrel", *arguments, "--json"), runs)
    return seconds, json.loads(text)


class Run(NamedTuple):
    """The `seconds` that a command took, its peak memory, and its JSON."""

    seconds: float
    gigabytes: float
    record: Any


def command_with_memory(*arguments: object, folder: Path = ROOT, environment: dict[str, str] | None = None) -> Run:
    """As `command`, with the peak memory. Its warnings are shown only if it fails."""
    words = [sys.executable, "-m", "netrel", *map(str, arguments), "--json"]
    with tempfile.TemporaryFile() as printed, tempfile.TemporaryFile() as warned:
        start = time.perf_counter()
        process = subprocess.Popen(words, cwd=folder, env=environment, stdout=printed, stderr=warned)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        warned.seek(0)
        require(process.returncode == 0, f"{' '.join(words)} exits {process.returncode}: {warned.read().decode()}")
        printed.seek(0)
        return Run(seconds, usage.ru_maxrss / RSS_UNITS_PER_GB, json.load(printed))


def peer(environment: str, script: str, *arguments: object, runs: int = 1) -> tuple[float, Any]:
    home = WORK / environment
    if not (home / "installed").exists():
        output_of(sys.executable, "-m", "venv", home)
        output_of(home / "bin" / "python", "-m", "pip", "install", "--disable-pip-version-check", *_PEERS[environment])
        (home / "installed").touch()
    path = ROOT / "benchmarks" / "peers" / script
    seconds, text = timed(lambda: output_of(home / "bin" / "python", path, *arguments), runs)
    return seconds, json.loads(text.splitlines()[-1])


def in_seconds(seconds: float) -> str:
    return f"{seconds:.2f} s" if seconds < 2 else f"{seconds:.1f} s" if seconds < 20 else f"{seconds:.0f} s"


def require(holds: bool, what: str) -> None:
    """A time for a wrong answer is worth nothing."""
    if not holds:
        raise SystemExit(f"wrong result: {what}")
