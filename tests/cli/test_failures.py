"""Exit 1 only ever means "no": full disks, closed pipes, faults in netrel and Ctrl-C all end otherwise."""

import os
import platform
import signal
import subprocess
import sys
import textwrap

import pytest

from tests.support.files import EXAMPLES

resource = pytest.importorskip("resource")

ADDER = EXAMPLES / "full_adder.nrl"
ANSWER_IS_NO = ["analyze", ADDER, "--max-error", 0]
CONVERT = ["convert", ADDER, "-o", "out.v"]

needs_full_device = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no /dev/full")


@pytest.fixture
def command(tmp_path):
    """Run netrel as its installed script does, in an empty folder, after some lines of Python."""

    def start(arguments, first="", environment=None, **streams):
        lines = [
            "import os, signal, sys",
            "signal.signal(signal.SIGINT, signal.default_int_handler)",  # also if the tests run in the background
            textwrap.dedent(first),
            "from netrel.cli import main",
            "main()",
        ]
        return subprocess.run(
            [sys.executable, "-c", "\n".join(lines), *map(str, arguments)],
            cwd=tmp_path,
            env={**os.environ, "NETREL_TRACEBACK": "", **(environment or {})},
            text=True,
            timeout=300,
            **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **streams},
        )

    return start


def on_import(module, statement):
    return f"""
        class Hook:
            def find_spec(self, name, path, target=None):
                if name == {module!r}:
                    {statement}
        sys.meta_path.insert(0, Hook())
    """


def assert_one_line_and_70(done, words):
    assert done.returncode == 70
    assert len(done.stderr.splitlines()) == 1
    assert words in done.stderr


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "code"), [(CONVERT, 0), (["--help"], 0), (ANSWER_IS_NO, 1), (["analyze", "--wrong"], 2), ([], 2)]
)
def test_answers_keep_their_exit_codes(command, arguments, code):
    assert command(arguments).returncode == code


@pytest.mark.parametrize("error", [EOFError(), OSError(28, "No space"), ValueError("two\nlines"), RecursionError()])
def test_an_unexpected_error_is_one_line_and_exit_70(run, monkeypatch, error):
    def fail(*arguments):
        raise error

    monkeypatch.setattr("netrel.formats.registry.read", fail)
    done = run(*CONVERT)
    assert (done.code, done.out, len(done.err.splitlines())) == (70, "", 1)
    assert type(error).__name__ in done.err
    monkeypatch.setenv("NETREL_TRACEBACK", "1")
    assert "in fail" in run(*CONVERT).err


def test_a_failure_in_a_worker_thread_exits_70(run, monkeypatch):
    from netrel.engines.runtime import workers

    def fail(group):
        raise ZeroDivisionError

    on_threads = workers._on_threads
    monkeypatch.setattr(workers, "_on_threads", lambda task, groups, jobs: on_threads(fail, groups, jobs))
    done = run("analyze", ADDER, "--engine", "sample", "--jobs", 2)
    assert (done.code, "ZeroDivisionError" in done.err) == (70, True)


def test_a_report_that_fails_leaves_no_file(run, monkeypatch):
    monkeypatch.setattr("netrel.views.presentation.report", lambda *arguments: 1 / 0)
    assert (run(*CONVERT).code, os.listdir()) == (70, [])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("module", "arguments"), [("typer", ["--help"]), ("netrel.cli.commands", CONVERT), ("lark", CONVERT)]
)
@pytest.mark.parametrize("statement", ["raise ImportError('broken')", "sys.exit('broken')"])
def test_a_failure_at_import_exits_70(command, module, arguments, statement):
    assert_one_line_and_70(command(arguments, on_import(module, statement)), "broken")


@pytest.mark.slow
def test_a_failure_while_options_are_parsed_exits_70(command):
    first = """
        import typer
        def fail(*arguments):
            raise EOFError
        typer.echo = fail
    """
    assert command(["--version"], first).returncode == 70


@pytest.mark.slow
@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="only glibc lets the exit be caught")
def test_a_compiled_library_that_calls_exit_1_exits_70(command):
    done = command(CONVERT, on_import("lark", "import ctypes; ctypes.CDLL(None).exit(1)"))
    assert_one_line_and_70(done, "compiled library")


