"""An expansion that needs an unknown sign on the way, but not in its result."""

from collections.abc import Callable
from typing import Any, NamedTuple

import sympy as sp

from asympt.errors import AsymptError
from asympt.expansion.problem import Problem
from asympt.series.terms import Terms

_MOST_SPLITS = 12


class Outcome(NamedTuple):
    """The terms, and what they need of the parameters beyond the assumptions."""

    shown: Terms
    conditions: tuple[sp.Basic, ...]


def in_every_case(
    problem: Problem,
    assuming: Callable[[tuple[Any, ...]], Problem],
    work: Callable[[Problem], Terms],
) -> Outcome:
    """``work(problem)``. An open sign is tried both ways, and must not change the terms.

    The engine looks past the last term asked for, and may there have to compare x**a
    with x**6. ``assuming`` gives the same problem under more assumptions.
    """
    splits = 0

    def attempt(case: Problem, extra: tuple[Any, ...]) -> Outcome:
        nonlocal splits
        try:
            return Outcome(work(case), case.conditions())
        except AsymptError as error:
            doubt, splits = case.facts.doubt, splits + 1
            if not doubt or doubt.has(case.scale.variable) or splits > _MOST_SPLITS:
                raise
            gap = case.outward(doubt)
            sides = [(*extra, sp.Gt(s * gap, 0, evaluate=False)) for s in (1, -1)]
            try:
                cases = [assuming(side) for side in sides]
            except AsymptError:
                raise error from None
            if not all(each.facts.known_sign(each.inward(gap)) for each in cases):
                raise
            try:
                first, second = map(attempt, cases, sides)
            except AsymptError as deeper:
                # The same parameters again: that sign is the one that matters.
                again = [each.facts.doubt for each in cases if each.facts.doubt]
                names = {str(s) for d in again for s in d.free_symbols}
                is_same = names == set(map(str, gap.free_symbols))
                is_open = "depends on the sign" in str(deeper)
                is_cause = is_same and is_open and splits <= _MOST_SPLITS
                raise (deeper if is_cause else error) from None
            if not _agree(case, first.shown, second.shown):
                raise
        sizes = {
            m for o in (first, second) for m in sp.Add.make_args(o.shown.remainder)
        }
        number, rest = gap.as_coeff_Add()
        conditions = (sp.Ne(rest, -number), *first.conditions, *second.conditions)
        return Outcome(
            Terms(first.shown.terms, sp.Add(*sizes)), tuple(dict.fromkeys(conditions))
        )

    return attempt(problem, ())


def _agree(problem: Problem, first: Terms, second: Terms) -> bool:
    return len(first.terms) == len(second.terms) and all(
        m == n and problem.facts.is_zero(problem.inward(c - d))
        for (c, m), (d, n) in zip(first.terms, second.terms, strict=True)
    )
