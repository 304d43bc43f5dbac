"""The paper's symbols.

Long programs cancel when R nears 0 or 1, or when a coefficient of (7) is large, so each
symbol carries the range in which doubles were measured to hold their digits. A closed
form that holds them further is restated in symbols with a wider range.
"""

import math
from collections.abc import Iterable

import sympy as sp

import asympt

SOURCE = "Huang, Asymptotic design of general triangular stopping boundaries"

Range = tuple[float, float] | None

_LETTERS = {"a": "a", "ap": "a'", "b": "b", "bp": "b'", "delta": r"\delta"}


def ratio(measured: Range = None) -> asympt.Parameter:
    """R = 1/(1 + √ρ)."""
    typical = (0.3, 0.8)
    return asympt.Parameter("R", above=0, below=1, typical=typical, measured=measured)


m = asympt.Parameter("m", above=0, typical=(0.3, 3), measured=(1e-6, math.inf))
R = ratio((0.01, 0.85))
epsilon = m ** sp.Rational(-1, 2)


def coefficient(letter: str, index: int, optional: bool = False) -> asympt.Parameter:
    """The coefficient of m^(−index/2) in (7), such as ``ap_m1`` for a'₋₁."""
    return asympt.Parameter(
        f"{letter}_{index}".replace("-", "m"),
        latex=f"{_LETTERS[letter]}_{{{index}}}",
        default=0 if optional else None,
        typical=(-1, 1),
        measured=(-1.5, 1.5) if index == -1 else (-30, 30),
    )


def coefficients(
    last_intercept: int, last_slope: int = 1, optional: bool = False
) -> list[asympt.Parameter]:
    """The free coefficients of (7): a and a' from index −1, b and b' from index 2."""
    ranges = [(letter, -1, last_intercept) for letter in ("a", "ap")]
    ranges += [(letter, 2, last_slope) for letter in ("b", "bp")]
    return [
        coefficient(letter, index, optional)
        for letter, first, last in ranges
        for index in range(first, last + 1)
    ]


def widened(
    narrow: Iterable[asympt.Parameter], measured: Range = None
) -> list[asympt.Parameter]:
    """The same coefficients of (7) with another measured range, by default all."""
    return [
        asympt.Parameter(p.name, latex=p.latex, typical=p.typical, measured=measured)
        for p in narrow
    ]


def restated(expr: sp.Expr, parameters: Iterable[asympt.Parameter]) -> sp.Expr:
    """``expr`` with each symbol replaced by the parameter of the same name."""
    by_name = {parameter.name: parameter for parameter in parameters}
    return expr.xreplace({symbol: by_name[symbol.name] for symbol in expr.free_symbols})
