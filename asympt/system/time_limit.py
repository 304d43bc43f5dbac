"""A limit on the time that a computation may take.

A watching thread raises an exception in the computing one. That needs no signal and no
child process, so it works in any thread, in a pool's worker and in a notebook. It takes
effect between two steps of Python: ``workers`` can also stop compiled code.
"""

import ctypes
import gc
import math
import numbers
import sys
import threading
from collections.abc import Callable
from types import FrameType
from typing import Generic, TypeVar

from asympt.errors import AsymptError
from asympt.system.lock import checkpoint

_Result = TypeVar("_Result")
_RETRY_SECONDS = 0.005
_REPEAT_SECONDS = 0.2
# An exception in these leaves a module half imported, or a debugger switched off.
_FRAGILE_PACKAGES = frozenset(
    ["importlib", "_frozen_importlib", "bdb", "coverage", "debugpy", "_pydevd_bundle"]
)
_FRAGILE_METHODS = frozenset(["__enter__", "__exit__", "__del__"])
_STARTING_A_THREAD = threading.Thread.start.__code__


class TimedOut(AsymptError):
    """The work was stopped at its time limit."""


class _Expired(BaseException):
    """Not an Exception, so that SymPy's own handlers let it through."""


class _Limit(Generic[_Result]):
    """One call of ``within``, as its two threads see it."""

    def __init__(self, seconds: float, enclosing: "_Limit | None") -> None:
        self.seconds, self.enclosing = seconds, enclosing
        self.is_running, self.has_struck = False, False
        self._thread = threading.get_ident()
        self._striking, self._unfinished = threading.Lock(), threading.Lock()
        self._unfinished.acquire()

    def run(self, work: Callable[[], _Result]) -> _Result:
        try:
            threading.Thread(target=self._watch, daemon=True).start()
            self.is_running = True
            return work()
        finally:
            self.is_running = False
            self._unfinished.release()
            # An exception on its way must land here. Withdrawing it instead would
            # leave Python 3.11 spinning under a profiler or a debugger.
            with self._striking:
                pass
            _let_exceptions_land()

    def is_overruled(self) -> bool:
        """Whether a limit around this one has struck."""
        outer = self.enclosing
        return outer is not None and (outer.has_struck or outer.is_overruled())

    def _watch(self) -> None:
        wait = min(self.seconds, threading.TIMEOUT_MAX)
        # Python drops an exception that lands in a finalizer, so it is sent again.
        while not self._unfinished.acquire(timeout=wait):
            wait = _RETRY_SECONDS
            with self._striking:
                if _may_strike(_frame_of(self._thread)) and self.is_running:
                    self.has_struck, wait = True, _REPEAT_SECONDS
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(
                        ctypes.c_ulong(self._thread), ctypes.py_object(_Expired)
                    )


def _frame_of(thread: int) -> FrameType | None:
    # Before Python 3.11.8, a garbage collection during this call can deadlock.
    collects = gc.isenabled()
    gc.disable()
    try:
        return sys._current_frames().get(thread)
    finally:
        if collects:
            gc.enable()


def _may_strike(frame: FrameType | None) -> bool:
    """Whether a thread is inside limited work, at a place that bears an exception."""
    if frame is None or frame.f_code.co_name in _FRAGILE_METHODS:
        return False
    while frame is not None and frame.f_code is not _Limit.run.__code__:
        package = str(frame.f_globals.get("__name__")).partition(".")[0]
        # A thread that is being started would receive the exception of its parent.
        if package in _FRAGILE_PACKAGES or frame.f_code is _STARTING_A_THREAD:
            return False
        frame = frame.f_back
    return frame is not None


def _let_exceptions_land() -> None:
    """Python delivers an exception from another thread when a function is entered."""


class _Innermost(threading.local):
    limit: _Limit | None = None


_innermost = _Innermost()


def checked_seconds(seconds: object) -> float:
    """A time limit as a float, which is infinite for None."""
    if seconds is None:
        return math.inf
    if not (isinstance(seconds, numbers.Real) and float(seconds) > 0):
        raise AsymptError(f"the timeout must be a positive number, not {seconds!r}")
    return float(seconds)


def within(
    seconds: float | None,
    work: Callable[[], _Result],
    advice: str = "ask for fewer terms, or raise the timeout",
) -> _Result:
    """``work()``, or ``TimedOut`` once ``seconds`` have passed.

    Limits nest: the work cannot catch the end of an outer one as ``TimedOut``.
    """
    if (seconds := checked_seconds(seconds)) == math.inf:
        return work()
    limit: _Limit[_Result] = _Limit(seconds, _innermost.limit)
    roll_back, tracer, profiler = checkpoint(), sys.gettrace(), sys.getprofile()
    try:
        _innermost.limit = limit
        result = limit.run(work)
        # Work that swallowed the exception may have skipped a step, so it is not trusted.
        if not limit.has_struck:
            return result
    except (_Expired, Exception):
        if not limit.has_struck:
            raise
    finally:
        _innermost.limit = limit.enclosing
    roll_back()
    # Python removes a hook in which an exception has landed.
    if tracer is not None and sys.gettrace() is None:
        sys.settrace(tracer)
    if callable(profiler) and sys.getprofile() is None:
        sys.setprofile(profiler)
    if limit.is_overruled():
        raise _Expired
    raise TimedOut(f"no result within the timeout of {seconds:g} s: {advice}")
