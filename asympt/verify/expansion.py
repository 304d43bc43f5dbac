"""An expansion, or a solved branch, checked against its input with mpmath."""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any

import sympy as sp

from asympt.errors import AsymptError
from asympt.expansion.facts import Facts
from asympt.numeric.context import mp
from asympt.numeric.evaluate import Evaluator, rational
from asympt.numeric.roots import root_near
from asympt.series.domain import exactly
from asympt.verify.settling import Claim, Clock, Verdict, judge

__all__ = ["Verdict", "verify_expansion", "verify_solution"]

_DRAWS = 2


def _draws(
    symbols: set[sp.Symbol], assumptions: Sequence[Any]
) -> Iterator[dict[sp.Symbol, sp.Rational]]:
    """Seeded values of the parameters that meet the assumptions."""
    facts, ordered = Facts(symbols, assumptions), sorted(symbols, key=str)
    tests = [test for test in assumptions if isinstance(test, sp.Rel)]
    for index in range(200 if ordered else 1):
        values = {}
        for k, symbol in enumerate(ordered):
            inner = facts.inward.get(symbol, symbol)
            value = sp.Rational(float(facts.number(inner, index)))
            if inner.is_integer:
                # Small ones, so that the asymptotic range starts early.
                size = 2 * ((index + k) % 3 + index // 10) + 2 + abs(int(value)) % 2
                value = sp.sign(value) * size if index < 100 else sp.floor(value)
            values[symbol] = value
        named = {symbol.name: value for symbol, value in values.items()}
        given = (
            t.subs({s: named.get(s.name, s) for s in t.free_symbols}) for t in tests
        )
        if sp.false not in given:
            yield values


def _verify(
    exprs: Sequence[sp.Expr],
    unknowns: Sequence[sp.Symbol],
    results: Sequence[Any],
    x: sp.Symbol,
    point: object,
    direction: str,
    requires: Sequence[sp.Basic],
    seconds: float,
) -> Verdict:
    limit = exactly(point)
    if direction not in ("+", "-"):
        raise AsymptError(f"the direction must be + or -, not {direction!r}")
    side = int(sp.sign(limit)) if limit.is_infinite else int(direction + "1")
    # The distance from the point must stay a number of its own, however small it is.
    offset = x if limit.is_infinite or limit == 0 else sp.Dummy("offset", real=True)
    shift = {} if offset is x else {x: limit + offset}

    def shifted(expr: object) -> sp.Expr:
        return exactly(expr).subs(shift)

    exprs = [shifted(expr) for expr in exprs]
    terms = [[(shifted(c), shifted(m)) for c, m in r.terms] for r in results]
    sums = [sp.Add(*(c * m for c, m in pairs)) for pairs in terms]
    remainders = [shifted(result.remainder) for result in results]
    avoided = [
        shifted(condition.lhs)
        for result in results
        for condition in getattr(result, "conditions", ())
        if isinstance(condition, sp.Gt)
    ]
    symbols = sp.Tuple(*exprs, *sums, *remainders).free_symbols - {offset, *unknowns}
    is_costly = any(expr.has(sp.Integral, sp.Sum, sp.Product) for expr in exprs)
    if not (is_costly or x.is_integer):
        # At a round number sin(πx) is zero, and so is the term that it multiplies.
        waves = sp.Tuple(*(pairs[:1] + pairs[-1:] for pairs in terms)).atoms(
            sp.sin, sp.cos
        )
        rates = (wave.args[0].as_independent(offset, as_Add=True)[1] for wave in waves)
        avoided += [sp.sin(2 * rate) for rate in rates if rate.has(sp.pi)]

    def claim(index: int, drawn: dict[sp.Symbol, sp.Rational]) -> Claim:
        fixed = {symbol: rational(value) for symbol, value in drawn.items()}

        def place(rung: Any) -> dict[sp.Basic, Any]:
            return {**fixed, offset: side * (rung if limit.is_infinite else 1 / rung)}

        def truth(evaluate: Evaluator, at: dict[sp.Basic, Any], accuracy: Any) -> Any:
            if not unknowns:
                return evaluate(exprs[0], at)

            def system(trial: Sequence[Any]) -> list[Any]:
                values = {**at, **dict(zip(unknowns, trial, strict=True))}
                return [evaluate(expr, values) for expr in exprs]

            guess = [evaluate(total, at) for total in sums]
            spread = [
                abs(evaluate(r, at) or g or 1)
                for r, g in zip(remainders, guess, strict=True)
            ]
            return root_near(system, guess, spread, mp.mpf(accuracy))[index]

        return Claim(truth, terms[index], remainders[index], place, avoided)

    assumed = [*requires, *getattr(results[0], "assumptions", ())]
    draws = list(itertools.islice(_draws(symbols, assumed), _DRAWS))
    if not draws:
        return Verdict("undecided", "no values of the parameters meet the conditions")
    verdicts = []
    for drawn, index in itertools.product(draws, range(len(results))):
        clock = Clock(seconds / len(draws) / len(results))
        verdict = judge(claim(index, drawn), clock, is_costly)
        given = ", ".join(f"{s} = {float(v):.7g}" for s, v in drawn.items())
        if not verdict and given:
            verdict = Verdict(verdict.status, f"{verdict.detail}, with {given}")
        if verdict.status == "failed":
            return verdict
        verdicts.append(verdict)
    return max(verdicts, key=lambda v: (not v, v.resolution))


def verify_expansion(
    expr: sp.Expr,
    x: sp.Symbol,
    point: object,
    expansion: Any,
    direction: str = "+",
    *,
    requires: Sequence[sp.Basic] = (),
    seconds: float = 30,
) -> Verdict:
    """Check that ``expr`` is ``expansion.terms`` plus O(``expansion.remainder``).

    ``x`` tends to ``point``, a finite one from the right if ``direction`` is "+".
    Parameters are drawn under the assumptions, and any inequalities in ``requires``.
    The check uses about ``seconds`` of CPU time at most. It measures; it is no proof.
    """
    return _verify([expr], [], [expansion], x, point, direction, requires, seconds)


def verify_solution(
    equation: sp.Expr | Sequence[sp.Expr],
    unknown: sp.Symbol | Sequence[sp.Symbol],
    x: sp.Symbol,
    point: object,
    branch: Any,
    direction: str = "+",
    *,
    requires: Sequence[sp.Basic] = (),
    seconds: float = 30,
) -> Verdict:
    """Check that ``equation`` = 0 has a root within the remainder of ``branch``.

    For a system, give lists of equations, unknowns and their expansions. The other
    arguments are those of ``verify_expansion``.
    """
    if isinstance(unknown, sp.Symbol):
        equation, unknown, branch = [equation], [unknown], [branch]
    exprs = [e.lhs - e.rhs if isinstance(e, sp.Eq) else e for e in equation]
    if not len(exprs) == len(unknown) == len(branch):
        raise AsymptError("a system needs one equation and one expansion an unknown")
    return _verify(exprs, unknown, branch, x, point, direction, requires, seconds)
