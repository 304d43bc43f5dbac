"""A way out of mpmath's slow corners."""

import signal
from contextlib import contextmanager

from mpmath import mp


class TooSlow(BaseException):
    """Not an Exception, so that no library's handler swallows it."""


def _give_up(*_):
    raise TooSlow


@contextmanager
def cpu_limit(seconds):
    """Raise `TooSlow` after that much CPU time. Windows has no such timer."""
    if not hasattr(signal, "setitimer"):
        yield
        return
    bits, handler = mp.prec, signal.signal(signal.SIGVTALRM, _give_up)
    signal.setitimer(signal.ITIMER_VIRTUAL, seconds, 0.1)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, handler)
        mp.prec = bits
