"""The triangular test in mpmath, from Huang's series (2) and (3).

Nothing here is shared with the derivations. The expansions' coefficients are read off
exact values at very large m.
"""

from collections.abc import Callable, Sequence
from typing import Any

import mpmath as mp

from asympt_derivations.mills.exact_sums import alternating_sum

Vector = Sequence[Any]

_MOST_NEWTON_STEPS = 200
_EXTRA_POINTS = 4


def mirrored(design: Vector) -> Vector:
    """The design (a, a', b, b') upside down."""
    a, ap, b, bp = design
    return ap, a, bp, b


def _side(design: Vector, drift: Any) -> tuple[Any, Any]:
    """The chance of stopping on x = a − bt, and E[T] on that event over t_v."""
    a, ap, b, bp = design
    root_time = mp.sqrt((a + ap) / (b + bp))
    K, start, travel = (a + ap) / root_time, a / root_time, (b + drift) * root_time
    minus, plus = alternating_sum(K, start - travel), alternating_sum(K, start + travel)
    density = mp.npdf(start - travel)
    chance = density * (minus[0] + plus[0])
    # Series (3), with xM(x) = 1 + M'(x). Its quotient tends to a derivative at δ = −b.
    close = abs(travel) < mp.sqrt(mp.eps)
    slope = 2 * plus[2] if close else (plus[1] - minus[1]) / travel
    return chance, chance - density * slope


def reject(design: Vector, drift: Any) -> Any:
    """The chance of stopping on the upper boundary."""
    return _side(design, drift)[0]


def accept(design: Vector, drift: Any) -> Any:
    """The operating characteristic: the chance of stopping on the lower boundary."""
    return reject(mirrored(design), -drift)


def expected_time(design: Vector, drift: Any) -> Any:
    """The expected stopping time."""
    a, ap, b, bp = design
    with mp.extraprec(mp.mp.prec // 2):
        sides = _side(design, drift)[1] + _side(mirrored(design), -drift)[1]
        return (a + ap) / (b + bp) * sides


def guarded(m: Any) -> Any:
    """More precision, for differences of numbers as large as m."""
    return mp.extraprec(max(mp.mag(m), 0) + 40)


def newton(residuals: Callable[[Vector], Vector], start: Vector, bits: int) -> Vector:
    """The root near ``start``, to ``bits`` after the point; unknowns are of size 1.

    The Jacobian is kept for as long as it gives fast convergence.
    """
    point, inverse, previous = mp.matrix(start), None, mp.inf
    nudge = mp.ldexp(1, -bits // 2)
    for _ in range(_MOST_NEWTON_STEPS):
        values = mp.matrix(residuals(list(point)))
        if inverse is None:
            moved = [
                (mp.matrix(residuals(list(point + nudge * unit))) - values) / nudge
                for unit in map(mp.eye(len(start)).column, range(len(start)))
            ]
            inverse = mp.inverse(mp.matrix([list(column) for column in moved]).T)
        step = inverse * values
        size = mp.norm(step, mp.inf)
        point -= step / max(1, 2 * size)
        if size < mp.ldexp(1, -bits):
            return list(point)
        if size > previous * mp.ldexp(1, -bits // 16) or size > 0.01:
            inverse = None
        previous = size
    raise ArithmeticError("Newton's method found no exact design")


def taylor_coefficients(function: Callable[[Any], Vector], count: int) -> list[Vector]:
    """For each value of ``function(m)``, its first coefficients in powers of m^(−1/2).

    They come from the polynomial through exact values at a few tiny m^(−1/2).
    """
    size = count + _EXTRA_POINTS - 1
    bits = (mp.mp.prec + 80) // _EXTRA_POINTS
    with mp.extraprec((count - 1) * bits + 40):
        nodes = range(1, size + 1)
        rows = [function(mp.ldexp(1, 2 * bits) / node**2) for node in nodes]
        powers = mp.matrix([[node**j for j in range(size)] for node in nodes])
        fit = mp.inverse(powers) * mp.matrix([list(row) for row in rows])
        return [
            [mp.ldexp(fit[j, i], j * bits) for j in range(count)]
            for i in range(fit.cols)
        ]


def power_series(m: Any, letter: str, values: dict[str, Any]) -> Any:
    """The terms of ``letter`` among ``values``, such as ap_m1 √m + ap_0."""
    split = ((name.partition("_"), value) for name, value in values.items())
    return mp.fsum(
        value * mp.sqrt(m) ** -int(index.replace("m", "-"))
        for (own, _, index), value in split
        if own == letter
    )


def ansatz(m: Any, R: Any, **values: Any) -> list[Any]:
    """a, a', b and b' of (7), with b₁ and b'₁ as in (9)."""
    first = [2 * R**2 * values.get(name, 0) / mp.sqrt(m) for name in ("a_m1", "ap_m1")]
    leading = (m / (2 * R), (1 - R) * m / (2 * R**2), 1 - R + first[0], R + first[1])
    return [
        lead + power_series(m, letter, values)
        for lead, letter in zip(leading, ("a", "ap", "b", "bp"), strict=True)
    ]


def _scaled_errors(m: Any, R: Any, design: Vector) -> list[Any]:
    return [
        reject(design, -1) * mp.exp(m),
        accept(design, 1) * mp.exp(m * (1 / R - 1) ** 2),
    ]


def scaled_errors(m: Any, R: Any, **values: Any) -> list[Any]:
    """α exp(m) and β exp(ρm) of the boundaries (7)."""
    with guarded(m):
        return _scaled_errors(m, R, ansatz(m, R, **values))


def solved_design(m: Any, R: Any, **values: Any) -> list[Any]:
    """The intercepts of (7), and the slopes that give them exactly the error rates."""
    bits = mp.mp.prec
    with guarded(m):
        a, ap, b, bp = ansatz(m, R, **values)

        def design(rest: Vector) -> list[Any]:
            return [a, ap, b + rest[0] / m, bp + rest[1] / m]

        def residuals(rest: Vector) -> Vector:
            return [mp.log(error) for error in _scaled_errors(m, R, design(rest))]

        return design(newton(residuals, [0, 0], bits))
