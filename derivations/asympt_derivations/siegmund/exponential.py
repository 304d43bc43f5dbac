"""The exponential family of a standard exponential variable less 1."""

from collections.abc import Callable

import mpmath as mp
import sympy as sp

import asympt
from asympt_derivations.siegmund import SOURCE

theta = asympt.Parameter("theta", below=1, typical=(-2, 0.8))
gap = asympt.Parameter("Delta", typical=(-3, 3))


def _with_taylor_near_zero(
    value: sp.Expr,
    expand: Callable[[asympt.Series], asympt.Series],
    variable: sp.Symbol,
    radius: sp.Expr,
    order: int,
) -> sp.Expr:
    """``value``, whose terms cancel at 0, with a polynomial for doubles near there."""
    series = asympt.series_through(order, asympt.Exact(), expand)
    polynomial = sum(series[k] * variable**k for k in range(order + 1))
    return asympt.InDoubles(
        value, sp.Piecewise((polynomial, abs(variable) < radius), (value, True))
    )


@asympt.formula(
    parameters=[theta],
    exact=lambda theta: mp.quad(lambda t: t / (1 - t), [0, theta / 2, theta]),
    name="exponential_cumulant",
    symbol=r"\psi(\theta)",
    source=SOURCE,
)
def cumulant() -> sp.Expr:
    """The cumulant function of a standard exponential variable less 1."""
    y, rate = sp.symbols("y rate", positive=True)
    moment = sp.integrate(sp.exp(-rate * y), (y, 0, sp.oo))
    value = sp.expand_log(sp.log(moment)).subs(rate, 1 - theta) - theta
    return _with_taylor_near_zero(
        value,
        lambda t: asympt.taylor(lambda z: value.subs(theta, z), t),
        theta,
        sp.Rational(1, 4),
        27,
    )


@asympt.formula(
    parameters=[gap],
    satisfies=lambda value, Delta: mp.log((1 - value + Delta) / (1 - value)) - Delta,
    name="exponential_tilt",
    symbol=r"\theta(\Delta)",
    source=SOURCE,
)
def tilt() -> sp.Expr:
    """The tilt theta that has the same cumulant as theta - Delta.

    Theorem 1's pair is theta_1 at Delta and theta_2 at -Delta.
    """
    # ψ(θ) = ψ(θ − Δ) says that the rates 1 − θ and 1 − θ + Δ have the ratio exp(Δ).
    rate = sp.Symbol("rate")
    (solution,) = sp.solve(rate + gap - rate * sp.exp(gap), rate)
    value = sp.Piecewise((0, sp.Eq(gap, 0)), (1 - solution, True))
    return _with_taylor_near_zero(
        value, lambda t: 1 - t / (t.exp() - 1), gap, sp.S.One, 20
    )


def tilts(level: sp.Expr, end: sp.Expr) -> tuple[sp.Expr, sp.Expr, sp.Expr]:
    """Δ = θ₁ − θ₂, θ₁ and θ₂ that rise to ``level`` and fall to ``end`` in time 1."""
    unknown, fall = sp.Symbol("delta", positive=True), level - end
    # A step has the mean θ/(1 − θ), so a unit rise takes the time 1/θ₁ − 1 and a unit
    # fall 1 − 1/θ₂. The least time for the fall is set apart, as it may be nearly 1.
    spare = asympt.Step(1 - fall, "spare", latex="d")
    rise_time = level * (1 - tilt(-unknown)) * sp.exp(-unknown) / tilt(unknown)
    equation = rise_time - fall / tilt(-unknown) - spare
    # The ends follow from μ₁ ≥ Δ/2 ≥ |μ₂| ≥ Δ/(2 + Δ).
    root = asympt.Root(equation, unknown, fall, 3 * (level + fall) / spare)
    delta = asympt.Step(root, "Delta")
    return (
        delta,
        asympt.Step(tilt(delta), "theta_1"),
        asympt.Step(tilt(-delta), "theta_2"),
    )
