"""Coefficients in the form that a person would write."""

import sympy as sp
from sympy.simplify.fu import TR5, TR6

_MOST_JOINED_LOGS = 12


def _is_constant_log(term: sp.Expr) -> bool:
    rest = term.as_coeff_Mul()[1]
    return isinstance(rest, sp.log) and (
        rest.args[0].is_Rational or rest.args[0] is sp.pi
    )


def _joined(*terms: sp.Expr) -> sp.Expr:
    logs, others = sp.sift(terms, _is_constant_log, binary=True)
    pairs = [term.as_coeff_Mul() for term in logs]
    unit = sp.gcd([factor for factor, _ in pairs])
    if len(logs) < 2 or sum(abs(c / unit) for c, _ in pairs) > _MOST_JOINED_LOGS:
        return sp.Add(*terms)
    inside = sp.Mul(*(log.args[0] ** (factor / unit) for factor, log in pairs))
    unit, inside = (unit, inside) if inside > 1 else (-unit, 1 / inside)
    return sp.Add(unit * sp.log(inside), *others)


def plainest(coefficient: sp.Expr, kernels: list[sp.Expr]) -> sp.Expr:
    """Join log(2) + log(pi) as log(2*pi), and use sin² + cos² = 1 where that helps."""
    sines = {k.args[0] for k in kernels if isinstance(k, sp.sin)}
    if any(isinstance(k, sp.cos) and k.args[0] in sines for k in kernels):
        shorter = [sp.factor(rule(coefficient, max=100)) for rule in (TR5, TR6)]
        coefficient = min([coefficient, *shorter], key=sp.count_ops)
    if sum(isinstance(kernel, sp.log) for kernel in kernels) > 1:
        coefficient = coefficient.replace(sp.Add, _joined)
    return coefficient


def exponential(rate: sp.Expr, size: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """exp(rate*size) as a factor such as 2**size, and the exponent that is left."""
    logs, others = sp.sift(sp.Add.make_args(rate), _is_constant_log, binary=True)
    pairs = [term.as_coeff_Mul() for term in logs]
    if not pairs or any(abs(factor.p) > _MOST_JOINED_LOGS for factor, _ in pairs):
        return sp.S.One, rate * size
    base = sp.Mul(*(log.args[0] ** factor for factor, log in pairs))
    return base**size if base > 1 else (1 / base) ** -size, sp.Add(*others) * size
