"""Remove comments, simplify attributes, and carry out compiler directives (IEEE 1364-2005, section 19).

What is removed leaves its line breaks behind, and what a macro or an included file adds is put on one line. So every
line keeps its number. As in a synthesis tool, `SYNTHESIS` is defined and `translate_off` comments are obeyed.
The exception is a file from ISE's netgen, which hides the netlist itself from synthesis in that way.
"""

import os
import re
from dataclasses import dataclass, field
from typing import NamedTuple

from netrel.formats.elaborate.hierarchy import Warnings
from netrel.formats.files import read_text
from netrel.formats.gates.verilog.text.attributes import STRING, AttributeFilter
from netrel.model.errors import InputError

# A few lines of macros can expand without end. These limits turn that into an error, and no netlist comes near them.
MAX_NESTING = 64  # of macros, included files and conditions
MAX_EXPANSION = 1 << 26  # characters that macros and includes may add
MAX_USES = 1_000_000  # of macros and includes in one file
MAX_INNER_USES = 10_000  # of other macros, from one use of a macro

# The next thing that is not ordinary text. Escaped names and strings are matched so that nothing inside them counts.
# The pattern opens with what a piece can begin with, so that ordinary text is passed over quickly.
_PIECE = re.compile(
    r'(?=[\\"/`]|\(\*)'
    rf"(?:(?P<opaque>\\\S+|{STRING})|(?P<comment>//[^\n]*|/\*[\s\S]*?\*/)"
    rf'|(?P<attribute>\(\*(?!\s*\))(?:[^*"]|\*(?!\))|{STRING})*+\*\))|`(?P<directive>\w+)|'
    r"(?P<unclosed>/\*|\(\*(?!\s*\))))"
)
# Text that can be kept as it is, with its escaped names. Passing over it is far quicker than searching it for a piece.
_ORDINARY = re.compile(r'(?:[^\\"/`(]+|\((?!\*)|\\\S+){0,1000}')
_TRANSLATE = re.compile(r"/[/*]\s*(?:synopsys|synthesis|pragma)\s+translate_(on|off)")
_FROM_NETGEN = re.compile(r"(?:\s*//[^\n]*\n){0,20}?\s*//[^\n]*Application: netgen")  # in the opening comment
_CONDITIONALS = ("ifdef", "ifndef", "elsif", "else", "endif")

# What follows each directive.
_MACRO_NAME = re.compile(r"[^\S\n]+(\w+)")
_DEFINITION = re.compile(r"[^\S\n]+(?P<name>\w+)(?:\((?P<parameters>[^)]*)\))?(?P<body>(?:[^\n\\/]|\\\n|\\|/(?!/))*)")
_ARGUMENTS = re.compile(r"\s*\(((?:[^()]|\((?:[^()]|\([^()]*\))*\))*)\)")
_ENCRYPTED = re.compile(r"\s+protect\s+begin_protected")
_INCLUDED = re.compile(r'\s*"([^"\n]+)"')
_REST_OF_LINE = re.compile(r"(?:[^\n/]|/(?![/*]))*")
_ONE_WORD = re.compile(r"[^\S\n]+([\w.]+)")
_TIME = r"\s*[0-9]+\s*[munpf]?s"

# Directives that leave the logic as it is: those with operands, and those without.
_SETTINGS = {
    "timescale": re.compile(rf"{_TIME}(?:\s*/{_TIME})?"),
    "default_nettype": _ONE_WORD,
    "unconnected_drive": _ONE_WORD,
    "default_decay_time": _ONE_WORD,
    "default_trireg_strength": _ONE_WORD,
    "begin_keywords": re.compile(rf"\s*{STRING}"),
    "line": _REST_OF_LINE,
    "pragma": _REST_OF_LINE,
    "uselib": _REST_OF_LINE,
}
_WITHOUT_EFFECT = re.compile(
    r"(?:end)?celldefine|resetall|nounconnected_drive|end_keywords|delay_mode_\w+|\w+_faults|\w+able_portfaults"
    r"|(?:end)?protect"
)
_PLAIN_NET_TYPES = ("none", "wire", "tri", "uwire")

_ARGUMENT_PIECE = re.compile(rf"{STRING}|[\s\S]")
_MACRO_WORD = re.compile(rf"{STRING}|\\\S+|['`$]?\w[\w$]*")


def preprocess(text: str, file: str, warnings: Warnings) -> str:
    """The text that is left to parse. What is passed over is added to `warnings`."""
    preprocessor = _Preprocessor(file, warnings, obeys_translate_off=not _FROM_NETGEN.match(text))
    text = preprocessor.run(_Input(text, os.path.dirname(file)))
    return preprocessor.attributes.simplified(text, warnings)


def blanked(text: str) -> str:
    """What removed text leaves: its line breaks, or else a space. A macro may be inside a word, and leaves none."""
    if "\n" in text:
        return "\n" * text.count("\n")
    return "" if text.startswith("`") else " "


