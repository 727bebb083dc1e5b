"""Methods that users expect on netrel's objects, but whose work belongs to the layers above."""

import importlib
from typing import Any


def service(name: str) -> Any:
    """A module of `netrel.api`, found by name because nothing below it may import it."""
    return importlib.import_module(f"netrel.api.{name}")


class Displayed:
    """Shows itself in Jupyter."""

    def _repr_html_(self) -> str:
        markup: str = service("reports").notebook_markup(self)
        return markup

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        """A notebook stores this beside the HTML, and the full repr of a large result is megabytes."""
        printer.text(service("reports").notebook_text(self))
