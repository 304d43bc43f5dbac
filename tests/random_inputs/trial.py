"""One seed: make its problem, ask asympt, and judge the answer."""

import random
import re
import traceback
import warnings
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import asympt
from asympt.system.time_limit import TimedOut

from .judge import NOT_JUDGED, REFUSED, RIGHT, WRONG, Judgement, judge
from .kinds import KINDS, kind_of
from .problem import y

TIMED_OUT, CRASHED = "timed out", "crashed"
VERDICTS = [RIGHT, REFUSED, TIMED_OUT, WRONG, CRASHED, NOT_JUDGED]
LONGEST_TEXT = 700
MOST_DRAWS = 10


class Trial(NamedTuple):
    kind: str
    verdict: str
    report: str
    # Of a right answer: its probes, and those that its conditions leave out.
    probes: int = 0
    left_out: int = 0


def make(kind, seed):
    rng = random.Random(f"{kind} {seed}")
    for _ in range(MOST_DRAWS - 1):
        # SymPy declines to build some, such as the Max of a constant that it cannot sign.
        with suppress(ValueError, TypeError, ZeroDivisionError):
            return KINDS[kind].make(rng)
    return KINDS[kind].make(rng)


def ask(problem, timeout):
    arguments = (problem.variable, problem.point, problem.terms)
    options = {
        "direction": problem.direction,
        "assumptions": problem.assumptions,
        "timeout": timeout,
    }
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", asympt.AsymptWarning)
        if problem.is_equation:
            return asympt.solve(problem.expr, y, *arguments, **options)
        return asympt.expand(problem.expr, *arguments, **options)


def run(seed, kind=None, timeout=2.0):
    kind = kind or kind_of(seed)
    problem = make(kind, seed)
    verdict, reason, left_out = _outcome(problem, timeout)
    if verdict == RIGHT:
        return Trial(kind, verdict, "", len(problem.probes), left_out)
    command = f"python -m tests.random_inputs {seed} 1 --kind {kind}"
    report = f"{verdict}: {command} | {_short(str(problem))} | {_short(reason)}"
    return Trial(kind, verdict, report)


def _short(text):
    text = re.sub(r"(\d{8})\d{24,}", r"\1...", " ".join(text.split()))
    return text if len(text) <= LONGEST_TEXT else f"{text[:LONGEST_TEXT]}..."


def _outcome(problem, timeout):
    try:
        result = ask(problem, timeout)
    except TimedOut as error:
        return Judgement(TIMED_OUT, str(error))
    except asympt.AsymptError as error:
        return Judgement(REFUSED, str(error))
    except Exception as error:
        return Judgement(CRASHED, _located(error))
    try:
        return judge(problem, result)
    except Exception as error:
        # One answer that cannot be read must not end a long run.
        return Judgement(NOT_JUDGED, f"the judge failed: {_located(error)}")


def _located(error):
    place = traceback.extract_tb(error.__traceback__)[-1]
    return f"{error!r} in {place.name}, {Path(place.filename).name}:{place.lineno}"