class _Macro(NamedTuple):
    """The names of a macro's `parameters`, and the `body` in which they are replaced."""

    parameters: list[str]
    body: str


@dataclass
class _Condition:
    """An open `ifdef: whether the present branch `is_taken`, and whether it or an earlier one `was_taken`."""

    is_taken: bool = False
    was_taken: bool = False


@dataclass
class _Input:
    """A text that is being scanned: the file, an included file, or the body of a macro.

    Attributes:
        text: All of it.
        folder: Where the files that it includes are looked for.
        depth: How many macros and includes it is inside.
        outer_line: The line of the file that brought it in, or None for the file itself.
        position: Where the scan goes on.
        own_line: The line, in this text, of the piece that was found last.
        conditions: The open conditions, the innermost last.
        translate_off_line: The line of the `translate_off` comment that is in force, if one is.
    """

    text: str
    folder: str
    depth: int = 0
    outer_line: int | None = None
    position: int = 0
    own_line: int = 1
    conditions: list[_Condition] = field(default_factory=list)
    translate_off_line: int | None = None

    @property
    def line(self) -> int:
        """The line that messages give for the piece that was found last."""
        return self.outer_line or self.own_line

    def is_compiled(self) -> bool:
        return all(condition.is_taken for condition in self.conditions)

    def is_active(self) -> bool:
        """Whether the text at the position is kept."""
        return self.translate_off_line is None and (not self.conditions or self.is_compiled())

    def next_piece(self) -> re.Match[str] | None:
        start = self.position
        if self.is_active():
            start = _after_ordinary_text(self.text, start)
        return _PIECE.search(self.text, start)


def _after_ordinary_text(text: str, position: int) -> int:
    """It goes in steps, since matching takes memory for each bracket and each name."""
    while True:
        ordinary = _ORDINARY.match(text, position)
        assert ordinary  # the pattern matches the empty string
        if ordinary.end() == position:
            return position
        position = ordinary.end()


