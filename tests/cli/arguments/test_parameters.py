"""One declaration in a record is all that a flag needs on the command line."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Literal

import pytest
import typer
from typer.testing import CliRunner

from netrel.cli.arguments.direct import read_directly
from netrel.cli.arguments.flags import record_from
from netrel.cli.arguments.parameters import typer_function
from netrel.cli.job import Job
from netrel.model.errors import InputError
from netrel.model.records import keyword_record
from netrel.options import parsing
from netrel.options.checks import at_least
from netrel.options.commands import Command
from netrel.options.declaration import FileRole, Flag


@keyword_record
class Toy(Command):
    source: Annotated[Path, Flag("Read this.", positional=True, file=FileRole.INPUT)]
    log: Annotated[Path | None, Flag("Write this.", file=FileRole.OUTPUT)] = None
    max_runs: Annotated[int, Flag("How many.", check=at_least(1))] = 4
    colour: Annotated[Literal["red", "green"], Flag("Which.")] = "red"
    watch: Annotated[Sequence[str] | None, Flag("These.")] = None
    tidy: Annotated[bool | None, Flag("Whether.")] = None
    weights: Annotated[dict | None, Flag("By name.", typed_as=list[str], parse=parsing.named_numbers)] = None


def parsed(line):
    records = []
    app = typer.Typer()
    app.command()(typer_function(Toy, lambda arguments: records.append(record_from(Toy, arguments)) or 0))
    CliRunner().invoke(app, line.split(), catch_exceptions=False)
    direct = read_directly(Toy, line.split())
    assert records == ([] if direct is None else [record_from(Toy, direct)])
    return records


def test_absent_flags_give_the_defaults():
    assert parsed("in.v") == [Toy(source=Path("in.v"))]


def test_each_kind_of_flag_reaches_the_record():
    [toy] = parsed("in.v --json --log x --max-runs 0 --colour green --watch a --watch b --no-tidy --weights a=2")
    assert toy == Toy(
        source=Path("in.v"),
        json=True,
        log=Path("x"),
        max_runs=0,
        colour="green",
        watch=["a", "b"],
        tidy=False,
        weights={"a": 2.0},
    )
    assert type(toy.colour) is str


@pytest.mark.parametrize("line", ["", "in.v --colour blue", "in.v --max-runs many"])
def test_a_usage_error_runs_nothing(line):
    assert parsed(line) == []


@pytest.mark.parametrize(
    ("line", "cause"), [("in.v --max-runs 0", "--max-runs is 0, but must be 1"), ("in.v --log in.v", "is an input")]
)
def test_a_job_applies_the_declared_checks_and_roles(line, cause):
    with pytest.raises(InputError, match=cause):
        Job(*parsed(line))
