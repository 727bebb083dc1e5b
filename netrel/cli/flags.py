"""Arguments and flags that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option


class Engine(StrEnum):
    auto = "auto"
    exact = "exact"
    pyeda = "pyeda"
    cudd = "cudd"
    sample = "sample"


class Method(StrEnum):
    classic = "classic"
    full = "full"


File = Annotated[Path, Argument(metavar="FILE", help="A .bench or .nrl netlist, gzipped or not.")]
Format = Annotated[
    str | None, Option("--format", metavar="NAME", help="The input's format, if its extension does not say.")
]
Json = Annotated[bool, Option("--json", help="Print one JSON object instead of the report.")]
P = Annotated[
    float | None,
    Option(
        "--p",
        metavar="P",
        help="Each element fails with this probability, half stuck at 0 and half at 1. "
        "[default: the file's, else 1e-6]",
    ),
]
P0 = Annotated[float | None, Option("--p0", metavar="P", help="The probability of stuck-at-0 alone.")]
P1 = Annotated[float | None, Option("--p1", metavar="P", help="The probability of stuck-at-1 alone.")]
VoterP = Annotated[
    float | None,
    Option("--voter-p", metavar="P", help="Each voter fails with this probability. [default: 0, a hardened cell]"),
]
Faults = Annotated[
    Path | None,
    Option(
        "--faults",
        metavar="CSV",
        help="Probabilities by name, glob or type: columns element,p or element,p0,p1.",
    ),
]
Inputs = Annotated[
    Path | None,
    Option(
        "--inputs",
        metavar="CSV",
        help="Input probabilities (columns input,p) or vectors. [default: 1/2 each]",
    ),
]
EngineChoice = Annotated[
    Engine,
    Option("--engine", help="auto is exact where that is quick and samples otherwise; exact never samples."),
]
Patterns = Annotated[
    int | None,
    Option("--patterns", metavar="N", help="Patterns to sample. [default: 262144, or 65536 for large circuits]"),
]
Seed = Annotated[int, Option("--seed", metavar="N", help="Chooses the sample.")]
Jobs = Annotated[
    int | None,
    Option("--jobs", metavar="N", help="Threads; the result is the same for any number. [default: all]"),
]
