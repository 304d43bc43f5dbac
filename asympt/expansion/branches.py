"""One root of a system: its terms, and the function that stands for it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, ClassVar

import mpmath as mp
import sympy as sp

from asympt.errors import AsymptError
from asympt.expansion.balance import Seed
from asympt.expansion.limits import LARGE, WHOLE_LARGE, bound_symbols
from asympt.expansion.newton import (
    Newton,
    first_terms,
    jacobian,
    total,
)
from asympt.expansion.nodes import Monomial, fastest
from asympt.expansion.problem import Problem
from asympt.expansion.reader import Near
from asympt.expansion.registry import asymptotic_sum
from asympt.expansion.result import Expansion
from asympt.expansion.scale import Term
from asympt.series.terms import Terms
from asympt.series.zero import evaluate

ORDERING_TERMS = 3
_LOOKAHEAD = 8


@dataclass(frozen=True, repr=False)
class Solution(Expansion):
    """The expansion of one root. ``expr`` stands for the root itself, as in y(x)."""

    equations: tuple[sp.Expr, ...]
    unknown: sp.Symbol


class System:
    """Equations in the turned variable, with stand-ins for the unknowns."""

    def __init__(
        self,
        equations: Sequence[sp.Expr],
        unknowns: Sequence[sp.Symbol],
        fresh: Callable[[], Problem],
    ) -> None:
        self.equations, self.unknowns, self.fresh = equations, unknowns, fresh
        self.problem = problem = fresh()
        scale = problem.scale
        x, point = scale.variable, scale.point
        self.large = WHOLE_LARGE if x.is_integer and point.is_infinite else LARGE
        # The search tries both signs, whatever is assumed of an unknown.
        self.inner = [sp.Symbol(y.name, real=True) for y in unknowns]
        self._turn = dict(zip(map(problem.inward, unknowns), self.inner, strict=True))
        self._turn[x] = (
            point + scale.side / self.large
            if point.is_finite
            else -scale.side * self.large
        )

    def turned(self, expr: sp.Expr) -> sp.Expr:
        return self.problem.inward(expr).xreplace(self._turn)


class Branch:
    """One root of a system, to any number of terms."""

    def __init__(self, system: System, seeds: Sequence[Seed]) -> None:
        self.system, self.seeds = system, seeds
        # A scale of its own, free of the levels and conditions of rejected starts.
        self.problem = system.fresh()
        scale = self.problem.scale
        self._near = Near(scale, bound := bound_symbols(scale))
        self._newton = Newton(scale, bound, [s.equation for s in seeds], system.inner)
        self._known: list[list[Term]] = []
        self._count = 0

    def terms(self, count: int) -> list[list[Term]]:
        """``count`` terms of each unknown, or all that it has."""
        scale, length = self.problem.scale, count
        starts = [self._near.node(seed.start) for seed in self.seeds]
        while self._count < count:
            roots = self._newton.refine(starts, length)
            self._known = [
                first_terms(
                    self._near.node(s.offset) + total(scale, terms), count, error
                )
                for s, (terms, error) in zip(self.seeds, roots, strict=True)
            ]
            pairs = zip(self._known, roots, strict=True)
            if all(len(terms) == count or root[1] is None for terms, root in pairs):
                self._count = count
            length += 2
        return [terms[:count] for terms in self._known]

    def written(self, count: int) -> list[Terms]:
        """``count`` terms of each unknown in the caller's symbols."""
        return [self.problem.written(t, count) for t in self.terms(count + 1)]

    def solutions(self, count: int, assumed: tuple[Any, ...]) -> tuple[Solution, ...]:
        problem, system = self.problem, self.system
        roots = _root_functions(self)
        return tuple(
            Solution(
                terms.terms,
                terms.remainder,
                root if terms.remainder else terms.as_expr(),
                problem.variable,
                problem.point,
                problem.direction,
                assumed,
                problem.conditions(),
                count,
                tuple(system.equations),
                unknown,
            )
            for terms, root, unknown in zip(
                self.written(count), roots, system.unknowns, strict=True
            )
        )


