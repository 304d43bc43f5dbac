"""Work in a child process, so that a timeout also stops compiled code."""

import multiprocessing
import os
import signal
import sys
import time
import warnings
from collections.abc import Callable, Generator, Iterator
from multiprocessing.connection import Connection
from typing import Any

from asympt.errors import AsymptError, AsymptWarning, CheckFailed
from asympt.system.time_limit import TimedOut

_START_METHOD = "fork" if sys.platform == "linux" else "spawn"
_GRACE_SECONDS = 5
_SHARE_OF_MEMORY = 0.5


def _limit_child(seconds: float) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    sys.set_int_max_str_digits(0)
    if sys.platform == "linux":
        import resource

        # The child must end even if its parent is killed first.
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.alarm(int(min(seconds, 1e8)) + _GRACE_SECONDS)
        memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
        soft, hard = resource.getrlimit(resource.RLIMIT_DATA)
        if soft == resource.RLIM_INFINITY:
            limit = int(memory * _SHARE_OF_MEMORY)
            resource.setrlimit(resource.RLIMIT_DATA, (limit, hard))


def _serve(pipe: Connection, seconds: float, work: Callable[[], Iterator[Any]]) -> None:
    _limit_child(seconds)

    def relay(message: object, category: type, *_: object, **__: object) -> None:
        if issubclass(category, AsymptWarning):
            pipe.send(("warning", str(message)))

    warnings.showwarning = relay
    try:
        for result in work():
            pipe.send(("result", result))
        pipe.send(("end", None))
    except AsymptError as error:
        pipe.send(
            ("failed" if isinstance(error, CheckFailed) else "refused", str(error))
        )
    except MemoryError:
        pipe.send(("refused", "the work needs too much memory"))
    # Input is arbitrary mathematics, on which SymPy and mpmath fail in many ways.
    except Exception as error:
        cause = f"{type(error).__name__}: {str(error).strip():.200}"
        pipe.send(("refused", f"this input is not supported ({cause})"))


def results_within(
    seconds: float, work: Callable[[], Iterator[Any]], advice: str
) -> Generator[Any, None, None]:
    """What ``work()`` yields, until it ends or ``seconds`` have passed."""
    context = multiprocessing.get_context(_START_METHOD)
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=_serve, args=(sender, seconds, work), daemon=True)  # type: ignore[attr-defined]
    end = time.monotonic() + seconds
    child.start()
    sender.close()
    try:
        while (left := end - time.monotonic()) > 0:
            if not receiver.poll(min(left, 3600)):
                continue
            try:
                kind, value = receiver.recv()
            except EOFError:
                raise AsymptError(
                    "the work was killed, perhaps out of memory"
                ) from None
            if kind == "end":
                return
            if kind == "result":
                yield value
            elif kind == "warning":
                warnings.warn(value, AsymptWarning, stacklevel=1)
            else:
                raise (CheckFailed if kind == "failed" else AsymptError)(value)
        raise TimedOut(f"timed out after {seconds:g} s: {advice}")
    finally:
        child.kill()
        child.join()
        receiver.close()
