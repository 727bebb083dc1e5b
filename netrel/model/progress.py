"""Long work says how far it has come. Nothing is shown unless a caller listens."""

import contextlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from contextvars import ContextVar

Advance = Callable[[float], None]
Listener = Callable[[str, float | None], AbstractContextManager[Advance]]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


def stage(title: str, total: float | None = None) -> AbstractContextManager[Advance]:
    """Gives a function to call with each amount of `total` that is done."""
    listener = _listener.get()
    return listener(title, total) if listener else contextlib.nullcontext(lambda amount: None)


@contextlib.contextmanager
def listening(listener: Listener) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
