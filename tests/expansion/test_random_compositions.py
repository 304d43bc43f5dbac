"""Seeded random compositions of the supported functions, checked against mpmath.

For a long run: ``python tests/expansion/test_random_compositions.py FIRST COUNT``, with
``solve`` as a third argument for equations.
"""

import random
import sys
from collections import Counter

import sympy as sp

import asympt
from asympt.numeric.limits import NoValue, cpu_limit
from asympt.verify.expansion import verify_expansion, verify_solution

x, y = sp.symbols("x y", real=True)
a = sp.Symbol("a", positive=True)

MOST_SECONDS = 3
NUMBERS = [1, 1, 2, 3, -1, -2, sp.S.Half, sp.Rational(1, 3), sp.Rational(-3, 2)]
ORDERS = [0, 1, 2, sp.Rational(1, 3), sp.Rational(3, 2), a]
POWERS = [-1, -1, 2, -2, 3, sp.S.Half, -sp.S.Half, sp.Rational(1, 3), sp.sqrt(2), a]
LIMITS = (
    [(sp.oo, "-")] * 4 + [(0, "+")] * 3 + [(-sp.oo, "+"), (0, "-"), (1, "+"), (1, "-")]
)
COMMON = [sp.exp, sp.exp, sp.log, sp.log, sp.sqrt, sp.sin, sp.cos, sp.atan]
UNARY = [
    *(sp.tan, sp.cot, sp.sinh, sp.cosh, sp.tanh, sp.Abs),
    *(sp.asin, sp.acos, sp.asinh, sp.acosh, sp.atanh),
    *(sp.erf, sp.erfc, sp.erfi, sp.fresnels),
    *(asympt.NormalTail, asympt.MillsRatio),
    # These have no value outside an interval, so the argument is mapped into it.
    lambda z: sp.erfinv(z / sp.sqrt(1 + z**2)),
    lambda z: sp.erfcinv(2 / (2 + z**2)),
    lambda z: asympt.NormalQuantile(1 / (1 + sp.exp(z))),
    *(sp.gamma, sp.loggamma, sp.factorial, sp.digamma, sp.trigamma, sp.harmonic),
    *(sp.Ei, sp.li, sp.Si, sp.Ci, sp.Shi, sp.Chi),
    *(sp.airyai, sp.airybi, sp.airyaiprime, sp.zeta, sp.LambertW),
]
WITH_ORDER = [
    *(sp.besselj, sp.bessely, sp.besseli, sp.besselk),
    *(sp.uppergamma, sp.lowergamma, sp.expint, sp.polylog),
]
BINARY = [
    *(sp.Pow, sp.Pow, sp.binomial, sp.beta),
    lambda order, z: sp.uppergamma(order**2, z**2),
    lambda order, z: sp.lowergamma(order**2, z**2),
]


def leaf(rng):
    c = rng.choice([*NUMBERS, a])
    return rng.choice([x, x, 1 / x, c * x, x + c, c + 1 / x, x**2, c / x])


def composition(rng, depth):
    if depth == 0:
        return leaf(rng)
    inner, kind = composition(rng, depth - 1), rng.random()
    if kind < 0.22:
        return rng.choice(COMMON)(inner)
    if kind < 0.46:
        return rng.choice(UNARY)(inner)
    if kind < 0.56:
        return rng.choice(WITH_ORDER)(rng.choice(ORDERS), inner)
    if kind < 0.64:
        return inner ** rng.choice(POWERS)
    other = composition(rng, rng.randrange(depth))
    if kind < 0.70:
        return rng.choice(BINARY)(inner, other)
    if kind < 0.76:
        # A difference of near neighbours, in which the first terms cancel.
        function = rng.choice(COMMON + UNARY)
        nudge = rng.choice([1, 1 / x, x, sp.exp(-x), sp.exp(-1 / x)])
        return function(inner + nudge) - function(inner)
    return rng.choice([inner + other, inner - other, inner * other, inner / other])


def outcome(seed, seconds):
    """What became of one composition. A wrong or unstable answer raises."""
    rng = random.Random(seed)
    point, direction = rng.choice(LIMITS)
    try:
        expr = composition(rng, rng.choice([2, 2, 3, 3, 4]))
    except (ValueError, TypeError, ZeroDivisionError):
        return "not an expression"
    case = f"seed {seed}: {expr} at {point}{direction}"
    count = rng.randint(1, 4)
    try:
        with cpu_limit(MOST_SECONDS):
            short, long = (
                asympt.expand(expr, x, point, terms, direction=direction)
                for terms in (count, count + 3)
            )
    except NoValue:
        return f"timed out, {case}"
    except asympt.AsymptError as error:
        return f"refused, {case}: {error}"
    assert long.terms[:count] == short.terms, f"unstable, {case}"
    following = long.terms[count][1] if len(long.terms) > count else 0
    # Beside a row of poles the remainder is divided by the factor that marks them.
    has_poles = any(isinstance(each, sp.Gt) for each in short.conditions)
    assert short.remainder == following or has_poles, f"unstable remainder, {case}"
    verdict = verify_expansion(expr, x, point, short, direction, seconds=seconds)
    assert verdict.status != "failed", f"wrong, {case}: {short}: {verdict.detail}"
    return f"{verdict.status}, {case}"


def test_random_compositions_are_right_and_stable():
    kinds = Counter(outcome(seed, 2).split(",")[0] for seed in range(24))
    # Some are rightly refused, such as the root of a factor that changes its sign.
    assert kinds["passed"] >= 12


def equation(rng):
    in_y = [y, y, y**2, y**3, 1 / y, sp.sqrt(y), sp.log(y), sp.exp(y), sp.exp(-y)]
    in_y += [y * sp.exp(y), y * sp.log(y), sp.atan(y), sp.erfc(y), sp.digamma(y)]
    in_x = [1, 1, 1, x, x, 1 / x, x**2, sp.log(x), sp.exp(-x), a]
    parts = [rng.choice(NUMBERS) * rng.choice(in_y) * rng.choice(in_x) for _ in "12"]
    return sum(parts) - rng.choice([x, x, 1, 1 + x, 1 / x])


def solve_outcome(seed, seconds):
    """What became of one equation. A wrong or unstable branch raises."""
    rng = random.Random(seed)
    point, expr = rng.choice([0, sp.oo]), equation(rng)
    case = f"seed {seed}: {expr} at {point}"
    try:
        with cpu_limit(MOST_SECONDS):
            short, long = (asympt.solve(expr, y, x, point, n) for n in (2, 4))
    except NoValue:
        return f"timed out, {case}"
    except asympt.AsymptError as error:
        return f"refused, {case}: {error}"
    assert [b.terms for b in short] == [b.terms[:2] for b in long], f"unstable, {case}"
    verdicts = [verify_solution(expr, y, x, point, b, seconds=seconds) for b in long]
    for branch, verdict in zip(long, verdicts, strict=True):
        assert verdict.status != "failed", f"wrong, {case}: {branch}: {verdict.detail}"
    return f"{'passed' if all(verdicts) else 'undecided'}, {case}"


def test_random_equations_are_right_and_stable():
    kinds = Counter(solve_outcome(seed, 2).split(",")[0] for seed in range(8))
    assert kinds["passed"] >= 4


if __name__ == "__main__":
    first, count = map(int, sys.argv[1:3])
    check = solve_outcome if sys.argv[3:] == ["solve"] else outcome
    for seed in range(first, first + count):
        try:
            print(check(seed, 0.6), flush=True)
        except Exception as error:
            print(f"FAULT, seed {seed}: {error!r}", flush=True)