class _Root(sp.Function):
    """One unknown of a branch, as a function of the variable and the parameters."""

    branch: ClassVar[Branch]
    index: ClassVar[int]
    symbols: ClassVar[tuple[sp.Symbol, ...]]
    family: ClassVar[list[Any]]

    def _here(self, expr: sp.Expr) -> sp.Expr:
        return expr.xreplace(dict(zip(self.symbols, self.args, strict=True)))

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        system = self.branch.system
        slopes = -jacobian(system.equations, system.unknowns).LUsolve(
            jacobian(system.equations, [self.symbols[argindex - 1]])
        )
        roots = [function(*self.symbols) for function in self.family]
        values = dict(zip(system.unknowns, roots, strict=True))
        return self._here(slopes[self.index].xreplace(values))

    def expansion_rule(self, near: Near, *_arguments: sp.Expr) -> sp.Expr:
        return _root(near, self)

    def _eval_is_real(self) -> bool:
        return True

    def _eval_evalf(self, prec: int) -> sp.Expr | None:
        if not all(argument.is_number for argument in self.args):
            return None
        system = self.branch.system
        values = dict(zip(self.symbols, self.args, strict=True))

        def residuals(*trial: Any) -> list[Any]:
            at = values | dict(zip(system.unknowns, map(sp.S, trial), strict=True))
            return [evaluate(equation, at) for equation in system.equations]

        with mp.workprec(prec + 30):
            sums = [terms.as_expr() for terms in self.branch.written(4)]
            guess = [evaluate(each, dict(values)) for each in sums]
            root = mp.findroot(residuals, guess, solver="mdnewton", maxsteps=60)
        return sp.Expr._from_mpmath(root[self.index], prec)


def _root_functions(branch: Branch) -> list[sp.Expr]:
    system, x = branch.system, branch.problem.variable
    others = sp.Tuple(*system.equations).free_symbols - {x, *system.unknowns}
    symbols, family = (x, *sorted(others, key=str)), list[Any]()
    for index, unknown in enumerate(system.unknowns):
        shared = {
            "branch": branch,
            "index": index,
            "symbols": symbols,
            "family": family,
        }
        family.append(type(unknown.name, (_Root,), shared))
    return [function(*symbols) for function in family]


def _root(near: Near, root: _Root) -> sp.Expr:
    problem = root.branch.problem
    gap = root.args[0] - root._here(problem.point)
    gap = gap if problem.point.is_finite else 1 / root.args[0]
    side = 1 if (problem.direction == "+") == bool(problem.point.is_finite) else -1
    if (
        any(map(near.varies, root.args[1:]))
        or near.growth(gap) >= 0
        or near.sign(gap) != side
    ):
        raise AsymptError(
            f"it is known only as {problem.variable} tends to {problem.point}"
        )

    @cache
    def written(count: int) -> Terms:
        return root.branch.written(count)[root.index]

    if not (first := written(_LOOKAHEAD)).remainder:
        return root._here(first.as_expr())

    def pair(k: int) -> tuple[sp.Expr, sp.Expr]:
        terms = written(_LOOKAHEAD * (k // _LOOKAHEAD + 1)).terms
        if k >= len(terms):
            raise AsymptError("it is a finite sum: solve for more terms")
        return root._here(terms[k][0]), root._here(terms[k][1])

    # The first terms may lie on a faster level than the infinite sum that follows.
    head = sp.Add(*(sp.Mul(*pair(k)) for k in range(ORDERING_TERMS)))
    unit = pair(ORDERING_TERMS)[1]

    def monomial(k: int) -> sp.Expr:
        return sp.powsimp(pair(k)[1] / unit)

    def powers(k: int) -> Monomial:
        return near.scale.leading_term(near.node(monomial(k)))[1]

    level = fastest(fastest(powers(k)) for k in range(ORDERING_TERMS, _LOOKAHEAD))
    assert level is not None

    @cache
    def start(group: int) -> int:
        """Where a group begins, whose terms share their power of the level."""
        if group == 0:
            return ORDERING_TERMS
        before = start(group - 1)
        for k in range(before + 1, before + group + _LOOKAHEAD):
            if powers(k).get(level) != powers(before).get(level):
                return k
        raise AsymptError("its terms lie on too many scales")

    def term(group: int) -> sp.Expr:
        members = range(start(group), start(group + 1))
        return sp.Add(*(pair(k)[0] * monomial(k) for k in members))

    rest = asymptotic_sum(term, lambda k: monomial(start(k)), (root - head) / unit)
    return head + unit * rest
