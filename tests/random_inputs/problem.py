"""What a generator hands to the engine and to the judge."""

from dataclasses import dataclass, field

import sympy as sp

x, y = sp.symbols("x y", real=True)
n = sp.Symbol("n", integer=True, positive=True)

# Every period in an integer variable divides this.
PERIOD = 24


@dataclass
class Problem:
    """An expression to expand or, if it holds y, an equation to solve for y.

    A probe gives each parameter an exact value, and n its residue modulo `PERIOD`.
    `plain` is the same function without its built-in cancellation. The expansion is
    expected to have taken hold once the variable is 10**`onset`, or that near its limit.
    """

    expr: sp.Expr
    probes: list[dict]
    variable: sp.Symbol = x
    point: sp.Expr = sp.oo
    direction: str | None = None
    terms: int = 2
    assumptions: list = field(default_factory=list)
    plain: sp.Expr | None = None
    onset: int = 6

    @property
    def is_equation(self):
        return self.expr.has(y)

    def __str__(self):
        words = ("integer", "even", "odd", "positive", "negative", "nonnegative")
        facts = [
            f"{symbol}={word}"
            for symbol in sorted(self.expr.free_symbols, key=str)
            for word in words
            if getattr(symbol, f"is_{word}")
            and not (word == "nonnegative" and symbol.is_positive)
        ]
        facts += map(str, self.assumptions)
        return (
            f"{'solve' if self.is_equation else 'expand'} {self.expr}"
            f" | {self.variable} -> {self.point}{self.direction or ''}"
            f" | {self.terms} terms | assume {', '.join(facts) or 'nothing'}"
        )
