"""SymPy sums and products of parts that cannot combine, in SymPy's own order.

SymPy's constructors question every new number and try to merge every pair of parts,
which takes longer than the whole expansion does.
"""

from collections.abc import Iterable
from functools import cmp_to_key

import sympy as sp

_CANONICAL = cmp_to_key(sp.Basic.compare)


def sum_of_unlike(terms: Iterable[sp.Expr]) -> sp.Expr:
    """The sum of nonzero terms, of which none is a sum or a multiple of another."""
    numbers, others = sp.sift(terms, lambda term: term.is_Rational, binary=True)
    return sp.Add._from_args([*numbers, *sorted(others, key=_CANONICAL)], True)


def product_of_unlike(number: sp.Expr, factors: Iterable[sp.Expr]) -> sp.Expr:
    """A nonzero rational times factors of which no two merge."""
    ordered = sorted(factors, key=_CANONICAL)
    return sp.Mul._from_args(
        ordered if number is sp.S.One else [number, *ordered], True
    )


def times_number(number: sp.Expr, product: sp.Expr) -> sp.Expr:
    """``number * product``, where SymPy would multiply out a sum."""
    own, rest = product.as_coeff_Mul()
    factors = () if rest is sp.S.One else sp.Mul.make_args(rest)
    total = number * own
    return product_of_unlike(total, factors) if total else total
