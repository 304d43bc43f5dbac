"""Every coefficient of a series against the exact function, along a ladder of points.

At order k, (exact − terms before k)/(term k) must tend to 1. Taking the later terms
away too leaves the error of coefficient k alone, which is what is measured here.
"""

import functools
import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import mpmath as mp

from asympt.declaration.kinds import AsymptoticSeries
from asympt.emit.twin import fresh_scale, fresh_twin
from asympt.errors import AsymptError, CheckFailed
from asympt.system.time_limit import within
from asympt.verify.ladder import FAR_ENOUGH, Rung, beyond, ladder
from asympt.verify.outlying import ADVICE, at_outlying_points
from asympt.verify.report import Check, Curves
from asympt.verify.subject import Point, Subject, precision_hint, shown

_TOLERANCE = 1e-9
# A check that could not see an error of this size in a coefficient decides nothing.
_COARSEST = 0.02
_MOST_GUARD_TERMS = 10
_PATIENCE_SECONDS = 20
# Nearer than this, a remainder may still be climbing towards its true size.
_SETTLED_DISTANCE = 2**14


@dataclass(frozen=True)
class _Sample:
    rung: Rung
    exact: Any
    coefficients: Sequence[Any]
    monomials: Sequence[Any]
    remainder: Any


def _sample(subject: Subject, order: int, rung: Rung, digits: int) -> _Sample:
    point = rung.point
    exact = subject.reference(point, digits, rung.lost_digits)
    with mp.workdps(digits + 10):
        coefficients = subject.twin(point, "_coefficients")
        if len(coefficients) != order + 1:
            raise CheckFailed(
                f"the code has {len(coefficients)} terms, not {order + 1}"
            )
        monomials, total = subject.monomials(point), subject.twin(point)
        terms = [c * m for c, m in zip(coefficients, monomials, strict=False)]
        if abs(total - mp.fsum(terms)) > mp.fsum(terms, absolute=True) * mp.mpf(10) ** (
            rung.extra_digits // 2 - digits
        ):
            raise CheckFailed("the generated function is not the sum of its terms")
        return _Sample(rung, exact, coefficients, monomials, exact - total)


def _at_zero(ts: Sequence[Any], values: Sequence[Any]) -> Any:
    """The polynomial through the points, at 0 (Neville)."""
    row = list(values)
    for span in range(1, len(ts)):
        row = [
            (ts[i + span] * row[i] - ts[i] * row[i + 1]) / (ts[i + span] - ts[i])
            for i in range(len(row) - 1)
        ]
    return row[0]


def _without_later_terms(
    subject: Subject, series: AsymptoticSeries, far: _Sample
) -> tuple[Any, Any]:
    """The remainder less some further terms, and the size of what is then left.

    Terms such as log(log(x))/log(x) and 1/log(x) never lie far apart, so the last
    coefficients show only once their neighbours in the scale are removed.
    """
    point, last = far.rung.point, abs(far.monomials[-2])
    for order in range(series.order + 1, series.order + _MOST_GUARD_TERMS + 1):
        arguments = [point[p.name] for p in series.derive(order).parameters]
        size = abs(fresh_scale(series, order)(*arguments)[-1])
        if size <= FAR_ENOUGH * last:
            break
    longer = fresh_twin(series, order)[series.name]
    later = longer(*arguments) - longer(*arguments, order=series.order)
    return far.remainder - later, size


def _coefficient_errors(
    subject: Subject, series: AsymptoticSeries, samples: Sequence[_Sample]
) -> list[tuple[Any, Any]]:
    """For each coefficient: its relative error, and the least that could be seen."""
    far = samples[-1]
    sizes = [abs(c) for c in far.coefficients if c] or [mp.mpf(1)]
    is_short = far.rung.gap > FAR_ENOUGH
    is_constant = series.variable.name not in subject.entry.coefficient_parameters
    extrapolate = (
        is_short and subject.entry.is_geometric and is_constant and series.order > 0
    )
    remainder, left = far.remainder, abs(far.monomials[-1])
    if is_short and not extrapolate:
        remainder, left = _without_later_terms(subject, series, far)
    errors = []
    for k, coefficient in enumerate(far.coefficients):
        if extrapolate:
            ts = [s.monomials[1] / s.monomials[0] for s in samples]
            values = [s.remainder / s.monomials[k] for s in samples]
            error = _at_zero(ts, values)
            noise = 10 * abs(error - _at_zero(ts[1:], values[1:]))
        else:
            error = remainder / far.monomials[k]
            noise = 100 * max(sizes) * left / abs(far.monomials[k]) * is_short
        size = abs(coefficient) or min(sizes)
        errors.append((abs(error) / size, max(_TOLERANCE, noise / size)))
    return errors


