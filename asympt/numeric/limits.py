"""How far a numerical evaluation may go, in digits and in time."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

MAX_BITS = 60_000


class NoValue(ArithmeticError):
    """mpmath cannot give this value at any precision that is within reach."""


class NeedsBits(NoValue):
    """The value is lost at this precision, but a higher one may recover it."""


class Cancelled(NeedsBits):
    """A divisor has no correct digit at this precision."""


class _Expired(BaseException):
    """Not an Exception, so that no handler inside mpmath or SymPy swallows it."""


def _expire(*_: object) -> None:
    raise _Expired


@contextmanager
def cpu_limit(seconds: float) -> Iterator[None]:
    """Raise NoValue after this much CPU time, where the platform can interrupt."""
    in_main = threading.current_thread() is threading.main_thread()
    if not (in_main and hasattr(signal, "setitimer")):
        yield
        return
    handler = signal.signal(signal.SIGVTALRM, _expire)
    try:
        try:
            signal.setitimer(signal.ITIMER_VIRTUAL, max(seconds, 0.001))
            yield
        finally:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    except _Expired:
        raise NoValue("mpmath takes too long") from None
    finally:
        signal.signal(signal.SIGVTALRM, handler)
