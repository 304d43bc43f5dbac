"""An expansion, or a solved branch, checked against its input with mpmath.

The error of the sum of the terms, divided by the stated remainder, is measured along a
ladder of points. It must settle. A wrong coefficient makes it grow instead, at least as
fast as the ratio of the last term to the remainder.
"""

import itertools
import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import mpmath as mp
import sympy as sp
from gmpy2 import mpq

from asympt.errors import AsymptError
from asympt.expansion.facts import Facts
from asympt.numeric.evaluate import Evaluator, rational, resolved
from asympt.numeric.limits import MAX_BITS, NoValue, cpu_limit
from asympt.numeric.roots import root_near
from asympt.series.domain import exactly

__all__ = ["Verdict", "verify_expansion", "verify_solution"]

_ACCURACY = 1e-13
_COARSEST_RESOLUTION = 0.02
_DRAWS = 2
_JITTERS = (mpq(1), mpq(73, 64), mpq(83, 64), mpq(91, 64), mpq(105, 64), mpq(113, 64))


@dataclass(frozen=True)
class Verdict:
    """The outcome of a check. Only "passed" is true in a condition.

    ``resolution`` is the relative change in the last coefficient that would have shown.
    """

    status: Literal["passed", "failed", "undecided"]
    detail: str
    resolution: float = math.inf

    def __bool__(self) -> bool:
        return self.status == "passed"


class _Ladder(NamedTuple):
    """Values of |x| or 1/|x − point|, or their logarithms; the resolution to seek."""

    rungs: tuple[Any, ...]
    enough: float
    is_logarithmic: bool = False

    def label(self, rung: Any) -> str:
        text = mp.nstr(mp.mpf(int(rung * 8)) / 8, 5).replace(".0e", "e")
        return f"exp({text})" if self.is_logarithmic else text.removesuffix(".0")


_LOGARITHMIC = _Ladder(tuple(mpq(10) ** (3 * 2**k) for k in range(9)), 1e-5, True)
_POWERS = _Ladder(tuple(mpq(10) ** (3 * 2**k) for k in range(5)), 1e-9)
_FAR_POWERS = _Ladder(tuple(mpq(10) ** (24 * 2**k) for k in range(7)), 1e-5)
_MODERATE = _Ladder(tuple(mpq(5 * 2**k) for k in range(19)), 1e-5)
_COSTLY = _Ladder(_MODERATE.rungs[:11], 1e-4)
_COSTLY_FAR = _Ladder(_POWERS.rungs, _COARSEST_RESOLUTION)
_NEAR = _Ladder(tuple(mpq(k, 2) for k in range(3, 40)), 1e-5)


class _Sample(NamedTuple):
    ratio: Any  # The error over the remainder.
    gap: Any  # The last term over the remainder.
    noise: Any
    oscillated: bool


