"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

from tests.support.files import EXAMPLES, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page(page, run):
    shutil.copytree(EXAMPLES, "netlists")
    text = page.read_text()
    for language, block in re.findall(r"^```(\w+)\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
        Path(f"block.{language}").write_text(block)
        if language == "python":
            exec(block, {})
        elif language == "faults":
            assert run("analyze", "netlists/alu4.nrl", "--faults", "block.faults").code == 0
        else:
            assert run("analyze", f"block.{language}").code == 0
    for command in re.findall(r"^    netrel (.*)", text, re.MULTILINE):
        assert run(*shlex.split(command, comments=True)).code == 0, command
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
        linked = page.parent / target if target else page
        assert linked.is_file()
        headings = re.findall(r"^#+ (.*)", linked.read_text(), re.MULTILINE) if anchor else [""]
        assert anchor in [re.sub(r"[^\w-]", "", heading.lower().replace(" ", "-")) for heading in headings]
