"""Closed forms of constant integrals and sums, where SymPy finds one that is right."""

from functools import lru_cache

import mpmath as mp
import sympy as sp

from asympt.expansion.facts import Facts
from asympt.expansion.registry import RULES
from asympt.numeric.limits import NoValue, cpu_limit

_SECONDS = 1.5
_ALWAYS_KNOWN = (sp.exp, sp.log, sp.sin, sp.cos, sp.stieltjes)


@lru_cache(maxsize=256)
def _candidate(expr: sp.Expr) -> sp.Expr | None:
    try:
        with cpu_limit(_SECONDS):
            value = expr.doit()
            value = min(value, sp.simplify(value), key=sp.count_ops)
    # SymPy's integration fails in many ways, and then the integral stays as it is.
    except Exception:
        return None
    functions = value.atoms(sp.Function)
    is_plain = all(isinstance(f, (*_ALWAYS_KNOWN, *RULES)) for f in functions)
    unwanted = (sp.Integral, sp.Sum, sp.nan, sp.zoo, sp.oo, -sp.oo, sp.Piecewise)
    is_real = expr.has(sp.I) or not value.has(sp.I)
    return value if is_plain and is_real and not value.has(*unwanted) else None


def closed_form(expr: sp.Expr, facts: Facts) -> sp.Expr:
    """A convergent Integral or Sum in closed form, if mpmath confirms it; else itself."""
    function, (variable, *ends) = expr.function, expr.limits[0]
    if function == 0:
        return sp.S.Zero
    names = {symbol.name for symbol in expr.free_symbols}
    name = next(n for n in (variable.name, "u", "v", "w", "t_") if n not in names)
    plain = sp.Symbol(name, **variable.assumptions0)
    expr = expr.func(function.xreplace({variable: plain}), (plain, *ends))
    if (value := _candidate(expr)) is not None:
        try:
            with mp.workdps(30), cpu_limit(4 * _SECONDS):
                for index in range(3 if expr.free_symbols else 1):
                    found, true = (facts.number(e, index) for e in (value, expr))
                    if not abs(found - true) <= 1e-11 * (abs(true) if value else 1):
                        break
                else:
                    return value
        except (NoValue, ValueError, ZeroDivisionError):
            pass
    bare = sp.Symbol(name)
    return expr.func(function.xreplace({variable: bare}), (bare, *ends))
