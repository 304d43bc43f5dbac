"""Two-line probabilities as integrals of positive densities.

Anderson's series cancels, or converges like 1/N, when the strip is narrow. A density
never does: it is the density without the other line, times a theta function of
λ = (width at the start)·(width at time t)/t. That function is summed over mirror
images for large λ and over sine modes for small λ, a few terms either way.
"""

import math
from collections.abc import Callable

import numpy as np

from asympt.errors import AsymptError
from asympt.sequential._profile import ROOT_TWO_PI, Array
from asympt.sequential.two_lines.strip import Strip

_IMAGES_FROM = 1.5  # the λ at which five images or five modes both give 1e-19
_TERMS = np.arange(1.0, 6.0)[:, None]
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)
_UNDERFLOW = 40.0  # standard deviations


def _integrate(density: Callable[[Array], Array], edges: Array) -> float:
    """Halve panels, all in one call of ``density``, until each has settled."""

    def panels(left: Array, width: Array) -> Array:
        points = left[:, None] + width[:, None] * (_NODES + 1) / 2
        return density(points.ravel()).reshape(points.shape) @ _WEIGHTS * width / 2

    left, width = edges[:-1], np.diff(edges)
    coarse, settled = panels(left, width), 0.0
    for _ in range(16):
        left, width = np.append(left, left + width / 2), np.tile(width / 2, 2)
        halves = panels(left, width)
        fine = halves.reshape(2, -1).sum(axis=0)
        rough = ~(np.abs(fine - coarse) <= 1e-13 * (settled + fine.sum()) + 1e-310)
        settled += float(fine[~rough].sum())
        if not rough.any():
            return min(settled, 1.0)
        again = np.tile(rough, 2)
        left, width, coarse = left[again], width[again], halves[again]
    raise AsymptError("the crossing probability of these lines did not converge")


def _graded(finest: float) -> Array:
    """Distances that double from ``finest`` up to 1."""
    return finest * 2.0 ** np.arange(max(0, math.ceil(-math.log2(finest))))


def _sines(share: float | Array, rest: float | Array) -> Array:
    """sin(nπ·share) where share + rest = 1, from the smaller of the two."""
    sines = np.sin(_TERMS * np.pi * np.minimum(share, rest))
    return np.where(share > rest, -((-1) ** _TERMS) * sines, sines)


def _first_by_modes(p: float, q: float, lam: Array) -> Array:
    modes = _TERMS * _sines(p, q) * np.exp(-((_TERMS * np.pi) ** 2) / (2 * lam))
    scale = np.pi * ROOT_TWO_PI / p * np.exp(lam * p * p / 2) / lam**1.5
    return scale * modes.sum(axis=0)


def _first_by_images(p: float, q: float, lam: Array) -> Array:
    """Σ (1 + 2k/p) exp(−2λk(k + p)), pairing the terms that nearly cancel."""
    if p <= q:
        k = _TERMS
        pairs = 2 + (1 + 2 * k / p) * np.expm1(-4 * lam * k * p)
        return 1 + (np.exp(-2 * lam * k * (k - p)) * pairs).sum(axis=0)
    k = _TERMS - 1
    pairs = -(2 * k + 1 + q) * np.expm1(-2 * lam * (2 * k + 1) * q) - 2 * q
    return (np.exp(-2 * lam * k * (k + p)) * pairs).sum(axis=0) / p


