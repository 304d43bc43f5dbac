"""Parameter values well outside the typical ones, where a reference may give up.

A result can hold on the typical range alone: 2**(n - 1) counts the regions of a disc
only up to n = 5, and asin(sin(x)) is x only up to π/2.
"""

import dataclasses
import functools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

import mpmath as mp
import sympy as sp

from asympt.declaration.parameter import Parameter
from asympt.declaration.sampling import typical_point
from asympt.system.time_limit import within
from asympt.verify.grid import in_doubles, moved_to
from asympt.verify.subject import DRAWS, Point, Subject

ADVICE = (
    "; if the result does not hold there, narrow the domain, and if the reference does"
    " not, set typical="
)
# With more, two points for each would multiply the cost of the check.
_MOST_PARAMETERS = 4
_NEAR, _FAR = 0.0371, 23.37
_PATIENCE_SECONDS = 2

_Outcome = TypeVar("_Outcome")


def _values(parameter: Parameter) -> list[float]:
    low, high = parameter.measured or (float(parameter.low), float(parameter.high))
    if parameter.has_typical:
        # Its author has said where the reference works; only a sign may be left unseen.
        low, high = parameter.typical
        values = [0.9 * low, 0.9 * high] if low < 0 < high else []
    elif math.isfinite(high - low):
        margin = _NEAR * min(1, high - low)
        values = [low + margin, high - margin]
    elif math.isfinite(low):
        values = [low + _NEAR, max(low, 0) + _FAR]
    else:
        values = [min(high, 0) - _FAR, high - _NEAR if math.isfinite(high) else _FAR]
    values = [float(round(v)) for v in values] if parameter.is_integer else values
    return [value for value in values if parameter.contains(sp.Rational(value))]


def _points(subject: Subject, parameters: Sequence[Parameter]) -> Iterator[Point]:
    if len(parameters) > _MOST_PARAMETERS:
        return
    conditions = subject.declaration.conditions(parameters)
    typical = [typical_point(parameters, conditions, index) for index in range(DRAWS)]
    for parameter in parameters:
        signs = {sp.sign(point[parameter]) for point in typical}
        for value in _values(parameter):
            if parameter.has_typical and sp.sign(sp.Rational(value)) in signs:
                continue
            for point in in_doubles(moved_to(typical, conditions, parameter, value)):
                yield {name: mp.mpf(number) for name, number in point.items()}


def at_outlying_points(
    subject: Subject,
    parameters: Sequence[Parameter],
    measure: Callable[[Subject, Point], _Outcome],
) -> Iterator[tuple[Point, _Outcome]]:
    """``measure`` at each outlying point where the reference is quick and repeats."""
    patience = _PATIENCE_SECONDS * max(1, subject.digits / 100) ** 2
    for point in _points(subject, parameters):
        probe = dataclasses.replace(subject, agreements=[])
        try:
            with mp.workprec(mp.mp.prec):  # A time-out may strike inside mpmath.
                outcome = within(patience, functools.partial(measure, probe, point))
        except Exception:
            continue  # The typical points have passed, and this one decides nothing.
        if probe.reference_check().passed:
            subject.agreements.extend(probe.agreements)
            yield point, outcome
