"""Polynomials for ranges where neither the formula nor a series is good enough."""

import math
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp

from asympt.errors import AsymptError
from asympt.piecewise.ends import Scale, polynomial
from asympt.piecewise.landmarks import BITS
from asympt.piecewise.pieces import Piece, compiled, offset, share, shortest_between
from asympt.piecewise.samples import Reference
from asympt.piecewise.survey import Survey
from asympt.series.step import Step, inline

_NODES = 26
_HIGHEST_DEGREE = 22
_MOST_HALVINGS = 9
_MOST_PIECES = 32


@cache
def _cosines() -> list[list[Any]]:
    """T_k at each Chebyshev node, for every k."""
    with mp.workprec(BITS):
        angles = [mp.pi * (2 * j + 1) / (2 * _NODES) for j in range(_NODES)]
        return [[mp.cos(k * angle) for angle in angles] for k in range(_NODES)]


def _interpolant(values: Sequence[Any], accuracy: float) -> list[Any] | None:
    """The shortest Chebyshev series with this relative accuracy, in powers."""
    series = [mp.fdot(row, values) * 2 / _NODES for row in _cosines()]
    series[0] /= 2
    allowed = accuracy * min(map(abs, values))
    while len(series) > 1 and (allowed := allowed - abs(series[-1])) >= 0:
        series.pop()
    if len(series) > _HIGHEST_DEGREE + 1:
        return None
    bases = (np.polynomial.chebyshev.cheb2poly([0] * k + [1]) for k in range(_NODES))
    powers = [mp.mpf(0)] * len(series)
    for coefficient, basis in zip(series, bases, strict=False):
        for k, multiple in enumerate(basis):
            powers[k] += coefficient * int(multiple)
    return powers


class Fitter:
    """Chebyshev interpolants of a formula over its zeros and, if it helps, a scale."""

    def __init__(self, survey: Survey, scales: Sequence[Scale], target: float) -> None:
        self._survey, self._target = survey, target
        self._scales = list(dict.fromkeys(s for s in scales if s.times(sp.S.One) != 1))

    def pieces(self, low: float, high: float, depth: int = 0) -> list[Piece] | None:
        """Polynomials that cover a range, or None if too many would be needed."""
        if not math.isfinite(high - low):
            return None
        for piece in self._candidates(low, high):
            if self._holds(piece):
                return [piece]
        middle = shortest_between(share(low, high, 0.42), share(low, high, 0.58))
        if depth == _MOST_HALVINGS or not low < middle < high:
            return None
        if (left := self.pieces(low, middle, depth + 1)) is None:
            return None
        right = self.pieces(middle, high, depth + 1)
        return left + right if right and len(left + right) <= _MOST_PIECES else None

    def _holds(self, piece: Piece) -> bool:
        survey, samples = self._survey, self._survey.samples
        shares = [survey.random.random() for _ in range(int(20 * survey.effort))]
        samples.add(share(piece.low, piece.high, f) for f in [1e-4, *shares, 1 - 1e-4])
        points = samples.points
        points = points[(piece.low <= points) & (points <= piece.high)]
        try:
            found = compiled(piece.expr, survey.x)(points)
        except AsymptError:
            return False
        return bool(np.all(samples.errors(found, points) <= self._target))

    def _candidates(self, low: float, high: float) -> Iterator[Piece]:
        survey, x = self._survey, self._survey.x
        sign = math.copysign(1, low)
        is_wide = low * high > 0 and not 1 / 32 < high / low < 32
        ends = [math.log(abs(end)) if is_wide else end for end in (low, high)]
        first, last = min(ends), max(ends)
        spread = (last - first) / 32
        middle = shortest_between(first + 15 * spread, last - 15 * spread)
        radius = max(last - middle, middle - first)
        # A power of two scales exactly, and keeps the coefficients within range.
        unit = 1 if 1e-6 < radius < 1e6 else sp.S(2) ** math.frexp(radius)[1]
        v = sp.log(int(sign) * x) if is_wide else x
        t = Step((Step(v - sp.Rational(middle)) if middle else v) / unit, "u")
        zeros, margin = sp.S.One, (high - low) / 4
        with mp.workprec(BITS):
            for root, order in survey.roots:
                if (
                    low - margin * (not is_wide)
                    <= root
                    <= high + margin * (not is_wide)
                ):
                    zeros *= offset(x, sp.Rational(sp.Float(root, 48))) ** order
            centre, half = (mp.mpf(first) + last) / 2, (mp.mpf(last) - first) / 2
            nodes = [centre + half * c for c in _cosines()[1]]
            nodes = [sign * mp.exp(node) if is_wide else node for node in nodes]
            values = [survey.reference(node) for node in nodes]
        found = []
        for scale in (None, *self._scales):
            weight = zeros if scale is None else scale.times(zeros)
            with mp.workprec(BITS):
                try:
                    divisor = Reference(inline(weight), x)
                    ratios = [
                        f / divisor(n) for f, n in zip(values, nodes, strict=True)
                    ]
                except (AsymptError, ZeroDivisionError):
                    continue
                if (powers := _interpolant(ratios, self._target / 4)) is None:
                    continue
                powers = _shifted(powers, (middle - centre) / half, float(unit) / half)
            if all(abs(c) < 1e300 for c in powers):
                body = zeros * polynomial(t, [sp.Rational(float(c)) for c in powers])
                found.append(
                    (len(powers) + 3 * (scale is not None), powers, body, scale)
                )
        for _, powers, body, scale in sorted(found, key=lambda row: row[0]):
            method = f"a fitted polynomial of degree {len(powers) - 1}"
            value = body if scale is None else scale.times(body)
            yield Piece(low, high, "polynomial", method, value)


def _shifted(powers: list[Any], start: Any, slope: Any) -> list[Any]:
    """The coefficients of p(start + slope t) in t."""
    return [
        slope**k
        * mp.fsum(
            math.comb(j, k) * powers[j] * start ** (j - k)
            for j in range(k, len(powers))
        )
        for k in range(len(powers))
    ]