class _Preprocessor:
    """Holds what lasts from one text to the next: the macros, and how much they have added."""

    def __init__(self, file: str, warnings: Warnings, obeys_translate_off: bool) -> None:
        self.attributes = AttributeFilter()
        self._obeys_translate_off = obeys_translate_off
        self._file = file
        self._warnings = warnings
        self._macros = {"SYNTHESIS": _Macro([], "1")}
        self._added_characters = 0
        self._uses = 0
        self._inner_uses = 0
        self._open_macros = 0

    def run(self, source: _Input) -> str:
        """Preprocess one text."""
        if source.depth > MAX_NESTING:
            cause = f"macros or included files nest more than {MAX_NESTING} deep; does one use itself?"
            raise self._error_at_position(cause, source)
        text = source.text
        pieces: list[str] = []
        counted_to = 0
        while match := source.next_piece():
            start = match.start()
            source.own_line += text.count("\n", counted_to, start)
            counted_to = start
            is_active = source.is_active()
            before = text[source.position : start]
            pieces.append(before if is_active else blanked(before))
            source.position = match.end()
            kept = self._replacement(match, source, is_active)
            pieces.append(kept)
            if kept != match[0]:
                pieces.append(blanked(text[start : source.position]))
        if source.conditions:
            raise self._error_at_position("an `ifdef is never closed by `endif", source)
        if source.translate_off_line is None:
            pieces.append(text[source.position :])
        else:
            cause = "no translate_on follows this translate_off, so the rest of the file is left out"
            self._warnings.setdefault(cause, source.translate_off_line)
        return "".join(pieces)

    def _error_at_position(self, cause: str, source: _Input) -> InputError:
        line = source.outer_line or source.text.count("\n", 0, source.position) + 1
        return InputError(cause, self._file, line)

    def _error(self, cause: str, source: _Input) -> InputError:
        return InputError(cause, self._file, source.line)

    def _operands(self, pattern: re.Pattern[str], directive: str, source: _Input) -> re.Match[str]:
        """Read what follows a directive, and move past it."""
        match = pattern.match(source.text, source.position)
        if match is None:
            raise self._error(f"cannot read what follows `{directive}", source)
        source.position = match.end()
        return match

    def _replacement(self, piece: re.Match[str], source: _Input, is_active: bool) -> str:
        """Act on a piece, and return what takes its place. Where text is left out, only what ends that counts."""
        if piece["opaque"]:
            return piece[0] if is_active else ""
        if piece["unclosed"]:
            what = "comment" if piece[0] == "/*" else "attribute"
            raise self._error(f"this {what} is never closed", source)
        if piece["comment"]:
            switch = _TRANSLATE.match(piece[0])
            if switch and self._obeys_translate_off and source.is_compiled():
                source.translate_off_line = source.line if switch[1] == "off" else None
            return ""
        if piece["directive"] in _CONDITIONALS:
            self._conditional(piece["directive"], source)
            return ""
        if not is_active:
            return ""
        if piece["attribute"]:
            return self.attributes.replacement(piece[0], source.line)
        return self._directive(piece["directive"], source)

    def _conditional(self, word: str, source: _Input) -> None:
        if word in ("ifdef", "ifndef"):
            source.conditions.append(_Condition())
            if len(source.conditions) > MAX_NESTING:
                raise self._error(f"`ifdef nests more than {MAX_NESTING} deep", source)
        elif not source.conditions:
            raise self._error(f"`{word} has no `ifdef", source)
        if word == "endif":
            source.conditions.pop()
            return
        holds = True
        if word != "else":
            is_defined = self._operands(_MACRO_NAME, word, source)[1] in self._macros
            holds = not is_defined if word == "ifndef" else is_defined
        condition = source.conditions[-1]
        condition.is_taken = holds and not condition.was_taken
        condition.was_taken |= holds

    def _directive(self, word: str, source: _Input) -> str:
        """Carry out a directive or a macro, and return the text that it stands for."""
        if word == "protected" or (word == "pragma" and _ENCRYPTED.match(source.text, source.position)):
            raise self._error("what follows is encrypted; remove its module, and name that with --black-box", source)
        if word in _SETTINGS:
            self._skip_setting(word, source)
        elif word == "define":
            definition = self._operands(_DEFINITION, word, source)
            parameters = re.findall(r"\w+", definition["parameters"] or "")
            self._macros[definition["name"]] = _Macro(parameters, definition["body"].replace("\\\n", " "))
        elif word == "undef":
            self._macros.pop(self._operands(_MACRO_NAME, word, source)[1], None)
        elif word == "include":
            return self._include(source)
        elif not _WITHOUT_EFFECT.fullmatch(word):
            return self._use_macro(word, source)
        return ""

    def _skip_setting(self, word: str, source: _Input) -> None:
        operands = self._operands(_SETTINGS[word], word, source)
        if word == "unconnected_drive" or (word == "default_nettype" and operands[1] not in _PLAIN_NET_TYPES):
            cause = f"`{word} {operands[1]} is ignored, so a net that nothing drives stays open"
            self._warnings.setdefault(cause, source.line)

    def _include(self, source: _Input) -> str:
        name = self._operands(_INCLUDED, "include", source)[1]
        path = os.path.join(source.folder, name)
        if not os.path.isfile(path):
            raise self._error(f"cannot find the included file '{name}'", source)
        text = read_text(path)
        self._count_expansion(text, source)
        return self._on_one_line(text, os.path.dirname(path), source)

    def _use_macro(self, name: str, source: _Input) -> str:
        if name not in self._macros:
            raise self._error(f"the macro `{name} is not defined", source)
        parameters, body = self._macros[name]
        if parameters:
            arguments = _split_arguments(self._operands(_ARGUMENTS, name, source)[1])
            if len(arguments) != len(parameters):
                raise self._error(f"the macro `{name} takes {len(parameters)}, not {len(arguments)}, arguments", source)
            values = dict(zip(parameters, arguments, strict=True))
            body = _MACRO_WORD.sub(lambda word: values.get(word[0], word[0]), body)
        self._count_expansion(body, source)
        self._open_macros += 1
        expanded = self._on_one_line(body, source.folder, source)
        self._open_macros -= 1
        return expanded

    def _count_expansion(self, text: str, source: _Input) -> None:
        self._added_characters += len(text)
        self._uses += 1
        self._inner_uses = self._inner_uses + 1 if self._open_macros else 0
        if self._uses > MAX_USES or self._inner_uses > MAX_INNER_USES:
            limits = f"{MAX_USES:,} uses in all, or {MAX_INNER_USES:,} inside one"
            raise self._error(f"macros expand past the limit of {limits}", source)
        if self._added_characters > MAX_EXPANSION:
            raise self._error(f"macros and includes expand past the limit of {MAX_EXPANSION:,} characters", source)

    def _on_one_line(self, text: str, folder: str, outer: _Input) -> str:
        """Preprocess the text that a macro or an include brings into `outer`."""
        inner = _Input(text, folder, depth=outer.depth + 1, outer_line=outer.line)
        expanded = self.run(inner).replace("\n", " ").strip()
        if "\\" in expanded:
            expanded += " "  # an escaped name at the end needs the space that closes it
        return expanded


def _split_arguments(text: str) -> list[str]:
    """Split at the commas that stand outside all brackets and strings."""
    arguments = [""]
    depth = 0
    for piece in _ARGUMENT_PIECE.findall(text):
        if piece == "," and depth == 0:
            arguments.append("")
            continue
        arguments[-1] += piece
        if piece in ("(", "[", "{"):
            depth += 1
        elif piece in (")", "]", "}"):
            depth -= 1
    return arguments