@dataclass(frozen=True)
class _Claim:
    """That ``truth`` is the sum of ``terms`` plus O(``remainder``)."""

    truth: Callable[[Evaluator, dict[sp.Basic, Any], Any], Any]
    terms: list[tuple[sp.Expr, sp.Expr]]
    remainder: sp.Expr
    place: Callable[[Any], dict[sp.Basic, Any]]

    def _partial(self, evaluate: Evaluator, values: dict[sp.Basic, Any]) -> list[Any]:
        flat = [sp.Mul(*term, evaluate=False) for term in self.terms]
        return [evaluate(term, values) for term in flat]

    def sample(self, rung: Any, is_logarithmic: bool) -> _Sample:
        base = 90 + int(rung).bit_length()

        def values() -> dict[sp.Basic, Any]:
            return self.place(mp.exp(int(rung)) if is_logarithmic else rung)

        def size(expr: sp.Expr) -> Any:
            return resolved(
                lambda: Evaluator()(expr, values()), lambda v: abs(v) * 1e-16, base
            )

        remainder = size(self.remainder)
        if not remainder:
            raise NoValue("the remainder is zero at a point")
        ends = [[size(part) for part in t] for t in self.terms[:1] + self.terms[-1:]]
        (first, largest), (last, smallest) = ends or [[1, remainder]] * 2
        unit = min(1, abs(last)) or 1
        lost = mp.mag(abs(first * largest / remainder / unit) + 1)
        if lost > MAX_BITS:
            raise NoValue("the remainder is too small beside the first term")
        evaluators = []

        def ratio() -> Any:
            evaluators.append(evaluate := Evaluator())
            at = values()
            truth = self.truth(evaluate, at, unit * _ACCURACY / 1000)
            return (truth - mp.fsum(self._partial(evaluate, at))) / remainder

        value = resolved(ratio, lambda v: _ACCURACY * max(abs(v), unit), base + lost)
        noise = 100 * _ACCURACY * max(abs(value), unit)
        gap = abs(last * smallest / remainder) if self.terms else mp.inf
        return _Sample(value, gap, noise, evaluators[-1].oscillated)

    def error(self, rung: Any, bits: int) -> tuple[Any, Any]:
        """The error of a sum that is said to be exact, and the size of its terms."""
        with mp.workprec(bits):
            evaluate, at = Evaluator(), self.place(rung)
            parts = self._partial(evaluate, at)
            truth = self.truth(evaluate, at, mp.eps**0.4)
            return truth - mp.fsum(parts), mp.fsum(parts, absolute=True)


class _Clock:
    """Shares out CPU time, so that one slow point leaves some for nearer ones."""

    def __init__(self, seconds: float) -> None:
        self.slice, self._end = seconds / 5, time.process_time() + seconds

    def run(self, work: Callable[..., Any], *arguments: Any) -> Any:
        if (left := self._end - time.process_time()) <= 0:
            raise NoValue("the time for the check ran out")
        with cpu_limit(min(left, self.slice)):
            return work(*arguments)


def _smooth_resolution(samples: list[_Sample]) -> Any:
    before, middle, last = samples[-3:]
    change = abs(last.ratio - middle.ratio)
    if change > max(0.95 * abs(middle.ratio - before.ratio), last.noise):
        return mp.inf
    if last.gap == mp.inf:
        return mp.mpf(0)
    widening = last.gap - middle.gap
    return max(change, last.noise) / widening if widening > 0 else mp.inf


