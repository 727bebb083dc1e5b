"""Keep the LALR tables of a grammar in the cache, since making them takes longer than reading a small netlist.

Lark's own cache is a pickle, which could run any code. This stores the plain data that lark writes into a stand-alone
parser. `Lark.load` takes that data in place of a file, but its form is not documented. So if loading fails, the tables
are made afresh.
"""

import contextlib
from typing import Any

from lark import Lark, Transformer
from lark.grammar import Rule
from lark.lexer import TerminalDef

from netrel.formats.caching import cached


def cached_parser(grammar: str, transformer: Transformer[Any, Any]) -> Lark:
    """Return the LALR parser of a grammar's text, which applies the transformer as it goes."""

    def tables() -> Any:
        return Lark(grammar, parser="lalr").memo_serialize([TerminalDef, Rule])

    with contextlib.suppress(Exception):
        data, memo = cached(["parser", grammar], tables, _with_numbered_keys)
        data["options"] = data["options"] | {"transformer": transformer}
        return Lark.load({"data": data, "memo": memo})
    return Lark(grammar, parser="lalr", transformer=transformer)


def _with_numbered_keys(stored: Any) -> Any:
    """JSON has made text of the numbers by which lark looks up its rules, states and tokens."""
    data, memo = stored
    table = data["parser"]["parser"]
    table["tokens"] = _by_number(table["tokens"])
    table["states"] = {state: _by_number(actions) for state, actions in _by_number(table["states"]).items()}
    return data, _by_number(memo)


def _by_number(by_text: dict[str, Any]) -> dict[int, Any]:
    return {int(key): value for key, value in by_text.items()}
