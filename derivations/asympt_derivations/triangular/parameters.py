"""The paper's symbols."""

import sympy as sp

import asympt

SOURCE = "Huang, Asymptotic design of general triangular stopping boundaries"

m = asympt.Parameter("m", above=0)
R = asympt.Parameter("R", above=0, below=1)
epsilon = m ** sp.Rational(-1, 2)

_LETTERS = {"a": "a", "ap": "a'", "b": "b", "bp": "b'", "delta": r"\delta"}


def coefficient(letter: str, index: int, optional: bool = False) -> asympt.Parameter:
    """The coefficient of m^(−index/2) in (7), such as ``ap_m1`` for a'₋₁."""
    return asympt.Parameter(
        f"{letter}_{index}".replace("-", "m"),
        latex=f"{_LETTERS[letter]}_{{{index}}}",
        default=0 if optional else None,
        typical=(-1, 1),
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
