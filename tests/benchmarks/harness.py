"""What a benchmark module reports, and how it takes a time."""

import math
import time
from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    """One measurement. ``value`` is None, and ``remark`` says why, if it is skipped."""

    label: str
    value: float | None
    unit: str = "s"
    at_most: float | None = None
    at_least: float | None = None
    remark: str = ""


def best_time(work, repeats=3):
    """The shortest wall-clock time of ``work()``, in seconds."""
    best = math.inf
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        best = min(best, time.perf_counter() - start)
    return best
