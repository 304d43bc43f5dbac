"""Running tasks in processes of their own, so that none can disturb another."""

import multiprocessing
import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from multiprocessing.connection import Connection, wait
from typing import Any, TypeVar

from asympt.errors import AsymptError

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")


def available_cores() -> int:
    """The number of cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _end_with_parent() -> None:
    if (parent := multiprocessing.parent_process()) is not None:
        parent.join()
        os._exit(1)


def _work(function: Callable[[Any], Any], task: object, pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent decides.
    threading.Thread(target=_end_with_parent, daemon=True).start()
    try:
        pipe.send(function(task))
    except AsymptError as error:
        pipe.send(type(error)(str(error)))


def run_each(
    function: Callable[[_Task], _Result],
    tasks: Sequence[_Task],
    jobs: int | None = None,
    timeout: float | None = None,
) -> Iterator[tuple[_Task, _Result | AsymptError]]:
    """Each task with its result, or the error that ended it, as they finish."""
    # A fork inherits SymPy, which takes a new process about a second to import.
    context: Any = multiprocessing.get_context(
        "fork" if sys.platform == "linux" else "spawn"
    )
    waiting, limit = list(reversed(tasks)), jobs or available_cores()
    running: dict[Any, tuple[_Task, Any, float]] = {}
    try:
        while waiting or running:
            while waiting and len(running) < limit:
                receiver, sender = context.Pipe(duplex=False)
                task = waiting.pop()
                process = context.Process(target=_work, args=(function, task, sender))
                with warnings.catch_warnings(
                    action="ignore", category=DeprecationWarning
                ):
                    process.start()
                running[receiver] = task, process, time.monotonic()
                sender.close()
            ready = wait(list(running), timeout=0.5)
            for receiver, (task, process, start) in list(running.items()):
                if receiver in ready:
                    result = _receive(receiver, process)
                elif timeout is not None and time.monotonic() - start > timeout:
                    result = AsymptError(f"not finished after {timeout:g} s")
                else:
                    continue
                _stop(receiver, running.pop(receiver)[1])
                yield task, result
    finally:
        for receiver, (_, process, _) in running.items():
            _stop(receiver, process)


def _receive(receiver: Connection, process: Any) -> Any:
    try:
        return receiver.recv()
    except (EOFError, OSError):
        process.join()
        return AsymptError(f"the worker process ended with status {process.exitcode}")


def _stop(receiver: Connection, process: Any) -> None:
    process.kill()
    process.join()
    receiver.close()
