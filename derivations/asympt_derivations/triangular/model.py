"""The exact formulas that every expansion of this topic starts from.

Measure time in units of t_v = (a + a')/(b + b'), when the boundaries meet. They then
start at A = a/√t_v and −A' = −a'/√t_v, a distance K = A + A' apart, and the mean path
ends w below the apex. Huang's series (2) becomes

    P(reject) = φ(w) [f(K, w) + f(K, 2A − w)]

with f the alternating sum of Mills' ratios. P(accept) has A' and −w for A and w.
"""

import sympy as sp

import asympt
from asympt_derivations.mills.folding import MillsSum, MillsSumTail


class Density(sp.Function):
    """The normal density φ, kept whole so that its derivatives cancel those of Q."""

    nargs = 1

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return -self.args[0] * self


class Tail(sp.Function):
    """The normal tail Q, whose derivative is written with ``Density``."""

    nargs = 1

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return -Density(self.args[0])


def crossing(K: sp.Expr, near: sp.Expr, far: sp.Expr) -> sp.Expr:
    """φ(near) [f(K, near) + f(K, far)], where ``near`` stays bounded as K grows.

    With ``near`` = w this is P(reject). With ``far`` = w it is P(reject) divided by
    exp((near² − far²)/2).
    """
    return Tail(near) + Density(near) * (MillsSumTail(0, K, near) + MillsSum(0, K, far))


def time_on_each_side(
    a: sp.Expr, ap: sp.Expr, b: sp.Expr, bp: sp.Expr, drift: sp.Expr, oc: sp.Expr
) -> tuple[sp.Expr, sp.Expr]:
    """E[T; reject] and E[T; accept], from the operating characteristic ``oc``.

    The derivative in δ of the chance of an event is the mean of the score X(T) − δT on
    it, and on either boundary X(T) is linear in T.
    """
    upper, lower = (
        (chance.diff(drift) - start * chance) / (slope - drift)
        for chance, start, slope in ((1 - oc, a, -b), (oc, -ap, bp))
    )
    return upper, lower


def time_saved(A: sp.Expr, Ap: sp.Expr, w: sp.Symbol, reject: sp.Expr) -> sp.Expr:
    """1 − AST/t_v, from P(reject) as a function of w."""
    start, gap, drift, chance, slope = sp.symbols("start gap drift chance slope")
    oc = sp.Function("oc")(drift)
    # In these units both boundaries reach 0 at time 1, and the drift is −w.
    time = sp.Add(*time_on_each_side(start, gap - start, start, gap - start, drift, oc))
    time = time.subs(oc.diff(drift), slope).subs(oc, 1 - chance).subs(drift, -w)
    spans = (start - w) * (gap - start + w)
    # Written out, the numerator loses the terms that would cancel in its series.
    by_gap, rest = sp.Poly(sp.cancel((1 - time) * spans), gap).all_coeffs()
    by_gap = sp.expand(by_gap.xreplace({chance: reject, slope: reject.diff(w)}))
    upper_span, lower_span = asympt.Step(A - w), asympt.Step(Ap + w)
    rest = sp.cancel(rest / (start - w)) / lower_span
    by_gap = asympt.Step(sp.collect(by_gap, Density(w)))
    return rest + by_gap * (asympt.Step(A + Ap) / upper_span / lower_span)
