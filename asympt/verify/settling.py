"""Whether the error of an expansion settles at the size of its remainder.

The error of the sum of the terms, divided by the stated remainder, is measured along a
ladder of points. It must settle. A wrong coefficient makes it grow instead, at least as
fast as the ratio of the last term to the remainder.
"""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import sympy as sp
from gmpy2 import mpq

from asympt.numeric.context import mp
from asympt.numeric.evaluate import Evaluator, resolved
from asympt.numeric.limits import MAX_BITS, Cancelled, NoValue, cpu_limit

_ACCURACY = 1e-13
_COARSEST_RESOLUTION = 0.02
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
class Claim:
    """That ``truth`` is the sum of ``terms`` plus O(``remainder``).

    No point is taken near a zero of one of ``avoided``.
    """

    truth: Callable[[Evaluator, dict[sp.Basic, Any], Any], Any]
    terms: list[tuple[sp.Expr, sp.Expr]]
    remainder: sp.Expr
    place: Callable[[Any], dict[sp.Basic, Any]]
    avoided: list[sp.Expr]

    def _in_the_clear(self, rung: Any) -> Any:
        """``rung`` or a point a little beyond: round numbers are often poles or zeros."""
        with mp.workprec(100 + 8 * int(rung).bit_length()):
            for step in range(101):
                at = self.place(moved := rung * mpq(101 + step, 101))
                if all(abs(Evaluator()(f, at)) > 0.5 for f in self.avoided):
                    return moved
        raise NoValue("every point is near a pole or a zero")

    def _partial(self, evaluate: Evaluator, values: dict[sp.Basic, Any]) -> list[Any]:
        flat = [sp.Mul(*term, evaluate=False) for term in self.terms]
        return [evaluate(term, values) for term in flat]

    def sample(self, rung: Any, is_logarithmic: bool) -> _Sample:
        if not is_logarithmic:
            rung = self._in_the_clear(rung)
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
        evaluators, sizes = [], []

        def ratio() -> Any:
            evaluators.append(evaluate := Evaluator())
            at = values()
            truth = self.truth(evaluate, at, unit * _ACCURACY / 1000)
            # Rounding that keeps an argument off a singularity gives a value far too
            # small to show in the ratio. It betrays itself by growing with the precision.
            sizes.append(abs(truth))
            is_dwarfed = self.terms and 1000 * sizes[-1] < abs(first * largest)
            if is_dwarfed and len(sizes) > 1 and sizes[-1] > 1.000001 * sizes[-2]:
                raise Cancelled("the value grows with the precision")
            return (truth - mp.fsum(self._partial(evaluate, at))) / remainder

        value = resolved(ratio, lambda v: _ACCURACY * max(abs(v), unit), base + lost)
        noise = 100 * _ACCURACY * max(abs(value), unit)
        gap = abs(last * smallest / remainder) if self.terms else mp.inf
        return _Sample(value, gap, noise, evaluators[-1].oscillated)

    def error(self, rung: Any, bits: int) -> tuple[Any, Any]:
        """The error of a sum that is said to be exact, and the size of its terms."""
        with mp.workprec(bits):
            evaluate, at = Evaluator(), self.place(self._in_the_clear(rung))
            parts = self._partial(evaluate, at)
            truth = self.truth(evaluate, at, mp.eps**0.4)
            return truth - mp.fsum(parts), mp.fsum(parts, absolute=True)


class Clock:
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


def _climb(claim: Claim, ladder: _Ladder, clock: Clock) -> tuple[Verdict, int]:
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
        # At moderate points a runaway may yet turn: exp(−x²/9) beats exp(−19x) past 171.
        is_runaway = sizes[2] > 1e10 * sizes[1] > 1e15 * sizes[0] and len(rows) > 3
        if resolution <= ladder.enough or (is_runaway and ladder is not _MODERATE):
            break
    if len(rows) < 3:
        return Verdict("undecided", f"too few points have a value: {obstacle}"), 0
    if resolution <= _COARSEST_RESOLUTION:
        detail = f"the error is of the size of the remainder {reached}"
        return Verdict("passed", detail, float(resolution)), len(rows)
    before, middle, last = sizes
    grows = last > 1.05 * middle and last - middle > 0.97 * (middle - before) > 0
    # A right expansion may creep up to its limit, and from very near points climb to it.
    if grows and last > max(1, 1000 * before if ladder is _NEAR else 0):
        growth = ", ".join(mp.nstr(size, 3) for size in (before, middle, last))
        detail = f"the error over the remainder grows ({growth}) {reached}"
        return Verdict("failed", detail), len(rows)
    return Verdict("undecided", f"the error has not settled {reached}"), len(rows)


def judge(claim: Claim, clock: Clock, is_costly: bool) -> Verdict:
    """The verdict of the ladders that suit the claim's scale and its cost."""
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


def _judge_exact(claim: Claim, clock: Clock) -> Verdict:
    agreed, obstacle = 0, ""
    for rung in (3, 11, 31, 1009, 10**6 + 3, 10**12 + 39):
        try:
            (rough, rough_size), (fine, size) = (
                clock.run(claim.error, mpq(rung), bits) for bits in (400, 1200)
            )
        except NoValue as error:
            obstacle = f": {error}"
            continue
        if abs(fine) <= mp.ldexp(abs(rough), -100):
            agreed += 1
        elif abs(rough_size - size) > 1e-20 * size:
            obstacle = f": the terms have no correct digits at {rung}"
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
