"""The life of the process around a command: Ctrl-C, the standard streams, and the last word on the exit code."""

import contextlib
import gc
import os
import signal
import sys
import threading
from collections.abc import Iterator

from netrel.cli import exits
from netrel.model.progress import infrequent_garbage_collection

_BLAS_SPIN = "18"  # an idle thread sleeps after two to this power of processor cycles


def run() -> int:
    """Run the command that the process was started with, and return its exit code."""
    # Python's own handler would print a traceback, and first wait for a BDD operation or a solver to return.
    # A signal that the caller has chosen to ignore, as a shell does for a background job, stays ignored.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    _replace_closed_streams()
    # NumPy's idle threads would otherwise spin for a tenth of a second after it loads, on cores that have other work.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", _BLAS_SPIN)
    with infrequent_garbage_collection():
        try:
            with _native_exits_reported():
                code = _run_command()
        except BaseException as error:  # also a library's sys.exit, and a Rust extension's panic
            code = exits.report_failure(error)
        _drop_unwritable_output()
        gc.freeze()  # or Python would search all that is left for cycles, to free what the system frees anyway
    return code


def leave_to_the_collector(*values: object) -> None:
    """Keep these values from being freed piece by piece as the command ends, which takes seconds for a large design.

    They are put in a cycle, which only the garbage collector frees, and `run` stops that before the process exits.
    """
    cycle: list[object] = [values]
    cycle.append(cycle)


def _run_command() -> int:
    """Run an ordinary command line directly, and leave any other to Typer."""
    from netrel.cli.arguments.direct import read_directly
    from netrel.cli.commands import COMMANDS
    from netrel.cli.optional_imports import decline_optional_imports

    decline_optional_imports()
    name = sys.argv[1] if len(sys.argv) > 1 else None
    if name in COMMANDS:
        arguments = read_directly(COMMANDS[name].record, sys.argv[2:])
        if arguments is not None:
            return COMMANDS[name].run(arguments)
    return _run_typer(name)


def _run_typer(first_argument: str | None) -> int:
    """Run Typer, and work out the exit code anew, since Typer exits with 1 for failures as well."""
    import typer

    from netrel.cli.application import application

    try:
        application(first_argument)(prog_name="netrel")
    except SystemExit as stop:
        # Typer exits while it handles the exception that made it stop, which tells an answer from a failure.
        reason = stop.__context__
        if isinstance(reason, typer.Exit):
            return reason.exit_code
        if stop.code == exits.BAD_INPUT:  # a usage error, which Typer has explained
            return exits.BAD_INPUT
        return exits.report_failure(reason or stop)
    return exits.DONE


@contextlib.contextmanager
def interrupt_deferred() -> Iterator[None]:
    """Let Ctrl-C take effect only after the block, so that it leaves no temporary file behind."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    pressed = threading.Event()
    previous = signal.signal(signal.SIGINT, lambda number, frame: pressed.set())
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
        if pressed.is_set():
            signal.raise_signal(signal.SIGINT)


@contextlib.contextmanager
def _native_exits_reported() -> Iterator[None]:
    """OpenBLAS, CUDD and LLVM call C's exit(1) when they run out of memory, which Python never sees.

    glibc lets an exit handler be registered for a while and then withdrawn. Elsewhere this does nothing.
    """
    if not _has_glibc():
        yield
        return
    import ctypes

    finished = False

    def on_exit(argument: int | None) -> None:
        if not finished:
            with contextlib.suppress(OSError):
                exits.tell("netrel failed unexpectedly: a compiled library gave up, perhaps for lack of memory")
            os._exit(exits.INTERNAL_ERROR)

    libc = ctypes.CDLL(None)
    handler = ctypes.CFUNCTYPE(None, ctypes.c_void_p)(on_exit)
    owner = handler  # any address that is ours alone
    libc["__cxa_atexit"](handler, None, owner)
    try:
        yield
    finally:
        finished = True
        libc["__cxa_finalize"](owner)  # calls the handler, and forgets it


def _has_glibc() -> bool:
    try:
        return sys.platform == "linux" and bool(os.confstr("CS_GNU_LIBC_VERSION"))
    except (ValueError, OSError):
        return False


def _replace_closed_streams() -> None:
    """Python gives None for a stream that the caller has closed, as with `2>&-`."""
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, "w", encoding="utf-8"))  # noqa: SIM115


def _drop_unwritable_output() -> None:
    """Python would try once more at exit to write what is still buffered, complain, and change the exit code."""
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
