"""The fixed-sample test, the Delta family, and the error spending functions."""

import sympy as sp
from sympy.codegen.cfunctions import expm1, log1p

import asympt
from asympt_derivations.group_sequential import SOURCE, exact

alpha = asympt.Parameter("alpha", above=0, below=1, typical=(0.001, 0.2))
beta = asympt.Parameter("beta", above=0, below=1, typical=(0.01, 0.4))
delta = asympt.Parameter("delta", above=0)
sigma = asympt.Parameter("sigma", above=0)
t = asympt.Parameter("t", above=0, at_most=1)
error = asympt.Parameter("error", above=0, below=1, latex=r"\varepsilon")
rho = asympt.Parameter("rho", above=0, at_most=100, typical=(0.5, 4))
gamma = asympt.Parameter("gamma", at_least=-100, at_most=100, typical=(-5, 2))
c = asympt.Parameter("c", typical=(1, 4))
Delta = asympt.Parameter("Delta", at_least=-5, below=1, typical=(-0.5, 0.5))
drift = asympt.Parameter("drift", above=0, latex=r"\eta")
u = sp.Symbol("u", positive=True)


@asympt.formula(
    parameters=[alpha, beta], exact=exact.fixed_drift, symbol=r"\mu", source=SOURCE
)
def fixed_drift() -> sp.Expr:
    """The mean of Z at which one test of level alpha has power 1 - beta."""
    mean = sp.Symbol("mean", real=True)
    critical = -asympt.NormalQuantile(alpha)
    # The test accepts with chance Phi(critical - mean).
    (solution,) = sp.solve(critical - mean - asympt.NormalQuantile(beta), mean)
    return solution


@asympt.formula(
    parameters=[alpha, beta, delta, sigma],
    exact=exact.fixed_size,
    symbol=r"n_{\mathrm{fix}}",
    source=SOURCE,
)
def fixed_size() -> sp.Expr:
    """The size of the fixed-sample test with errors alpha at 0 and beta at delta."""
    n = sp.Symbol("n", positive=True)
    (size,) = sp.solve(n * delta / (sigma * sp.sqrt(n)) - u, n)
    return size.subs(u, fixed_drift.derive().value)


def _on_the_sum(constant: sp.Expr) -> sp.Expr:
    """A distance that is ``constant`` t^(Delta - 1/2) on Z, on the scale of the sum."""
    return sp.powsimp(constant * t ** (Delta - sp.S.Half) * sp.sqrt(t))


@asympt.formula(
    parameters=[t, c, Delta], exact=exact.delta_upper, symbol="b(t)", source=SOURCE
)
def delta_upper() -> sp.Expr:
    """The upper bound of the Delta family on the sum, at information fraction t.

    The sum has variance t, and the last bound is c.
    """
    return _on_the_sum(c)


@asympt.formula(
    parameters=[t, c, Delta, drift],
    exact=exact.delta_lower,
    symbol="a(t)",
    source=SOURCE,
)
def delta_lower() -> sp.Expr:
    """The lower bound of the Delta family on the sum, which ends at c.

    It keeps the family's distance below the mean under the alternative, drift * t.
    """
    second = sp.Symbol("second", real=True)
    bound = drift * t - _on_the_sum(second)
    (meeting,) = sp.solve(bound.subs(t, 1) - c, second)
    return bound.subs(second, meeting)


def _spent(area: sp.Expr) -> sp.Expr:
    """The error spent by t, when the amount spent is proportional to ``area``."""
    return error * area / area.subs(t, 1)


@asympt.formula(
    parameters=[t, error, rho],
    exact=exact.rho_spending,
    symbol=r"\varepsilon_\rho(t)",
    source=SOURCE,
)
def rho_spending() -> sp.Expr:
    """The error spent by information fraction t, at a rate like t^(rho - 1)."""
    return _spent(sp.integrate(u ** (rho - 1), (u, 0, t)))


@asympt.formula(
    parameters=[t, error, gamma],
    exact=exact.gamma_spending,
    symbol=r"\varepsilon_\gamma(t)",
    source=SOURCE,
)
def gamma_spending() -> sp.Expr:
    """The error spent by information fraction t, at a rate like exp(-gamma t)."""
    rate = sp.exp(-gamma * u)
    # With exp(x) - 1 as one function, nothing cancels when gamma is small.
    area = sp.integrate(rate, (u, 0, t), conds="none")
    area = sp.expand(area.replace(sp.exp, lambda x: expm1(x) + 1))
    level = sp.integrate(rate.subs(gamma, 0), (u, 0, t))
    return sp.Piecewise((_spent(level), sp.Eq(gamma, 0)), (_spent(area), True))


@asympt.formula(
    parameters=[t, error],
    exact=exact.pocock_spending,
    symbol=r"\varepsilon_{\mathrm{P}}(t)",
    source="Lan and DeMets (1983)",
)
def pocock_spending() -> sp.Expr:
    """The error spent by t in Pocock's manner, at a rate like 1 / (1 + (e - 1) t)."""
    k = sp.Symbol("k", positive=True)
    area = sp.integrate(1 / (1 + k * u), (u, 0, t))
    spent = _spent(area).subs(k, sp.E - 1)
    return spent.replace(sp.log, lambda x: log1p(x - 1))


@asympt.formula(
    parameters=[t, error],
    exact=exact.obrien_fleming_spending,
    symbol=r"\varepsilon_{\mathrm{OF}}(t)",
    source="Lan and DeMets (1983)",
)
def obrien_fleming_spending() -> sp.Expr:
    """The error spent by t in O'Brien and Fleming's manner.

    It is the chance that Brownian motion has reached, by t, the level that it reaches
    by time 1 with chance error. By reflection, that is twice the chance of lying above.
    """
    crossed: sp.Expr = 2 * asympt.NormalTail(u / sp.sqrt(t))
    (tail,) = sp.solve(crossed.subs(t, 1) - error, asympt.NormalTail(u))
    return crossed.subs(u, -asympt.NormalQuantile(tail))
