"""A limit on a search in calls of Python functions, so that the clock decides nothing."""

import inspect
import sys
from collections.abc import Callable
from types import FrameType
from typing import Any, TypeVar

from sympy.core.cache import clear_cache

from asympt.system.lock import checkpoint

_Result = TypeVar("_Result")
# Work that a process does only once is free, and must not be left half done.
_DONE_ONCE = frozenset(["_find_and_load", "_create_lookup_table", "add_formulae"])


class _Exhausted(BaseException):
    """Not an Exception, so that SymPy's own handlers let it through."""


def within_calls(most: int, search: Callable[[], _Result]) -> _Result | None:
    """``search()``, or None if it needs more than ``most`` calls.

    The count takes this thread's trace hook, so a debugger does not stop inside.
    """
    left, is_paused = most, False

    def resume(_frame: FrameType, event: str, _argument: object) -> Any:
        nonlocal is_paused
        is_paused = event != "return"
        return resume

    def count(frame: FrameType, _event: str, _argument: object) -> Any:
        nonlocal left, is_paused
        if is_paused:
            return None
        if frame.f_code.co_name in _DONE_ONCE:
            is_paused, frame.f_trace_lines = True, False
            return resume
        left -= 1
        # Python would drop an exception in a finalizer or a generator's clean-up.
        if left < 0 and not _may_be_clean_up(frame):
            raise _Exhausted
        return None

    # With what SymPy remembers, a second try would get further than the first.
    clear_cache()
    hook, roll_back = sys.gettrace(), checkpoint()
    try:
        sys.settrace(count)
        result = search()
    except _Exhausted:
        roll_back()
        return None
    finally:
        sys.settrace(hook)
    return result if left >= 0 else None


def _may_be_clean_up(frame: FrameType) -> bool:
    code = frame.f_code
    is_generator = bool(code.co_flags & inspect.CO_GENERATOR)
    return is_generator or code.co_name in ("__del__", "__exit__", "remove", "_remove")
