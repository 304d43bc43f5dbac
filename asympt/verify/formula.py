"""A formula's twin against its exact value, or against its defining property."""

from collections.abc import Callable
from typing import Any

import mpmath as mp

from asympt.declaration.kinds import Formula
from asympt.verify.outlying import ADVICE, at_outlying_points
from asympt.verify.report import Check
from asympt.verify.subject import Point, Subject, precision_hint, relative_error, shown


def _error_from_residual(
    subject: Subject,
    satisfies: Callable[..., Any],
    value: Any,
    point: Point,
    spare: int,
) -> Any:
    """The relative change of ``value`` that would zero the residual, by a secant."""

    def residual(candidate: Any) -> Any:
        return subject.consult(satisfies, point, candidate)

    size = abs(value) or 1
    moved = subject.repeated(
        lambda: residual(value + size / 1024), point, subject.digits, spare
    )
    with mp.extradps(spare):
        left = residual(value)
    # A residual that does not feel the value would accept any formula.
    return abs(left / (moved - left)) / 1024 if moved != left else mp.inf


def _error(subject: Subject, formula: Formula, point: Point, near: Point) -> Any:
    value = subject.twin(point)
    # Beside a removable singularity of order up to 4, that many digits cancel.
    spare = 0 if near is point else 4 * (subject.digits + 10)
    if formula.satisfies is not None:
        error = _error_from_residual(subject, formula.satisfies, value, near, spare)
    else:
        true = subject.reference(near, subject.digits, spare)
        error = relative_error(value, true)
        if near is point and bool(value) != bool(true):
            # A tiny value differs from zero if more digits repeat it; noise would move.
            again = subject.reference(point, subject.digits, 2 * subject.digits)
            error = mp.mpf(1) if abs(again - true) <= abs(true) / 2 else error
    return mp.inf if mp.isnan(error) else error


def _where_defined(subject: Subject, formula: Formula, point: Point) -> Point:
    """``point``, or its neighbour if the reference is 0/0 there, as sin(x)/x at 0."""
    try:
        if formula.satisfies is not None:
            value = subject.twin(point)
            one, other = (
                subject.consult(formula.satisfies, point, value + step)
                for step in (0, (abs(value) or 1) / mp.mpf(1024))
            )
            if abs(one - other) > 0:
                return point
        elif formula.exact and mp.isfinite(subject.consult(formula.exact, point)):
            return point
    except (ArithmeticError, ValueError):
        pass
    # Towards a typical point, so that the domain and the conditions still hold.
    inner = subject.typical_points(formula.declared())[0]
    step = mp.mpf(10) ** (-subject.digits - 10)
    whole = {p.name for p in formula.declared() if p.is_integer}
    return {
        name: value + step * (inner[name] - value) * (name not in whole)
        for name, value in point.items()
    }


def check_formula(subject: Subject, formula: Formula) -> Check:
    """The twin must agree with the reference to all the digits asked."""
    with mp.workdps(subject.digits + 20):
        pairs = [(point, point) for point in subject.typical_points(formula.declared())]
        for doubles in subject.entry.branch_points:
            point = {name: mp.mpf(value) for name, value in doubles.items()}
            pairs.append((point, _where_defined(subject, formula, point)))
        errors = [
            (_error(subject, formula, point, near), shown(point))
            for point, near in pairs
        ]
        worst, where = max(errors)
        allowed = mp.mpf(10) ** -subject.digits
        advice = precision_hint(worst)
        if worst <= allowed:
            outlying = at_outlying_points(
                subject, formula.declared(), lambda s, p: _error(s, formula, p, p)
            )
            errors += [(e, shown(point)) for point, e in outlying if mp.isfinite(e)]
            (worst, where), advice = max(errors), ADVICE
        passed = worst <= allowed
    verb = (
        "meets its defining property" if formula.satisfies else "equals the exact value"
    )
    detail = (
        f"{verb} to {subject.digits} digits" if passed else f"wrong at {where}{advice}"
    )
    return subject.check("formula", passed, detail, worst_error=float(worst))
