"""A finished expansion as SymPy expressions, which is what a declaration takes."""

from dataclasses import dataclass

import sympy as sp


@dataclass(frozen=True)
class Terms:
    """(coefficient, monomial) pairs in falling size, plus O(``remainder``)."""

    terms: tuple[tuple[sp.Expr, sp.Expr], ...]
    remainder: sp.Expr

    def as_expr(self) -> sp.Expr:
        """The sum of the terms."""
        return sp.Add(*(coefficient * monomial for coefficient, monomial in self.terms))
