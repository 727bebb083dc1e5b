"""Cut a file into its modules, and answer the questions about one that need no parsing."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from netrel.formats.elaborate.hierarchy import Warnings
from netrel.formats.gates.verilog.text.attributes import STRING
from netrel.formats.gates.verilog.text.preprocess import blanked, preprocess
from netrel.model.errors import InputError

# Escaped names and strings are matched too, without a group, so that no keyword counts inside them.
# The pattern opens with the letters that a match can begin with, so that all others are passed over quickly.
_BOUNDARY = re.compile(
    r'(?=[\\"emps])'
    rf"(?:\\\S+|{STRING}|(?<![\w$])(?:(?P<specify>specify\b[\s\S]*?(?:\bendspecify|\Z))"
    r"|(?P<keyword>(?:macro)?module|endmodule|primitive|endprimitive))(?![\w$]))"
)
_HINT_OF_BOUNDARY = re.compile("module|primitive|specify")
_AFTER_MODULE = re.compile(r"(?:\s*:\s*(?:\\\S+|[\w$]+))?(?:\s*;)*")  # SystemVerilog's label, or a stray semicolon
_MODULE_NAME = re.compile(r"\s*(?:\\(?P<escaped>\S+)|(?P<plain>[A-Za-z_][\w$]*))")
_WITHOUT_PORTS = re.compile(r"\s*(?:\(\*[^*]*\*\)\s*)?module\s+(?:\\\S+\s|[\w$]+)\s*(?:\(\s*\)\s*)?;")
_SWITCH = re.compile(r"(?<![\w$\\])(trireg|r?[npc]mos)(?![\w$])")
_MARKED_TOP = re.compile(r"\s*\(\* [^*]*\btop\b")
_MARKED_BLACK_BOX = re.compile(r"\s*\(\* [^*]*black")


class ModuleText(NamedTuple):
    """One module of a preprocessed file.

    Attributes:
        name: Its name, without the backslash of an escaped one.
        text: Everything from the end of the module before it to its own end, but its `specify` blocks.
        line: The line on which `text` begins.
        is_primitive: Whether it is a user-defined primitive.
        specify_line: The line of its first `specify` block, if it had one.
    """

    name: str
    text: str
    line: int
    is_primitive: bool
    specify_line: int | None = None

    def first_line(self) -> int:
        """The line of its first word."""
        leading_space = len(self.text) - len(self.text.lstrip())
        return self.line + self.text.count("\n", 0, leading_space)

    def has_ports(self) -> bool:
        return not _WITHOUT_PORTS.match(self.text)

    def has_switches(self) -> bool:
        """Whether it is modelled with transistors."""
        return bool(_SWITCH.search(self.text))

    def is_marked_top(self) -> bool:
        return bool(_MARKED_TOP.match(self.text))

    def is_marked_black_box(self) -> bool:
        return bool(_MARKED_BLACK_BOX.match(self.text))


def split_modules(source: str, file: str, warnings: Warnings) -> list[ModuleText]:
    """Preprocess a file and return its modules. What is passed over is added to `warnings`."""
    return _Splitter(preprocess(source, file, warnings), file).modules()


def _boundaries(text: str) -> Iterator[re.Match[str]]:
    """Each `specify` block, and each keyword that begins or ends a module.

    No escaped name or string goes beyond its line, so only the lines that have one of the words need a close look.
    """
    position = 0
    while hint := _HINT_OF_BOUNDARY.search(text, position):
        position = max(position, text.rfind("\n", position, hint.start()))
        while position <= hint.start():
            match = _BOUNDARY.search(text, position)
            if match is None:
                return
            if match["specify"] or match["keyword"]:
                yield match
            position = match.end()


class _Splitter:
    def __init__(self, text: str, file: str) -> None:
        self._text = text
        self._file = file
        self._position = 0  # up to which the text has been handed out
        # About the module that is being collected:
        self._pieces: list[str] = []
        self._line = 1
        self._specify_line: int | None = None

    def modules(self) -> list[ModuleText]:
        modules = []
        opening = None
        for match in _boundaries(self._text):
            keyword = match["keyword"]
            if match["specify"]:
                self._drop_specify(match)
            elif not keyword.startswith("end"):
                if opening:
                    raise self._error("the module above has no 'endmodule'", match.start())
                opening = match
            elif opening:
                modules.append(self._close(opening, match))
                opening = None
            else:
                raise self._error(f"'{keyword}' ends nothing", match.start())
        if opening:
            raise self._error("this module has no 'endmodule'; is the file cut short?", opening.start())
        rest = self._text[self._position :].lstrip()
        if rest or not modules:
            cause = "expected 'module'" if modules else "there is no module in the file"
            raise self._error(cause, len(self._text) - len(rest))
        return modules

    def _error(self, cause: str, position: int) -> InputError:
        return InputError(cause, self._file, self._text.count("\n", 0, position) + 1)

    def _drop_specify(self, block: re.Match[str]) -> None:
        """A `specify` block holds only timing."""
        if not block[0].endswith("endspecify"):
            raise self._error("this 'specify' has no 'endspecify'", block.start())
        self._pieces.append(self._text[self._position : block.start()])
        if self._specify_line is None:
            self._specify_line = self._line + "".join(self._pieces).count("\n")
        self._pieces.append(blanked(block[0]))
        self._position = block.end()

    def _close(self, opening: re.Match[str], closing: re.Match[str]) -> ModuleText:
        """Hand out the module between these keywords, and get ready for the next."""
        name = _MODULE_NAME.match(self._text, opening.end())
        if name is None:
            raise self._error("this module has no name", opening.end())
        module = ModuleText(
            name=name["escaped"] or name["plain"],
            text="".join([*self._pieces, self._text[self._position : closing.end()]]),
            line=self._line,
            is_primitive=opening["keyword"] == "primitive",
            specify_line=self._specify_line,
        )
        trailer = _AFTER_MODULE.match(self._text, closing.end())
        assert trailer  # the pattern matches the empty string
        self._position = trailer.end()
        self._line += module.text.count("\n") + trailer[0].count("\n")
        self._pieces = []
        self._specify_line = None
        return module