@pytest.mark.slow
@needs_full_device
@pytest.mark.parametrize("arguments", [ANSWER_IS_NO, [*CONVERT, "--json"], ["--help"], ["--version"]])
def test_a_full_standard_output_exits_70(command, arguments):
    with open("/dev/full", "w") as full:
        assert_one_line_and_70(command(arguments, stdout=full), "No space left")


@pytest.mark.slow
@needs_full_device
def test_a_full_standard_error_keeps_the_exit_code(command):
    with open("/dev/full", "w") as full:
        assert command(["analyze", "missing.v"], stderr=full).returncode == 2


@pytest.mark.slow
@pytest.mark.parametrize("arguments", [CONVERT, ["--help"]])
def test_a_closed_pipe_ends_quietly_with_141(command, arguments):
    reading, writing = os.pipe()
    os.close(reading)
    with open(writing, "w") as pipe:
        done = command(arguments, stdout=pipe)
    assert (done.returncode, done.stderr) == (141, "")


@pytest.mark.slow
def test_closed_streams_do_no_harm(command, tmp_path):
    done = command(["analyze", ADDER, "--csv", "table.csv"], preexec_fn=lambda: os.closerange(1, 3))
    assert (done.returncode, os.listdir(tmp_path)) == (0, ["table.csv"])


@pytest.mark.slow
def test_a_disk_that_fills_keeps_the_old_file(command, tmp_path):
    (tmp_path / "out.v").write_text("old")
    first = "import resource; sys.dont_write_bytecode = True; resource.setrlimit(resource.RLIMIT_FSIZE, (20, 20))"
    done = command(CONVERT, first)
    assert (done.returncode, "out.v: cannot write the file" in done.stderr) == (2, True)
    assert (os.listdir(tmp_path), (tmp_path / "out.v").read_text()) == (["out.v"], "old")


@pytest.mark.slow
@pytest.mark.parametrize("module", ["netrel.cli.process", "netrel.cli.exits", "typer", "lark"])
def test_ctrl_c_during_start_up_prints_nothing(command, tmp_path, module):
    arguments = ["--help"] if module == "typer" else CONVERT
    done = command(arguments, on_import(module, "signal.raise_signal(signal.SIGINT)"))
    assert done.returncode in (130, -signal.SIGINT)
    assert (done.stdout, done.stderr, os.listdir(tmp_path)) == ("", "", [])


@pytest.mark.slow
def test_ctrl_c_during_a_proof_prints_nothing(command):
    first = """
        import subprocess, netrel.gates.verification
        from pysat.examples.genhard import PHP
        from pysat.solvers import Solver

        def solve_for_ever(*arguments):
            solver = Solver(bootstrap_with=PHP(20).clauses)
            subprocess.Popen(["sh", "-c", f"sleep 0.3; kill -INT {os.getpid()}"])
            solver.solve_limited()

        netrel.gates.verification.verify = solve_for_ever
    """
    done = command(["verify", ADDER, ADDER], first)
    assert done.returncode in (130, -signal.SIGINT)
    assert (done.stdout, done.stderr) == ("", "")


@pytest.mark.slow
def test_a_damaged_font_cache_does_not_stop_a_plot(command, tmp_path):
    from matplotlib.font_manager import FontManager

    (tmp_path / f"fontlist-v{FontManager.__version__}.json").write_text('{"cut sh')
    done = command(["analyze", ADDER, "--plot", "plot.svg"], environment={"MPLCONFIGDIR": str(tmp_path)})
    assert (done.returncode, "<svg" in (tmp_path / "plot.svg").read_text()) == (0, True)


@pytest.mark.slow
def test_ctrl_c_while_writing_leaves_whole_files_only(command, tmp_path):
    done = command(CONVERT, "os.fsync = lambda descriptor: signal.raise_signal(signal.SIGINT)")
    assert (done.returncode, done.stderr, os.listdir(tmp_path)) == (-signal.SIGINT, "", ["out.v"])
    assert "endmodule" in (tmp_path / "out.v").read_text()
