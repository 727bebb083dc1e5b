"""Runs tasks whose steps cannot be interrupted on other threads, so that the calling thread stays free for Ctrl-C."""

import threading
from collections.abc import Callable, Sequence

_SECONDS_BETWEEN_SIGNALS = 0.2  # on Windows, Ctrl-C does not end a wait that has no timeout


def run_aside(tasks: Sequence[Callable[[], None]], jobs: int, stop: Callable[[], None]) -> None:
    """Run the tasks on up to `jobs` threads, and raise the first exception of any.

    `stop` must make every task end after its present step. It is called once a task fails, and on Ctrl-C. Only after
    Ctrl-C does this function return without waiting for that step, which then cannot keep Python from exiting either.
    """
    errors: list[BaseException] = []

    def work(share: Sequence[Callable[[], None]]) -> None:
        try:
            for task in share:
                task()
        except BaseException as error:
            errors.append(error)
            stop()

    count = min(len(tasks), jobs)
    threads = [threading.Thread(target=work, args=(tasks[first::count],), daemon=True) for first in range(count)]
    try:
        for thread in threads:
            thread.start()
        for thread in threads:
            while thread.is_alive():
                thread.join(_SECONDS_BETWEEN_SIGNALS)
    finally:
        stop()
    if errors:
        try:
            raise errors[0]
        finally:
            errors.clear()  # a cycle through the traceback would keep the tasks' memory until the next collection
