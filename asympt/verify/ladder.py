"""Points that approach a series' limit until its terms lie far apart."""

from dataclasses import dataclass, replace
from typing import Any

import mpmath as mp

from asympt.declaration.kinds import AsymptoticSeries
from asympt.errors import CheckFailed
from asympt.verify.subject import Point, Subject

# log2 of the distances to try: powers of two are exact at every precision. The last
# ones serve scales in log x and log log x.
_EXPONENTS = (
    *(2, 3, 4, 5, 6, 8, 10, 14, 20, 28, 40, 54, 80, 108, 160, 216, 324, 648),
    *(10**k for k in (4, 6, 9, 13, 18, 25, 35, 50)),
)
_NEAR_EXPONENTS = range(3, 11)
_MOST_EXTRA_DIGITS = 4000
_RUNGS = 4
FAR_ENOUGH = 1e-16


@dataclass(frozen=True)
class Rung:
    """A point, how far out it lies, and the digits that its smallest term costs."""

    point: Point
    distance: Any
    extra_digits: int
    # The remainder's monomial over that of the last term.
    gap: Any
    # What the reference loses by cancellation.
    lost_digits: int


def _number(constant: Any) -> Any:
    return mp.mpmathify(constant.evalf(mp.mp.dps))


def _rung(
    subject: Subject, point: Point, distance: Any, absorbed: int, cancels: bool = False
) -> Rung:
    with mp.workdps(30 + absorbed):
        sizes = [abs(monomial) for monomial in subject.monomials(point)]
        logs = [mp.log10(size) for size in sizes if size]
        # exp(x) loses as many digits as x has before the point.
        cost = max(logs) - min(logs) + mp.log10(1 + max(map(abs, logs))) + absorbed
        lost = abs(max(logs)) * cancels
        gap = sizes[-1] / sizes[-2]
    return Rung(point, distance, int(min(cost, 10**9)), gap, int(min(lost, 10**9)))


def beyond(subject: Subject, series: AsymptoticSeries, rung: Rung, factor: Any) -> Rung:
    """The rung that lies ``factor`` times as far out."""
    name, limit = series.variable.name, series.point
    with mp.workdps(subject.digits + _MOST_EXTRA_DIGITS + 500):
        value = rung.point[name]
        if limit.is_infinite:
            value *= factor
        else:
            centre = _number(limit)
            value = centre + (value - centre) / factor
    return replace(
        rung, point=rung.point | {name: value}, distance=rung.distance * factor
    )


def ladder(
    subject: Subject,
    series: AsymptoticSeries,
    others: Point,
    near: bool = False,
    from_below: bool = False,
    cancels: bool = False,
) -> list[Rung]:
    """The rungs for these values of the other parameters, the farthest last.

    A ``near`` ladder has more rungs, for extrapolation, and ends at a distance of 1024.
    A limit inside the domain is approached from above, unless ``from_below``. If the
    reference ``cancels``, as 1 − erf(x) does, it gets the digits that it loses.
    """
    variable, limit = series.declared()[0], series.point
    rungs: list[Rung] = []
    if series.ladder is not None:
        for given in series.ladder:
            with mp.workdps(400):
                value = _number(given)
                distance = (
                    abs(value) if limit.is_infinite else 1 / abs(value - _number(limit))
                )
            rungs.append(_rung(subject, {variable.name: value} | others, distance, 10))
        return sorted(rungs, key=lambda rung: rung.distance)
    side = -1 if from_below or limit == variable.high else 1
    for exponent in _NEAR_EXPONENTS if near else _EXPONENTS:
        distance, digits = mp.ldexp(1, exponent), exponent // 3
        absorbed = digits if limit.is_finite and limit != 0 else min(digits, 220)
        if absorbed > _MOST_EXTRA_DIGITS:
            break
        with mp.workdps(subject.digits + _MOST_EXTRA_DIGITS + 500):
            value = (
                -side * distance
                if limit.is_infinite
                else _number(limit) + side / distance
            )
        if not float(variable.low) <= float(value) <= float(variable.high):
            continue
        try:
            point = {variable.name: value} | others
            rung = _rung(subject, point, distance, absorbed, cancels)
        except ZeroDivisionError:
            continue
        if rung.extra_digits + rung.lost_digits > _MOST_EXTRA_DIGITS:
            break
        rungs.append(rung)
        if rung.gap <= FAR_ENOUGH and len(rungs) >= _RUNGS:
            break
    if len(rungs) < 2:
        raise CheckFailed("undecided: the terms differ too much in size to be compared")
    return rungs if near else rungs[-_RUNGS:]
