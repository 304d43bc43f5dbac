"""``solve``: the expansions of the real roots of an equation or a small system."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cmp_to_key
from typing import Any, ClassVar

import mpmath as mp
import sympy as sp

from asympt.errors import AsymptError
from asympt.expansion.balance import LARGE, WHOLE_LARGE, Search, Seed, bound_symbols
from asympt.expansion.facts import Assumptions, as_list
from asympt.expansion.newton import (
    Newton,
    first_terms,
    is_larger,
    jacobian,
    size,
    total,
)
from asympt.expansion.problem import Problem, as_expression, check_terms, guarded
from asympt.expansion.reader import Near, Refusal
from asympt.expansion.registry import asymptotic_sum
from asympt.expansion.result import Expansion
from asympt.expansion.scale import Term
from asympt.series.terms import Terms
from asympt.series.zero import evaluate

MOST_UNKNOWNS = 6
_ORDERING_TERMS = 3


@dataclass(frozen=True, repr=False)
class Solution(Expansion):
    """The expansion of one root. ``expr`` stands for the root itself, as in y(x)."""

    equations: tuple[sp.Expr, ...]
    unknown: sp.Symbol


class _System:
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


class _Branch:
    """One root of a system, to any number of terms."""

    def __init__(self, system: _System, seeds: Sequence[Seed]) -> None:
        self.system, self._seeds = system, seeds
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
        starts = [self._near.node(seed.start) for seed in self._seeds]
        while self._count < count:
            roots = self._newton.refine(starts, length)
            self._known = [
                first_terms(
                    self._near.node(s.offset) + total(scale, terms), count, error
                )
                for s, (terms, error) in zip(self._seeds, roots, strict=True)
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

    branch: ClassVar[_Branch]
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


def _root_functions(branch: _Branch) -> list[sp.Expr]:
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

    def pair(k: int) -> tuple[sp.Expr, sp.Expr]:
        terms = written(4 * (k // 4 + 1)).terms
        if k >= len(terms):
            raise AsymptError("it is a finite sum: solve for more terms")
        return root._here(terms[k][0]), root._here(terms[k][1])

    # The first terms may lie on a faster level than the infinite sum that follows.
    head = sp.Add(*(sp.Mul(*pair(k)) for k in range(_ORDERING_TERMS)))
    unit = pair(_ORDERING_TERMS)[1]
    return head + unit * asymptotic_sum(
        lambda k: sp.powsimp(sp.Mul(*pair(k + _ORDERING_TERMS)) / unit),
        lambda k: sp.powsimp(pair(k + _ORDERING_TERMS)[1] / unit),
        (root - head) / unit,
    )


def _seeds_of_one(system: _System, leading: sp.Expr | None) -> list[Seed]:
    equation = system.turned(system.equations[0])
    search = Search(system.problem.scale, system.inner[0], system.large)
    near = search.near
    if leading is None:
        seeds = search.all_seeds(equation)
    elif near.is_zero(start := system.turned(leading)):
        seeds = list(search.seeds(equation, {}))
    else:
        seeds = list(search.around(equation, start, 0))
    if not seeds:
        reason = "give the leading term of one, if there is one"
        if leading is not None:
            reason = f"none was found that begins with {leading}"
        elif search.obstacles:
            reason += f" ({search.obstacles[-1]})"
        raise AsymptError(f"found no real branch: {reason}")
    return seeds


def _seeds_of_several(
    system: _System, leading: Sequence[sp.Expr] | None
) -> list[list[Seed]]:
    scale, unknowns = system.problem.scale, system.inner
    equations = [system.turned(equation) for equation in system.equations]
    search = Search(scale, unknowns[0], system.large)
    if leading is None:
        limits = [search.limit_equation(equation) for equation in equations]
        try:
            roots = [] if None in limits else sp.solve(limits, unknowns, dict=True)
        except NotImplementedError:
            roots = []
        starts = [
            [root[y] for y in unknowns]
            for root in roots
            if len(root) == len(unknowns) and all(map(search.is_real, root.values()))
        ]
    else:
        starts = [[system.turned(start) for start in leading]]
    newton = Newton(scale, bound_symbols(scale), equations, unknowns)
    if not (
        starts and all(newton.converges([*map(search.near.node, s)]) for s in starts)
    ):
        raise AsymptError(
            "a system needs a simple root with finite limits, or the leading term of"
            " each unknown"
        )
    return [[*map(Seed, equations, start)] for start in starts]


def _selected(system: _System, branches: list[_Branch]) -> list[_Branch]:
    """The distinct branches that meet the assumptions, the smallest first."""
    problem = system.problem
    near = problem.near

    @cache
    def heads(branch: _Branch) -> list[sp.Expr]:
        count = _ORDERING_TERMS + max(
            len(sp.Add.make_args(seed.offset)) for seed in branch._seeds
        )
        return [problem.inward(terms.as_expr()) for terms in branch.written(count)]

    def is_allowed(branch: _Branch) -> bool:
        values = dict(
            zip(map(problem.inward, system.unknowns), heads(branch), strict=True)
        )
        return all(
            near.sign(gap.xreplace(values)) >= is_strict
            for gap, is_strict in problem.facts.inequalities_on(list(values))
        )

    def compare(first: _Branch, second: _Branch) -> int:
        for left, right in zip(heads(first), heads(second), strict=True):
            sizes = [size(near.node(value)) for value in (left, right)]
            if sizes[0] != sizes[1]:
                return (
                    1 if sizes[0] is not None and is_larger(sizes[0], sizes[1]) else -1
                )
            for difference in (left**2 - right**2, right - left):
                if lead := near.leading(difference)[0]:
                    return problem.facts.known_sign(lead) or 1
        return 0

    kept = [branch for branch in branches if is_allowed(branch)]
    if len(kept) < 2:
        return kept
    distinct = [b for i, b in enumerate(kept) if all(compare(a, b) for a in kept[:i])]
    return sorted(distinct, key=cmp_to_key(compare))


def _listed(value: object) -> list[Any]:
    return list(value) if isinstance(value, list | tuple | sp.Tuple) else [value]


def solve(
    equation: object,
    unknown: sp.Symbol | Sequence[sp.Symbol],
    variable: sp.Symbol,
    point: object = sp.oo,
    terms: int = 6,
    *,
    direction: str | None = None,
    assumptions: Assumptions = None,
    leading: object = None,
    timeout: float | None = None,
) -> list[Any]:
    """The real branches of ``equation`` = 0, as a list of expansions of ``unknown``.

    The smallest branch comes first, and of two opposite ones the positive. An
    assumption on the unknown, or its ``leading`` term (0 for one that tends to zero),
    picks among them. It is an error if none is found. The other arguments are those of
    ``expand``.

    For a system give lists of equations and unknowns, and a list as ``leading`` unless
    the unknowns have finite limits. Each branch is then a tuple of expansions.
    """
    equations = [
        as_expression(e.lhs - e.rhs if isinstance(e, sp.Eq) else e, "an equation")
        for e in _listed(equation)
    ]
    unknowns, count, assumed = (
        _listed(unknown),
        check_terms(terms),
        as_list(assumptions),
    )
    starts = None
    if leading is not None:
        starts = [
            as_expression(start, "the leading term") for start in _listed(leading)
        ]
    _check(equations, unknowns, variable, starts)

    def fresh() -> Problem:
        exprs = [*equations, *(starts or ())]
        return Problem(exprs, variable, point, direction, assumed)

    system = _System(equations, unknowns, fresh)

    def work() -> list[Any]:
        try:
            if len(unknowns) == 1:
                found = _seeds_of_one(system, starts[0] if starts else None)
                seeds = [[seed] for seed in dict.fromkeys(found)]
            else:
                seeds = _seeds_of_several(system, starts)
            branches = _selected(system, [_Branch(system, s) for s in seeds])
            if not branches:
                raise AsymptError("no real branch meets the assumptions")
            solutions = [branch.solutions(count, assumed) for branch in branches]
        except AsymptError as error:
            names = ", ".join(map(str, unknowns))
            raise Refusal(f"cannot solve for {names}: {error}") from None
        return solutions if unknowns != [unknown] else [only for (only,) in solutions]

    return guarded(equations[0], timeout, work)


def _check(
    equations: list[sp.Expr],
    unknowns: list[Any],
    variable: sp.Symbol,
    starts: list[sp.Expr] | None,
) -> None:
    if not all(isinstance(y, sp.Symbol) for y in unknowns):
        raise AsymptError("each unknown must be a SymPy symbol")
    if len({variable, *unknowns}) <= len(unknowns):
        raise AsymptError("the variable and the unknowns must all differ")
    if not 1 <= len(unknowns) == len(equations) <= MOST_UNKNOWNS:
        raise AsymptError(
            f"give as many equations as unknowns, from 1 to {MOST_UNKNOWNS}"
        )
    if absent := [y for y in unknowns if not any(e.has(y) for e in equations)]:
        raise AsymptError(f"no equation holds the unknown {absent[0]}")
    if starts is not None and (
        len(starts) != len(unknowns) or any(start.has(*unknowns) for start in starts)
    ):
        raise AsymptError(
            "give one leading term for each unknown, free of the unknowns"
        )
