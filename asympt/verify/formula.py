"""A formula's twin against its exact value, or against its defining property."""

from collections.abc import Callable
from typing import Any

import mpmath as mp

from asympt.declaration.kinds import Formula, call_reference
from asympt.verify.report import Check
from asympt.verify.subject import Point, Subject, relative_error, shown


def _error_from_residual(
    subject: Subject, satisfies: Callable[..., Any], value: Any, point: Point
) -> Any:
    """The relative change of ``value`` that would zero the residual, by a secant."""

    def residual(candidate: Any) -> Any:
        return call_reference(satisfies, point, candidate)

    size = abs(value) or 1
    moved = subject.repeated(
        lambda: residual(value + size / 1024), point, subject.digits
    )
    left = residual(value)
    # A residual that does not feel the value would accept any formula.
    return abs(left / (moved - left)) / 1024 if moved != left else mp.inf


def check_formula(subject: Subject, formula: Formula) -> Check:
    """The twin must agree with the reference to all the digits asked."""
    errors = []
    points = subject.typical_points(formula.declared())
    with mp.workdps(subject.digits + 20):
        for point in points:
            value = subject.twin(point)
            if formula.satisfies is not None:
                error = _error_from_residual(subject, formula.satisfies, value, point)
            else:
                error = relative_error(value, subject.reference(point, subject.digits))
            errors.append((mp.inf if mp.isnan(error) else error, shown(point)))
        worst, where = max(errors)
        passed = worst <= mp.mpf(10) ** -subject.digits
    verb = (
        "meets its defining property" if formula.satisfies else "equals the exact value"
    )
    detail = f"{verb} to {subject.digits} digits" if passed else f"wrong at {where}"
    return subject.check("formula", passed, detail, worst_error=float(worst))