def upper_first(strip: Strip) -> float:
    """The chance of meeting the upper line first: the integral of its time density.

    The variable is the logarithm of the odds t/(1 − t), which resolves both ends. It is
    measured from the time when the line crosses the mean, if it does so steeply.
    """
    y, end, width = strip.above, strip.above_end, strip.width
    p, q = y / width, strip.below / width
    steep = end < -1
    origin = y / -end if steep else 1.0

    def density(x: Array) -> Array:
        odds = origin * np.exp(x)
        height = -y * np.expm1(x) if steep else y + end * odds
        exponent = height / odds * height / (1 + odds) / 2
        alone = y / np.sqrt(odds * (1 + odds)) * np.exp(-exponent) / ROOT_TWO_PI
        lam = width * (width / odds + strip.gap)
        wide = lam >= _IMAGES_FROM
        alone[wide] *= _first_by_images(p, q, lam[wide])
        alone[~wide] *= _first_by_modes(p, q, lam[~wide])
        return alone

    first = math.log(min(1, y * y, origin) / origin / (2 * _UNDERFLOW**2))
    # The density is bounded at t = 1, so in this variable it falls like exp(−x).
    last = 2 * math.log(1 + width + abs(end)) - math.log(origin)
    peak = _graded(math.sqrt(origin * (1 + origin)) / y) if steep else np.empty(0)
    body = np.arange(math.floor(first), math.ceil(last) + 2.0)
    edges = np.concatenate([body, body[-1] + np.arange(4, 45, 4), peak, -peak])
    return _integrate(density, np.unique(edges))


def _inside_by_images(p: float, r: Array, s: Array, lam: float) -> Array:
    """The chance that a bridge stays inside, in groups that vanish at the lines.

    It starts a share p ≤ ½ of the way across, and ends a share r = 1 − s across.
    """
    inside = np.empty_like(r)
    same_side = r <= s
    r, s = r[same_side], s[~same_side]
    k, touch = _TERMS, -np.expm1(-2 * lam * p * r)
    groups = touch * (1 + np.exp(-4 * lam * k * (p + r)))
    groups -= np.expm1(-4 * lam * k * p) * np.expm1(-4 * lam * k * r)
    inside[same_side] = touch + (np.exp(-2 * lam * k * (k - p - r)) * groups).sum(0)
    k, odd = _TERMS - 1, 2 * _TERMS - 1
    mirrors = np.exp(-2 * lam * p * (odd - s)) + np.exp(-2 * lam * s * (odd - p))
    groups = np.expm1(-2 * lam * odd * p) * np.expm1(-2 * lam * odd * s)
    groups += np.expm1(-2 * lam * p * s) * mirrors
    inside[~same_side] = (np.exp(-2 * lam * k * (k + 1 - p - s)) * groups).sum(0)
    return inside


def _inside(p: float, q: float, r: Array, s: Array, lam: float) -> Array:
    if lam >= _IMAGES_FROM:
        nearer = (p, r, s) if p <= q else (q, s, r)
        return _inside_by_images(*nearer, lam)
    modes = _sines(p, q) * _sines(r, s) * np.exp(-((_TERMS * np.pi) ** 2) / (2 * lam))
    scale = 2 * ROOT_TWO_PI / math.sqrt(lam) * np.exp(lam * (p - r) ** 2 / 2)
    return scale * modes.sum(axis=0)


def neither_above(strip: Strip, level: float, depth: float) -> float:
    """The chance of meeting no line and ending above ``level``.

    ``depth`` is the distance of that level below the upper line, at most the gap.
    """
    top, skipped = strip.above_end, 0.0
    if top > _UNDERFLOW:
        top, skipped = _UNDERFLOW, top - _UNDERFLOW
    span = top - level if skipped else depth
    span = min(span, top + _UNDERFLOW)
    width, gap = strip.width, strip.gap
    if span <= 0 or width * gap < 1e-3:
        return 0.0
    room = top + strip.below_end if skipped else gap
    p, q = strip.above / width, strip.below / width

    def density(down: Array) -> Array:
        r, s = (skipped + down) / gap, np.maximum(room - down, 0) / gap
        normal = np.exp(-((top - down) ** 2) / 2) / ROOT_TWO_PI
        return normal * _inside(p, q, r, s, width * gap)

    # Next to a line the chance of staying inside rises over a distance of 1/width.
    layer = _graded(max(0.25 / width, 1e-16))
    edges = np.concatenate([np.arange(0, span), layer, span - layer, [span]])
    return _integrate(density, np.unique(np.clip(edges, 0, span)))