def _observed_order(
    subject: Subject, order: int, samples: Sequence[_Sample]
) -> float | None:
    """The slope of the remainder, in units that give the first omitted term order + 1."""
    near, far = samples[-2:]
    noise = mp.mpf(10) ** (10 - subject.digits)
    if any(
        abs(s.remainder) <= noise * abs(s.monomials[-1]) or not s.monomials[-1]
        for s in (near, far)
    ):
        return None  # The sum is exact.

    def fall(size: Callable[[_Sample], Any]) -> Any:
        return mp.log(
            abs(size(far) / far.monomials[0] * near.monomials[0] / size(near))
        )

    return float(
        (order + 1) * fall(lambda s: s.remainder) / fall(lambda s: s.monomials[-1])
    )


def _curves(series: AsymptoticSeries, samples: Sequence[_Sample]) -> Curves:
    def error(sample: _Sample, k: int) -> float:
        pairs = zip(
            sample.coefficients[k + 1 :], sample.monomials[k + 1 :], strict=False
        )
        left = sample.remainder + mp.fdot(pairs)
        return float(mp.log10(abs(left / sample.exact))) if sample.exact else 0.0

    name, limit = series.variable.name, series.point
    axis = (
        f"|{name}|"
        if limit.is_infinite
        else f"1/|{name}|"
        if limit == 0
        else f"1/|{name} - {limit}|"
    )
    return Curves(
        axis,
        [float(mp.log10(sample.rung.distance)) for sample in samples],
        [[error(s, k) for s in samples] for k in range(series.order + 1)],
    )


def _outgrows_its_order(
    subject: Subject, series: AsymptoticSeries, samples: Sequence[_Sample]
) -> bool:
    """Whether the remainder over its stated size keeps rising, as fast as a logarithm.

    A term is then missing that lies too far below the last to disturb its coefficient.
    """
    far = samples[-1].rung
    if series.ladder or len(samples) < 4 or far.distance < _SETTLED_DISTANCE:
        return False

    def share(sample: _Sample) -> Any:
        return abs(sample.remainder / sample.monomials[-1])

    slopes = [
        (share(b) - share(a)) / mp.log(b.rung.distance / a.rung.distance)
        for a, b in itertools.pairwise(samples)
    ]
    if share(samples[-1]) < 1.5 * share(samples[0]) or not all(
        0 < 0.9 * a <= b for a, b in itertools.pairwise(slopes)
    ):
        return False
    # An oscillating factor can rise over four rungs by chance, but not over ten.
    digits = subject.digits + far.extra_digits
    rungs = [beyond(subject, series, far, 1 + mp.mpf(k) / 8) for k in range(1, 7)]
    further = [samples[-1], *(_sample(subject, series.order, r, digits) for r in rungs)]
    return all(share(a) < share(b) for a, b in itertools.pairwise(further))


def _is_drowned(sample: _Sample) -> bool:
    """Whether a reference that cancels could have left only zero or noise here."""
    total = sample.exact - sample.remainder
    return bool(
        abs(sample.monomials[0]) < 1e-300 and abs(sample.remainder) > abs(total) / 2
    )


def _along(
    subject: Subject, series: AsymptoticSeries, others: Point, **options: bool
) -> list[_Sample]:
    return [
        _sample(subject, series.order, rung, subject.digits + rung.extra_digits)
        for rung in ladder(subject, series, others, **options)
    ]


def _has_lower_side(subject: Subject, series: AsymptoticSeries, others: Point) -> bool:
    """Whether the code also gives values just below a limit inside the domain."""
    variable = series.declared()[0]
    if series.ladder or not variable.low < series.point < variable.high:
        return False
    point = ladder(subject, series, others, from_below=True)[-1].point
    return not any(map(mp.im, subject.monomials(point)))


