"""Run a lark grammar over a text, and turn its failures into located messages."""

import re
from functools import cache
from pathlib import Path
from typing import Any

from lark import Lark, Transformer, UnexpectedCharacters, UnexpectedInput, UnexpectedToken

from netrel.model.errors import InputError

_TERMINAL_WORDS = {
    "NAME": "a name",
    "NUMBER": "a number",
    "KEY": "a setting such as p=1e-6",
    "_EQUALS": "'='",
    "_OPEN": "'('",
    "_AND": "an operator",
    "_LINK": "'--'",
    "_COLON": "':'",
    "_COMMA": "','",
    "_CLOSE": "')'",
    "_NEWLINE": "the end of the line",
}
# Habits from other languages.
_HINTS = {"nrl": {"+": "OR is written |", "*": "AND is written &", ";": "a statement ends with its line"}}


def grammar_text(name: str) -> str:
    package = Path(__file__).resolve().parents[1]
    # A wheel holds the grammars inside the package; a checkout keeps them beside it.
    folder = package / "grammars" if (package / "grammars").is_dir() else package.parent / "grammars"
    return (folder / f"{name}.lark").read_text(encoding="utf-8")


@cache
def _parser(name: str, transformer: type[Transformer[Any, Any]]) -> Lark:
    return Lark(grammar_text(name), parser="lalr", transformer=transformer())


def parse(name: str, transformer: type[Transformer[Any, Any]], text: str, file: str) -> Any:
    """Parse with a stateless transformer, applied inline so that no tree is built and nothing recurses."""
    try:
        return _parser(name, transformer).parse(text)
    except UnexpectedInput as error:
        raise _syntax_error(error, name, text, file) from None


def _syntax_error(error: UnexpectedInput, name: str, text: str, file: str) -> InputError:
    expected: set[str] = set()
    position = error.pos_in_stream or 0
    if isinstance(error, UnexpectedCharacters):
        expected = set(error.allowed or ())
    elif isinstance(error, UnexpectedToken):
        expected = set(error.accepts or error.expected)
        if error.token.type == "$END":
            position = len(text.rstrip())
    line = text.count("\n", 0, position) + 1
    word = re.match(r"[^\s=(),#]{1,30}|.", text[position : position + 30])
    found = repr(word[0]) if word else "end of the line"
    if word and re.search("[\ud800-\udfff]", word[0]):
        return InputError("a name holds bytes that are not UTF-8; save the file as UTF-8", file, line)
    wanted = [words for terminal, words in _TERMINAL_WORDS.items() if terminal in expected]
    column = position - text.rfind("\n", 0, position)
    cause = f"syntax error at column {column}: unexpected {found}"
    if hint := _HINTS.get(name, {}).get(text[position : position + 1]):
        return InputError(f"{cause}; {hint}", file, line)
    return InputError(f"{cause}; expected {' or '.join(wanted)}" if wanted else cause, file, line)
