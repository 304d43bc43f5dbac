"""What the backward induction for an optimal test needs in closed form.

The sum s has mean theta * t and variance t. Risks are relative to the density of s at
theta = 0. Rejecting then costs l0, and accepting costs l1 times the likelihood ratio.
"""

import sympy as sp

import asympt
from asympt_derivations.group_sequential import SOURCE, exact

s = asympt.Parameter("s")
t = asympt.Parameter("t", above=0)
mean = asympt.Parameter("mean", latex="m")
variance = asympt.Parameter("variance", at_least=0, latex="v")
g = asympt.Parameter("g", above=0)
a = asympt.Parameter("a")
drift = asympt.Parameter("drift", above=0, latex=r"\eta")
l0 = asympt.Parameter("l0", above=0, latex="l_0")
l1 = asympt.Parameter("l1", above=0, latex="l_1")
z = sp.Symbol("z", real=True)


def _log_likelihood_ratio(theta: sp.Expr, total: sp.Expr, time: sp.Expr) -> sp.Expr:
    return sp.expand((total**2 - (total - theta * time) ** 2) / (2 * time))


def _normal_mean(exponent: sp.Expr, upper: sp.Expr = sp.oo) -> sp.Expr:
    """E[exp(exponent); z < upper], for a quadratic in the standard normal z."""
    whole = exponent - z**2 / 2
    precision = sp.expand(-whole.diff(z, 2))
    centre = sp.cancel(whole.diff(z).subs(z, 0) / precision)
    peak = sp.cancel(whole.subs(z, centre))
    share = sp.S.One
    if upper != sp.oo:
        share = asympt.NormalTail((centre - upper) * sp.sqrt(precision))
    return sp.exp(sp.factor(peak)) * share / sp.sqrt(precision)


@asympt.formula(
    parameters=[s, t, mean, variance],
    exact=exact.sampling_cost,
    symbol="h(s, t)",
    source=SOURCE,
)
def sampling_cost() -> sp.Expr:
    """The cost of an observation under a normal prior on theta.

    It is the prior mean of the likelihood ratio against theta = 0. At variance 0 it is
    the likelihood ratio itself.
    """
    return _normal_mean(_log_likelihood_ratio(mean + sp.sqrt(variance) * z, s, t))


@asympt.formula(
    parameters=[t, drift, l0, l1],
    satisfies=exact.difference_of_risks,
    symbol="s^*",
    source=SOURCE,
)
def indifference_point() -> sp.Expr:
    """The sum at which accepting and rejecting carry the same risk."""
    (point,) = sp.solve(_log_likelihood_ratio(drift, s, t) - z, s)
    return sp.expand(point).subs(z, sp.log(l0 / l1))


@asympt.formula(
    parameters=[s, t, g, a, drift, l0, l1],
    exact=exact.acceptance_gain,
    symbol="A(s)",
    source=SOURCE,
)
def acceptance_gain() -> sp.Expr:
    """The risk saved by accepting below a at time t + g, rather than rejecting at t."""
    edge = (a - s) / sp.sqrt(g)
    later = _log_likelihood_ratio(drift, s + sp.sqrt(g) * z, t + g)
    return l0 * _normal_mean(sp.S.Zero, edge) - l1 * _normal_mean(later, edge)
