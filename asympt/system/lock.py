"""One computation at a time, since SymPy, mpmath and Arb share their precision."""

import functools
import threading
from collections.abc import Callable
from typing import ParamSpec, TypeVar

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")
_LOCK = threading.RLock()


def exclusive(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """``function``, made to wait while another thread is inside one like it."""

    @functools.wraps(function)
    def locked(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Result:
        with _LOCK:
            return function(*args, **kwargs)

    return locked
