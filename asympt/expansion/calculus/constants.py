"""Closed forms of constant integrals and sums, where SymPy finds one that is right."""

from collections.abc import Callable
from functools import partial

import mpmath as mp
import sympy as sp

from asympt.expansion.calculus.local import Far
from asympt.expansion.reader import Near
from asympt.expansion.registry import RULES
from asympt.numeric.limits import NoValue, cpu_limit

_SECONDS = 1.5
_ALWAYS_KNOWN = (sp.exp, sp.log, sp.sin, sp.cos, sp.stieltjes)


def _standard(expr: sp.Expr) -> sp.Expr | None:
    """Euler's beta integral, and Bose's and Fermi's (DLMF 5.12.1, 25.5.1, 25.5.3)."""
    t, low, high = expr.limits[0]
    c, p, q = (sp.Wild(name, exclude=[t]) for name in "cpq")
    m = expr.function.match(c * t**p * (1 - t) ** q)
    if (low, high) == (0, 1) and m and m.keys() == {c, p, q}:
        return m[c] * sp.beta(m[p] + 1, m[q] + 1).rewrite(sp.gamma)
    for sign in (-1, 1) if (low, high) == (0, sp.oo) else ():
        m = expr.function.match(c * t**p / (sp.exp(q * t) + sign))
        if m and m.keys() == {c, p, q}:
            s = m[p] + 1
            value = sp.zeta(s) if sign < 0 else (1 - 2 ** (1 - s)) * sp.zeta(s)
            return m[c] * sp.gamma(s) * value / m[q] ** s
    return None


def _by_antiderivative(expr: sp.Expr, near: Near) -> sp.Expr:
    """SymPy finds many an antiderivative whose limits it cannot take."""
    t, low, high = expr.limits[0]
    primitive = sp.integrate(sp.expand_mul(expr.function), t, meijerg=True)
    primitive = primitive.replace(sp.exp_polar, sp.exp)
    ends = []
    for end, side in ((high, -1), (low, 1)):
        far = Far(near)
        ends.append(far.limit(primitive.xreplace({t: far.towards(end, side)})))
    return sp.expand(ends[0] - ends[1])


def _attempt(method: Callable[[], sp.Expr | None], expr: sp.Expr) -> sp.Expr | None:
    try:
        with cpu_limit(_SECONDS):
            if (value := method()) is None:
                return None
            value = min(value, sp.simplify(value), key=sp.count_ops)
    # SymPy's integration fails in many ways, and then the integral stays as it is.
    except Exception:
        return None
    functions = value.atoms(sp.Function)
    is_plain = all(isinstance(f, (*_ALWAYS_KNOWN, *RULES)) for f in functions)
    unwanted = (sp.Integral, sp.Sum, sp.nan, sp.zoo, sp.oo, -sp.oo, sp.Piecewise)
    is_real = expr.has(sp.I) or not value.has(sp.I)
    return value if is_plain and is_real and not value.has(*unwanted) else None


def _is_confirmed(value: sp.Expr, expr: sp.Expr, near: Near) -> bool:
    try:
        with mp.workdps(30), cpu_limit(4 * _SECONDS):
            for index in range(3 if expr.free_symbols else 1):
                found, true = (near.scale.facts.number(e, index) for e in (value, expr))
                if not abs(found - true) <= 1e-11 * (abs(true) if value else 1):
                    return False
    except (NoValue, ValueError, ZeroDivisionError):
        return False
    return True


def closed_form(expr: sp.Expr, near: Near) -> sp.Expr:
    """A convergent Integral or Sum in closed form, if mpmath confirms it; else itself."""
    function, (variable, *ends) = expr.function, expr.limits[0]
    if function == 0:
        return sp.S.Zero
    names = {symbol.name for symbol in expr.free_symbols}
    name = next(n for n in (variable.name, "u", "v", "w", "t_") if n not in names)
    plain = sp.Symbol(name, **variable.assumptions0)
    expr = expr.func(function.xreplace({variable: plain}), (plain, *ends))
    methods = [expr.doit]
    if isinstance(expr, sp.Integral) and not expr.has(sp.sin, sp.cos):
        methods[:0] = [
            partial(_standard, expr),
            partial(_by_antiderivative, expr, near),
        ]
    for method in methods:
        value = _attempt(method, expr)
        if value is not None and _is_confirmed(value, expr, near):
            return value
    bare = sp.Symbol(name)
    return expr.func(function.xreplace({variable: bare}), (bare, *ends))