def _wavy_resolution(rows: list[list[_Sample]]) -> Any:
    sizes = [max(max(abs(s.ratio), s.noise) for s in row) for row in rows]
    if sizes[-1] > 4 * max(sizes[: (len(sizes) + 1) // 2]):
        return mp.inf
    return max(abs(s.ratio) + s.noise for s in rows[-1]) / max(s.gap for s in rows[-1])


def _climb(claim: _Claim, ladder: _Ladder, clock: _Clock) -> tuple[Verdict, int]:
    """The verdict of one ladder, and how many of its rungs were within reach."""
    rows: list[list[_Sample]] = []
    resolution, obstacle = mp.inf, "the points do not go far enough"
    for rung in ladder.rungs:
        try:
            row = [clock.run(claim.sample, rung, ladder.is_logarithmic)]
            if row[0].oscillated:
                # Sums need whole numbers, and a parity of each kind.
                others = [rung * j for j in _JITTERS[1:]]
                if rung >= 10:
                    others = [mpq(int(r) + k % 2) for k, r in enumerate(others)]
                row += [
                    clock.run(claim.sample, r, ladder.is_logarithmic) for r in others
                ]
        except NoValue as error:
            obstacle = str(error)
            if ladder is not _NEAR and not rows and rung < 100:
                continue
            break
        rows.append(row)
        reached = f"out to {ladder.label(rung)}"
        if len(rows) < 3:
            continue
        if row[0].oscillated:
            resolution = _wavy_resolution(rows)
        else:
            resolution = _smooth_resolution([row[0] for row in rows])
        sizes = [max(abs(s.ratio) for s in row) for row in rows[-3:]]
        is_runaway = sizes[2] > 1e10 * sizes[1] > 1e15 * sizes[0]
        if resolution <= ladder.enough or (is_runaway and len(rows) > 3):
            break
    if len(rows) < 3:
        return Verdict("undecided", f"too few points have a value: {obstacle}"), 0
    if resolution <= _COARSEST_RESOLUTION:
        detail = f"the error is of the size of the remainder {reached}"
        return Verdict("passed", detail, float(resolution)), len(rows)
    before, middle, last = sizes
    if last > 1.05 * middle and last - middle > 0.97 * (middle - before) > 0:
        growth = ", ".join(mp.nstr(size, 3) for size in (before, middle, last))
        detail = f"the error over the remainder grows ({growth}) {reached}"
        return Verdict("failed", detail), len(rows)
    return Verdict("undecided", f"the error has not settled {reached}"), len(rows)


def _judge(claim: _Claim, clock: _Clock, is_costly: bool) -> Verdict:
    if claim.remainder == 0:
        return _judge_exact(claim, clock)
    verdict, reach = _climb(claim, _COSTLY if is_costly else _POWERS, clock)
    if is_costly and reach and verdict.status == "undecided":
        # A logarithmic scale needs points that are far out, however dear they are.
        further = _climb(claim, _COSTLY_FAR, clock)[0]
        return verdict if further.status == "undecided" else further
    if is_costly or verdict.resolution <= _POWERS.enough:
        return verdict
    if reach:
        if verdict.status != "undecided":
            clock.slice /= 8  # Only a second opinion is sought.
        for ladder in (_LOGARITHMIC, _FAR_POWERS):
            further, reach = _climb(claim, ladder, clock)
            if further.status != "undecided":
                return further
        return verdict
    verdict, reach = _climb(claim, _MODERATE, clock)
    return verdict if reach else _climb(claim, _NEAR, clock)[0]


def _judge_exact(claim: _Claim, clock: _Clock) -> Verdict:
    agreed, obstacle = 0, ""
    for rung in (3, 11, 31, 1009, 10**6 + 3, 10**12 + 39):
        try:
            (rough, _), (fine, size) = (
                clock.run(claim.error, mpq(rung), bits) for bits in (400, 1200)
            )
        except NoValue as error:
            obstacle = f": {error}"
            continue
        if abs(fine) <= mp.ldexp(abs(rough), -100):
            agreed += 1
        elif rung > 10**6 or abs(fine) < 1e-12 * size:
            return Verdict(
                "failed", f"the error is {mp.nstr(fine, 3)} at {rung}, not 0"
            )
        else:
            # An identity such as |x − 100| = x − 100 holds only from some point on.
            agreed, obstacle = 0, f": the error is {mp.nstr(fine, 3)} at {rung}"
    if agreed < 2:
        return Verdict("undecided", f"too few points agree{obstacle}")
    return Verdict("passed", f"the error is lost in rounding at {agreed} points", 0.0)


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
    symbols = sp.Tuple(*exprs, *sums, *remainders).free_symbols - {offset, *unknowns}
    is_costly = any(expr.has(sp.Integral, sp.Sum, sp.Product) for expr in exprs)

    def claim(index: int, drawn: dict[sp.Symbol, sp.Rational]) -> _Claim:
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

        return _Claim(truth, terms[index], remainders[index], place)

    assumed = [*requires, *getattr(results[0], "assumptions", ())]
    draws = list(itertools.islice(_draws(symbols, assumed), _DRAWS))
    if not draws:
        return Verdict("undecided", "no values of the parameters meet the conditions")
    verdicts = []
    for drawn, index in itertools.product(draws, range(len(results))):
        clock = _Clock(seconds / len(draws) / len(results))
        verdict = _judge(claim(index, drawn), clock, is_costly)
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
