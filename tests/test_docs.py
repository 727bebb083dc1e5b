"""The manual's examples run and print what it says, and its links lead somewhere."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
import typer

import netrel
from netrel.cli import app
from tests.support.files import EXAMPLES, ROOT, yosys

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLE = re.compile(r"^```(\w+) ?(\S*)\n((?s:.*?))^```|^    ((?:netrel|yosys) .*)", re.MULTILINE)
READERS = {
    "faults": "analyze netlists/alu4.nrl --faults block",
    "stages": "allocate block --max-units 2",
    "channels": "vote --design --channels block",
}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples(page, run):
    shutil.copytree(EXAMPLES, "netlists")
    printed = ""
    for language, file, block, command in EXAMPLE.findall(page.read_text()):
        Path(file or "block").write_text(block)
        if language == "python":
            exec(block, {})
        elif language == "text":
            for line in block.splitlines():
                assert " ".join(line.split()) in " ".join(printed.split())
        elif command.startswith("yosys"):
            yosys(shlex.split(command)[2], ".")
        elif not file:
            command = command or f"netrel {READERS.get(language, f'analyze block --format {language}')}"
            if "MASKED" in command:
                command = command.replace("MASKED", re.search(r"Masked +([1-9][0-9]*)", printed)[1])
            done = run(*shlex.split(command, comments=True)[1:])
            assert done.code == 0, (command, done.out, done.err)
            printed = done.out


def test_links():
    for page in PAGES:
        for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
            linked = page.parent / target if target else page
            assert linked.is_file(), (page.name, target)
            headings = re.findall(r"^#+ (.*)", linked.read_text(), re.MULTILINE) if anchor else [""]
            assert anchor in [re.sub(r"[^\w-]", "", each.lower().replace(" ", "-")) for each in headings], page.name


def test_every_page_flag_and_public_name_is_in_the_manual():
    manual = "".join(page.read_text() for page in PAGES)
    commands = typer.main.get_command(app).commands.values()
    flags = [each.opts for command in commands for each in command.params if each.opts[0].startswith("-")]
    assert len(flags) > 100
    assert [names for names in flags if not any(re.search(rf"{name}\b", manual) for name in names)] == []
    assert [name for name in netrel.__all__ if name not in (ROOT / "docs" / "api.md").read_text()] == []
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in PAGES[0].read_text()] == []
