"""Nodes as SymPy expressions and as numbers, and the numerical test for zero."""

from typing import TYPE_CHECKING, Any

import mpmath as mp
import sympy as sp

from asympt.errors import AsymptError
from asympt.expansion.nodes import Applied, Level, Monomial, Node, Point, Power, Summed
from asympt.expansion.writing import exponential

if TYPE_CHECKING:
    from asympt.expansion.scale import Scale

# The slowest level starts at the first number, and each is this power of the last.
_LADDER = (
    *((start, 1.3) for start in (2.2, 5, 12, 30, 80, 250, 1e3)),
    (30, 3),
    (1e4, 2),
    (1e4, 4),
    (1e9, 6),
    (1e40, 6),
)
_MOST_DIGITS = 3000


class Symbolic(Point):
    """Writes nodes and monomials in terms of the variable.

    If ``base`` is given, it stands for the level that is the variable or its
    reciprocal.
    """

    def __init__(self, scale: "Scale", base: sp.Expr | None = None) -> None:
        super().__init__()
        self._scale = scale
        x, point = scale.variable, scale.point
        # The base level is (distance * sign)**power.
        self.distance = x - point if point.is_finite else x
        self.sign = scale.side if point.is_finite else -scale.side
        self._power = -1 if point.is_finite else 1
        if base is not None:
            self.distance, self.sign, self._power = base, 1, 1

    def of_expr(self, expr: sp.Expr, given: dict[sp.Symbol, Any] | None = None) -> Any:
        if not given:
            return expr
        size = {sp.Abs(self.distance): self.sign * self.distance}
        return expr.xreplace(given).xreplace(size)

    def of_level(self, level: Level) -> sp.Expr:
        if level.depth is None:
            return self.monomial({level: -1})
        value = (self.sign * self.distance) ** self._power
        for _ in range(level.depth):
            value = sp.log(value)
        return value

    def monomial(self, monomial: Monomial) -> sp.Expr:
        """A monomial, which is positive. exp(x log x) is written as x**x."""
        powers: dict[Level, list[sp.Expr]] = {}
        factors, exponents = [], []
        for level, e in monomial.items():
            power = -sp.S(e)
            if level.depth is not None:
                factors.append(self._raised(level, power))
                continue
            assert level.logarithm is not None
            size = dict(self._scale.leading_term(level.logarithm)[1])
            logs = [k for k in size if k.depth and size[k] == -1]
            if self._scale.is_finite_sum(level.logarithm.element):
                if len(logs) == 1 and len(size) > 1:
                    del size[logs[0]]
                    base = self._scale.level_with_logarithm_like({logs[0]: -1})
                    assert base is not None
                    powers.setdefault(base, []).append(power * self.monomial(size))
                else:
                    factor, left = exponential(power, self.monomial(size))
                    factors.append(factor)
                    exponents.append(left)
            else:
                exponents.append(power * self(level.logarithm))
        factors += [self._raised(base, sp.Add(*p)) for base, p in powers.items()]
        return sp.Mul(*factors, sp.exp(sp.Add(*exponents)))

    def _raised(self, level: Level, power: sp.Expr) -> sp.Expr:
        if level.depth == 0:
            return (self.sign * self.distance) ** (self._power * power)
        return self.of_level(level) ** power


class _Numerical(Point):
    """The ``index``-th seeded values of the parameters, with large ones for the levels.

    Unless ``is_true`` the levels are independent, which keeps towers of exponentials
    from overflowing: an identity between germs does not rest on how levels are related.
    """

    def __init__(
        self,
        scale: "Scale",
        levels: set[Level],
        index: int,
        rung: tuple[float, float],
        is_true: bool,
    ) -> None:
        super().__init__()
        self._scale, self._index, self._is_true = scale, index, is_true
        self._start, self._growth = mp.mpf(rung[0] * (1.13 + index / 3.7)), rung[1]
        self._used = sorted(levels, key=lambda level: level.rank)
        self._variable = {}
        if is_true and scale.point.is_finite:
            offset = scale.side / self._start
            self._variable[scale.variable] = self.of_expr(scale.point) + offset
        elif is_true:
            self._variable[scale.variable] = -scale.side * self._start

    def of_expr(self, expr: sp.Expr, given: dict[sp.Symbol, Any] | None = None) -> Any:
        if expr.is_Rational:
            return mp.mpf(expr.p) / expr.q
        return self._scale.facts.number(
            expr, self._index, self._variable | (given or {})
        )

    def of_level(self, level: Level) -> Any:
        if self._is_true:
            return self.of_expr(Symbolic(self._scale).of_level(level))
        return self._start ** (self._growth ** self._used.index(level))


def descendants(node: Node) -> list[Node]:
    """``node`` and all that it is built from."""
    seen, pending = {node: None}, [node]
    while pending:
        for child in pending.pop().children:
            if child not in seen:
                seen[child] = None
                pending.append(child)
    return list(seen)


def vanishes(node: Node) -> bool:
    """Whether a node, whose first terms all cancel, is lost in rounding noise too.

    This is measured at three points, where every germ's argument is small, with enough
    digits to see the smallest part of the node.
    """
    nodes = descendants(node)
    try:
        return all(_vanishes_at(node, nodes, index) for index in range(3))
    except (AsymptError, ArithmeticError, ValueError, mp.libmp.NoConvergence):
        return False


def _vanishes_at(node: Node, nodes: list[Node], index: int) -> bool:
    levels = {n.level for n in nodes if isinstance(n, Power)}
    applied = [n for n in nodes if isinstance(n, Applied)]
    is_true = any(isinstance(n, Summed) for n in nodes) or any(
        n.logarithm for n in applied
    )

    def at(start: float, growth: float) -> _Numerical:
        return _Numerical(node.scale, levels, index, (start, growth), is_true)

    with mp.workdps(60):
        for start, growth in _LADDER:
            # An argument that is only passing through 0 lies on another branch.
            points = [at(start * factor, growth) for factor in (1, 1.7, 3)]
            if all(abs(point(n.small)) < 0.25 for point in points for n in applied):
                break
        else:
            return False
        point = points[0]
        leaves = [abs(point(n)) for n in nodes if not n.children]
        spread = max(abs(mp.log10(value)) for value in [1, *leaves] if value)
        hidden = [abs(point(n.small) or 1) ** -n.germ.hides for n in applied]
    digits = 100 + 4 * spread + max(hidden, default=0)
    if digits > _MOST_DIGITS:
        return False
    values = []
    for precision in (int(digits), int(digits) + 60):
        with mp.workdps(precision):
            point = at(start, growth)
            values.append(abs(point(node)))
    rough, fine = values
    largest = max(abs(value) for value in point.values.values())
    # Noise shrinks with the precision, and a true value does not.
    return fine <= rough * 1e-30 or fine <= largest * mp.mpf(10) ** -(digits + 40)
