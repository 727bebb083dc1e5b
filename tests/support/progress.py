import contextlib


class Recorder:
    """A listener that calls `on_advance` with the title of each stage that moves on."""

    def __init__(self, on_advance):
        self._on_advance = on_advance

    @contextlib.contextmanager
    def __call__(self, title, total):
        yield lambda amount: self._on_advance(title)
