"""Turn DOT into a picture with the Graphviz that pygraphviz carries, so that no system `dot` is needed."""

import html
import os
import subprocess
import sys

from netrel.formats.files import PathLike, extension
from netrel.model.errors import BudgetError, InputError, NetrelError

PICTURE_FORMATS = ("svg", "png", "pdf", "dot")
FONT = "Helvetica,Arial,sans-serif"
GROUP_EDGE, GROUP_FILL = "#2166ac", "#e3eef7"

# Pale to dark in one hue family, so that the order survives colour blindness and a grey printer.
_SHADES = (
    (0.75, "#b30000", "white"),
    (0.5, "#ef6548", "black"),
    (0.25, "#fdae6b", "black"),
    (0.05, "#fdd9b0", "black"),
    (0.0, "#fff5e6", "black"),
)
_MAX_PNG_INCHES = 80
_MAX_PDF_INCHES = 199  # readers refuse pages over 200
_MAX_LABEL = 40
_MAX_SECONDS = 300
_RENDER = """
import sys, pygraphviz
graph = pygraphviz.AGraph(string=sys.stdin.buffer.read().decode())
sys.stdout.buffer.write(graph.draw(format=sys.argv[1], prog=sys.argv[2], args=sys.argv[3]))
"""


def picture_format(path: PathLike, chart: bool = False) -> str:
    name = "dot" if extension(path) == "gv" else extension(path)
    if name not in PICTURE_FORMATS or (chart and name == "dot"):
        endings = (
            "a plot's name must end in .svg, .png or .pdf"
            if chart
            else "a picture's name must end in .svg, .png, .pdf or .dot"
        )
        raise InputError(endings, os.fspath(path))
    return name


def shade(activity: float) -> tuple[str, str]:
    """The fill and text colours for an activity."""
    return next(((fill, text) for least, fill, text in _SHADES if activity > least), ("white", "black"))


def shade_legend() -> list[tuple[str, str, str]]:
    """Each shade's fill, text colour and meaning, palest first."""
    tops = [1.0, *(least for least, _, _ in _SHADES)]
    steps = [(fill, text, f"to {top:g}") for top, (_, fill, text) in zip(tops, _SHADES, strict=False)]
    return [("white", "black", "0"), *reversed(steps)]


def text_label(*lines: str, limit: int = _MAX_LABEL) -> str:
    """A plain Graphviz label in which nothing is markup, an escape or an entity."""
    import graphviz

    short = [line if len(line) <= limit else f"{line[:12]}…{line[13 - limit :]}" for line in lines]
    literal = (printable(line).replace("&", "&amp;").replace("\\", "\\\\") for line in short)
    label: str = graphviz.nohtml("\\n".join(literal))
    return label


def html_text(text: str) -> str:
    """Text for use inside an HTML-like label."""
    return html.escape(printable(text)).replace("\\", "\\\\").replace("&#x27;", "'")


def printable(text: str) -> str:
    if text.isprintable():
        return text
    return "".join(letter if letter.isprintable() else "\N{REPLACEMENT CHARACTER}" for letter in text)


def render(dot: str, format: str, layout: str = "dot") -> bytes:
    return dot.encode() if format == "dot" else run_graphviz(dot, format, layout)


def run_graphviz(dot: str, format: str, layout: str) -> bytes:
    """Lay out in a child process: C code there can be stopped, and its font warnings stay off the terminal."""
    inches = {"png": _MAX_PNG_INCHES, "pdf": _MAX_PDF_INCHES}.get(format)
    command = [sys.executable, "-P", "-c", _RENDER, format, layout, f"-Gsize={inches}" if inches else ""]
    environment = {"SOURCE_DATE_EPOCH": "0", **os.environ}  # keeps the time of day out of a PDF
    try:
        done = subprocess.run(command, input=dot.encode(), capture_output=True, env=environment, timeout=_MAX_SECONDS)
    except subprocess.TimeoutExpired:
        raise BudgetError(f"Graphviz found no layout in {_MAX_SECONDS} s; write a .dot file instead") from None
    if done.returncode or not done.stdout:
        reason = done.stderr.decode(errors="replace").strip().rpartition("\n")[2] or f"exit code {done.returncode}"
        raise NetrelError(f"Graphviz could not draw the picture ({reason}); write a .dot file instead")
    return done.stdout
