"""Each command's --help lists its flags under headings, and ends with examples that work."""

import re
import shlex
import shutil
import subprocess
import sys

import pytest
import typer

from netrel.cli import app
from tests.support.files import EXAMPLES

COMMANDS = typer.main.get_command(app).commands


def sections(run, command):
    """The text under each heading."""
    parts = re.split(r"^(\S.*):\n", run(command, "--help").out, flags=re.MULTILINE)
    return dict(zip(parts[1::2], parts[2::2], strict=True))


def flags_in(section):
    return re.findall(r"^  (?:-\w, )?(--[\w-]+)", section, flags=re.MULTILINE)


def examples(run, command):
    lines = [shlex.split(line, comments=True) for line in sections(run, command)["Examples"].splitlines()]
    return [words[1:] for words in lines if words]


@pytest.mark.parametrize("command", COMMANDS)
def test_help_begins_with_the_common_flags_and_ends_with_two_examples(run, command):
    headings = [heading for heading in sections(run, command) if heading != "Arguments"]
    assert (headings[0], headings[-1]) == ("Common options", "Examples")
    assert [words[0] for words in examples(run, command)] == [command, command]


@pytest.mark.parametrize("command", COMMANDS)
def test_every_flag_is_listed_once(run, command):
    listed = flags_in("".join(sections(run, command).values()))
    visible = [flag for flag in COMMANDS[command].params if flag.param_type_name == "option" and not flag.hidden]
    assert sorted(listed) == sorted(["--help", *(flag.opts[0] for flag in visible)])


@pytest.mark.parametrize("command", COMMANDS)
def test_examples_that_read_files_say_where_those_are(run, command):
    says_where = "netlists/ is in netrel's source tree" in sections(run, command)["Examples"]
    assert says_where == (command not in ("synth", "vote"))


def test_gates_and_contacts_are_kept_apart(run):
    harden = sections(run, "harden")
    assert flags_in(harden["Common options"])[:3] == ["--target", "--reduce", "--max-overhead"]
    assert "--triple-voters" in flags_in(harden["Gates only: redundancy"])
    assert "--timing" in flags_in(harden["Contacts only"])


@pytest.mark.slow
@pytest.mark.parametrize("command", COMMANDS)
def test_the_examples_run(run, command):
    shutil.copytree(EXAMPLES, "netlists")
    if command == "verify":  # its examples say that they check this file
        assert run(*examples(run, "harden")[0]).code == 0
    for arguments in examples(run, command):
        done = run(*arguments)
        assert (done.code, done.err) == (0, ""), arguments


@pytest.mark.slow
def test_help_loads_no_heavy_library():
    script = """
import sys
from netrel.cli import app
app(["harden", "--help"], standalone_mode=False)
sys.exit(", ".join({"numpy", "lark", "networkx", "rich"} & sys.modules.keys()) or 0)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stderr) == (0, "")
