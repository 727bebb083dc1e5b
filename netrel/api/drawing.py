"""Pictures."""

from netrel.api.reliability import analyze
from netrel.formats.files import PathLike, write_files
from netrel.gates.analysis import Analysis
from netrel.gates.hardening import Hardening
from netrel.model.netlist import Netlist
from netrel.views import schematic
from netrel.views.rendering import picture_format


def draw(subject: Netlist | Analysis | Hardening, path: PathLike) -> None:
    """Write a diagram as .svg, .png, .pdf or .dot. A bare netlist is first analysed with the defaults."""
    write_files({path: picture_of(subject, picture_format(path))[0]})


def picture_of(subject: Netlist | Analysis | Hardening, format: str) -> tuple[bytes, str | None]:
    """The picture, and a note if it shows only a part."""
    if isinstance(subject, Hardening):
        return schematic.picture(schematic.of_hardening(subject), format)
    analysis = analyze(subject) if isinstance(subject, Netlist) else subject
    return schematic.picture(schematic.of_analysis(analysis), format)
