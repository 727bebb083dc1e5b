"""The direct reader of command lines against Typer: whatever it accepts, Typer reads in the same way."""

import dataclasses
import os
import random
import shlex
from pathlib import Path
from typing import Literal, get_args, get_origin

import pytest
import typer

from netrel.cli.arguments import direct
from netrel.cli.arguments.direct import read_directly
from netrel.cli.arguments.flags import command_line_type, negative_spelling, spellings
from netrel.cli.arguments.help_pages import EXAMPLES
from netrel.cli.arguments.parameters import typer_function
from netrel.cli.commands import COMMANDS
from netrel.options.declaration import declarations

USUAL_WORDS = {
    bool: [],
    int: ["0", "7", "007", "999999999999999999"],
    float: ["0", "10", "0.1", "1e-9", "2.5E+3", "0.30000000000000004441"],
    str: ["a", "cost=70", "two words", " padded ", "é*"],
    Path: ["a.v", "./folder//b.v", ".", "~/c"],
}
ODD_WORDS = ["", "-", "--", "-1", "1_0", "2.0", "nan", "1e999", "٣", "\udcff", "-h", "--js", "--json=1", "-oa", "-o=a"]


def typer_reader(record):
    """A function that gives the arguments which Typer finds in some words."""
    found = []
    app = typer.Typer(add_completion=False)
    app.command()(typer_function(record, lambda arguments: found.append(arguments) or 0))
    command = typer.main.get_command(app)

    def read(words):
        command.main(list(words), "netrel", standalone_mode=False, windows_expand_args=False)
        return found.pop()

    return read


def value_words(value_type, generator):
    if get_origin(value_type) is Literal:
        return [generator.choice(get_args(value_type))]
    words = []
    for member in get_args(value_type) or [value_type]:
        if USUAL_WORDS[member]:
            words.append(generator.choice(USUAL_WORDS[member]))
    return words


def field_words(field, generator):
    values = value_words(command_line_type(field), generator)
    if field.flag.positional:
        return values
    flag = generator.choice([*spellings(field), negative_spelling(field) or field.flag_name])
    if values and flag.startswith("--") and generator.random() < 0.3:
        return [f"{flag}={values[0]}", *values[1:]]
    return [flag, *values]


def random_line(record, featured, generator):
    """The required fields, the featured one and a few more flags, some of them repeated, in any order."""
    fields = declarations(record)
    chosen = [field for field in fields if field.default is dataclasses.MISSING or field is featured]
    flags = [field for field in fields if not field.flag.positional]
    chosen += generator.choices(flags, k=2) * 2
    generator.shuffle(chosen)
    return [word for field in chosen for word in field_words(field, generator)]


def assert_same(record, arguments, expected):
    defaults = {field.name: field.default for field in declarations(record)}
    assert repr(sorted((defaults | arguments).items())) == repr(sorted(expected.items()))  # so that types count too


@pytest.mark.slow
@pytest.mark.parametrize("name", COMMANDS)
def test_every_flag_is_read_as_typer_reads_it_and_so_is_any_damaged_line_that_is_accepted(name):
    record = COMMANDS[name].record
    read_by_typer = typer_reader(record)
    generator = random.Random(name)
    for field in declarations(record):
        words = random_line(record, field, generator)
        arguments = read_directly(record, words)
        if os.name != "nt":
            assert arguments is not None, words
        lines = [words]
        for _ in range(8):
            damaged = list(words)
            position = generator.randrange(len(words))
            damaged[position : position + generator.randrange(2)] = generator.sample(ODD_WORDS, generator.randrange(2))
            lines.append(damaged)
        for line in lines:
            arguments = read_directly(record, line)
            if arguments is not None:
                assert_same(record, arguments, read_by_typer(line))


@pytest.mark.parametrize("name", COMMANDS)
def test_the_examples_in_the_help_do_not_need_typer(name):
    for example in EXAMPLES[name]:
        assert read_directly(COMMANDS[name].record, shlex.split(example.line)) is not None


@pytest.mark.parametrize(
    "line",
    ["", "a b", "a --help", "a --p", "a --p x", "a --p -1", "a --show 1.5", "a --engine x", "a --timing 0 0", "-- a"],
)
def test_a_wrong_or_unusual_line_is_left_to_typer(line):
    assert read_directly(COMMANDS["analyze"].record, line.split()) is None


def test_a_file_that_may_not_be_read_is_left_to_typer(monkeypatch):
    monkeypatch.setattr(direct.os, "access", lambda path, mode: False)
    assert read_directly(COMMANDS["analyze"].record, [__file__]) is None