def _samples_by_draw(
    subject: Subject, series: AsymptoticSeries
) -> Iterator[tuple[str, list[_Sample]]]:
    """Along the far ladder or, once the reference has given up there, the near one.

    Each list comes with the words that say where it was taken.
    """

    def at(others: Point) -> str:
        return f" at {shown(others)}" * bool(others)

    near, cancels, parameters = False, False, series.declared()[1:]
    patience = _PATIENCE_SECONDS * max(1, subject.digits / 100) ** 2
    points = subject.typical_points(parameters)
    draws = [(others, False) for others in points]
    draws += [(points[0], True)] * _has_lower_side(subject, series, points[0])
    for others, from_below in draws:
        along = functools.partial(
            _along, subject, series, others, from_below=from_below
        )
        recorded = len(subject.agreements)
        try:
            seconds = None if near or series.ladder else patience
            samples = within(
                seconds, functools.partial(along, near=near, cancels=cancels)
            )
        except (
            AsymptError,
            mp.libmp.NoConvergence,
            OverflowError,
            TypeError,
            ValueError,
        ) as error:
            if near or series.ladder or isinstance(error, CheckFailed):
                raise
            near = True
            del subject.agreements[recorded:]
            samples = along(near=near)
        is_lost = _is_drowned(samples[-1]) or any(
            shortfall > 1 for shortfall, _ in subject.agreements[recorded:]
        )
        if is_lost and not (cancels or series.ladder):
            near = cancels = True
            del subject.agreements[recorded:]
            samples = along(near=near, cancels=cancels)
        side = (
            f" for {series.variable} < {series.point}; if the series holds on one side"
            " only, end the domain at its limit"
        )
        yield at(others) + side * from_below, samples
    if near or series.ladder:
        return
    for others, samples in at_outlying_points(
        subject, parameters, lambda probe, others: _along(probe, series, others)
    ):
        if samples[-1].rung.gap <= FAR_ENOUGH and not _is_drowned(samples[-1]):
            yield at(others) + ADVICE, samples


def _first_fault(
    subject: Subject,
    series: AsymptoticSeries,
    samples: Sequence[_Sample],
    errors: Sequence[tuple[Any, Any]],
) -> str:
    far = samples[-1]
    noise = mp.mpf(10) ** (5 - subject.digits)
    if not far.monomials[-1]:
        size = mp.fdot(map(abs, far.coefficients), map(abs, far.monomials))
        is_exact = abs(far.remainder) <= noise * size
        return (
            "" if is_exact else "the sum has no remainder, yet is not the exact value"
        )
    for k, (error, visible) in enumerate(errors):
        if not error <= min(visible, _COARSEST):
            return f"coefficient {k} is wrong"
        if visible > _COARSEST:
            return f"undecided: the ladder is too short to see coefficient {k}"
    is_seen = abs(far.remainder) > noise * abs(far.monomials[-1])
    if is_seen and _outgrows_its_order(subject, series, samples):
        return f"the remainder is larger than stated: a term after {series.order} is missing"
    return ""


def _rounding_hint(samples: Sequence[_Sample]) -> str:
    """Rounding shifts the value by much the same share at every distance."""
    near, far = (abs(s.remainder / (s.exact or 1)) for s in samples[-2:])
    return precision_hint(far) if far / 5 < near < 5 * far else ""


def check_truncation(subject: Subject, series: AsymptoticSeries) -> Check:
    """Each coefficient, at each draw of the parameters and on each side of the limit."""
    worst, coarsest, orders, fault, curves = mp.mpf(0), 0.0, [], "", None
    for where, samples in _samples_by_draw(subject, series):
        with mp.workdps(subject.digits + samples[-1].rung.extra_digits + 10):
            errors = _coefficient_errors(subject, series, samples)
            orders.append(_observed_order(subject, series.order, samples))
            curves = curves or _curves(series, samples)
            fault = _first_fault(subject, series, samples, errors)
        worst = max(worst, *(error for error, _ in errors))
        coarsest = max(coarsest, *(float(visible) for _, visible in errors))
        if fault:
            fault += where + _rounding_hint(samples)
            break
    observed = min((order for order in orders if order is not None), default=None)
    seen = (
        f"coefficients 0 to {series.order} hold; an error of {coarsest:.0e} would show"
    )
    return subject.check(
        "truncation",
        not fault,
        fault or seen,
        worst_error=float(worst),
        observed_order=observed,
        expected_order=series.order + 1,
        curves=curves,
    )


def check_bound(subject: Subject, series: AsymptoticSeries) -> Check:
    """The proved bound: it must hold near and far, and be the size of the next term."""
    variable, largest = series.declared()[0], mp.mpf(0)
    for others in subject.typical_points(series.declared()[1:]):
        far = ladder(subject, series, others)[-1]
        near = [{variable.name: mp.mpf(v)} | others for v in variable.typical]
        digits = subject.digits + far.extra_digits
        for point in [*near, far.point]:
            exact = subject.reference(point, digits)
            with mp.workdps(digits):
                for k in range(series.order + 1):
                    bound = subject.twin(point, "_bound", order=k)
                    share = abs(exact - subject.twin(point, order=k)) / bound
                    is_loose = point is far.point and not abs(share - 1) < _TOLERANCE
                    if is_loose or not share <= 1:
                        detail = (
                            f"at order {k} and {shown(point)} it is not the next term"
                        )
                        return subject.check("bound", False, detail, claim="proved")
                    largest = max(largest, share)
    detail = f"the remainder stays within the next term at orders 0 to {series.order}"
    return subject.check("bound", largest > 0, detail, claim="proved")
