"""A limit on the time that a computation may take."""

import ctypes
import math
import threading
from collections.abc import Callable
from typing import TypeVar

from asympt.errors import AsymptError

_Result = TypeVar("_Result")
_REPEAT_SECONDS = 0.2


class _Expired(BaseException):
    """Not an Exception, so that SymPy's own handlers let it through."""


def _raise_in(thread: int, error: type[BaseException] | None) -> None:
    pending = ctypes.py_object(error) if error else None
    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), pending)


def within(seconds: float | None, work: Callable[[], _Result]) -> _Result:
    """``work()``, or an error once ``seconds`` have passed. It works in any thread."""
    if seconds is None or seconds == math.inf:
        return work()
    if not (isinstance(seconds, int | float) and seconds > 0):
        raise AsymptError(f"the timeout must be a positive number, not {seconds!r}")
    thread, lock, done = threading.get_ident(), threading.Lock(), threading.Event()

    def watch() -> None:
        wait = min(seconds, threading.TIMEOUT_MAX)
        # Python drops an error that lands in a finalizer, so it is sent until it acts.
        while not done.wait(wait):
            with lock:
                if not done.is_set():
                    _raise_in(thread, _Expired)
            wait = _REPEAT_SECONDS

    try:
        try:
            threading.Thread(target=watch, daemon=True).start()
            return work()
        finally:
            with lock:
                done.set()
                _raise_in(thread, None)
    except _Expired:
        done.set()
        raise AsymptError(
            f"no result within the timeout of {seconds:g} s: ask for fewer terms, or"
            " raise the timeout"
        ) from None
