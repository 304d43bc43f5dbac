"""The overshoot function ν(x) = 2 x⁻² exp(−2 Σ Q(x √n/2)/n) of a normal random walk."""

from functools import cache

import sympy as sp

import asympt
from asympt_derivations.siegmund import SOURCE, exact_overshoot as exact

x = asympt.Parameter("x", at_least=0, typical=(0.05, 8))
n = sp.Symbol("n", integer=True, positive=True)
r = sp.Symbol("r", integer=True, nonnegative=True)

# Up to x = 4 the series gains a factor 3 a term, so these many leave less than 1e-17.
_SWITCH = 4
_SERIES_TERMS = 32


def _summand(argument: sp.Expr) -> sp.Expr:
    """Term n of the sum that log(x² ν/2) is."""
    return -2 * asympt.NormalTail(argument * sp.sqrt(n) / 2) / n


@cache
def _series_term() -> sp.Expr:
    """Term r of log ν in powers of x.

    The Mellin transform of Σ f(x √n)/n is that of f times Z(1 + s/2), with Riemann's
    Z. Its pole at s = −k turns the term c yᵏ of f into c Z(1 − k/2) xᵏ, and its double
    pole at 0 cancels log(2/x²).
    """
    y = sp.Symbol("y", positive=True)
    slope = _summand(y).subs(n, 1).diff(y)
    height = slope.subs(y, 0)
    exponent = sp.expand_log(sp.log(slope / height)).coeff(y, 2)
    k = 2 * r + 1
    coefficient = height * exponent**r / sp.factorial(r) / k
    return coefficient * sp.zeta(1 - k / 2) * x**k


@asympt.asymptotic_series(
    variable=x,
    point=0,
    order=8,
    exact=exact.log_nu,
    symbol=r"\log\nu(x)",
    source=SOURCE,
)
def log_nu_small_x(order: int) -> asympt.Terms:
    """The logarithm of the overshoot function, in odd powers of x.

    The coefficients hold values of Riemann's zeta function. The series converges for
    x < 4 sqrt(pi).
    """
    terms = [
        (_series_term().subs({r: k, x: 1}), x ** (2 * k + 1)) for k in range(order + 1)
    ]
    return asympt.Terms(tuple(terms), x ** (2 * order + 3))


@asympt.formula(exact=exact.overshoot_constant, symbol=r"\rho", source=SOURCE)
def overshoot_constant() -> sp.Expr:
    """The mean overshoot of a driftless normal random walk over a distant level.

    It is minus the slope of nu at 0.
    """
    return -log_nu_small_x.derive(0).coefficients[0]


_large = asympt.Parameter("x", at_least=3, typical=(3, 8))
_middle = asympt.Parameter("x", at_least=1, at_most=20, typical=(2, 8))


@asympt.formula(parameters=[_large], exact=exact.nu, symbol=r"\nu(x)", source=SOURCE)
def nu_large_x() -> sp.Expr:
    """The overshoot function by its defining sum, which is fast for large x."""
    return 2 / _large**2 * sp.exp(sp.Sum(_summand(_large), (n, 1, sp.oo)))


@asympt.formula(
    parameters=[_middle],
    exact=exact.nu_by_definition,
    symbol=r"\nu(x)",
    source=SOURCE,
)
def nu_integral() -> sp.Expr:
    """The overshoot function as an integral over a finite range.

    Craig's formula writes Q(z) as the integral of exp(-z**2/(2 sin(t)**2))/pi over
    0 < t < pi/2. Under that integral the defining sum is a logarithm's series.
    """
    t = sp.Symbol("t", positive=True)
    craig = _summand(_middle).replace(
        asympt.NormalTail, lambda z: sp.exp(-(z**2) / (2 * sp.sin(t) ** 2)) / sp.pi
    )
    factor, ratio = craig.subs(n, 1).as_independent(t)
    integral = sp.Integral(-factor * sp.log(1 - ratio), (t, 0, sp.pi / 2))
    return 2 / _middle**2 * sp.exp(integral)


@asympt.formula(
    parameters=[x],
    exact=exact.nu,
    symbol=r"\nu(x)",
    source=SOURCE,
    tolerance=1e-14,
)
def nu() -> sp.Expr:
    """The overshoot function of a normal random walk.

    For steps of mean x/2 and variance 1 it is the limit of E exp(-x R), with R the
    overshoot over a distant level. The zeta series and the defining sum both converge
    quickly at x = 4, where they meet.
    """
    polynomial = sum(_series_term().subs(r, k) for k in range(_SERIES_TERMS))
    series = asympt.InDoubles(sp.Sum(_series_term(), (r, 0, sp.oo)), polynomial)
    total = sp.Sum(_summand(x), (n, 1, sp.oo))
    return sp.Piecewise((sp.exp(series), x < _SWITCH), (2 / x**2 * sp.exp(total), True))
