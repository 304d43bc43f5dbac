"""The laws of sup |2 W(t) − W(1)| and sup |W(t)|, for Brownian motion W on [0, 1].

Each says that W stays in a strip. The method of images gives a series that is fast
for large z, and Poisson's summation turns it into one that is fast for small z.
"""

from functools import cache

import sympy as sp

import asympt
from asympt import NormalTail, normal_density
from asympt_derivations.chi2_3.tail import crossing_probability
from asympt_derivations.stablein import SOURCE, exact

z = asympt.Parameter("z", at_least=0, typical=(0.4, 3.5))
alpha = asympt.Parameter("alpha", above=0, below=1, typical=(0.005, 0.3))
j = sp.Symbol("j", integer=True, nonnegative=True)
k = sp.Symbol("k", integer=True, positive=True)
w = sp.Symbol("w", real=True)
_height = sp.Symbol("height", positive=True)

# Near sqrt(pi/2) the terms of a series and of its dual fall equally fast.
_SWITCH = sp.Rational(5, 4)
_CORRECTS = f"{SOURCE}, correcting equations (3) and (4)"


def _images(low: sp.Expr, high: sp.Expr, index: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """The density at w of paths that stay in (low, high) is Σ (direct − mirrored)."""
    shift = 2 * index * (high - low)
    return normal_density(w + shift), normal_density(2 * high - w + shift)


@cache
def _two_sided_image() -> sp.Expr:
    """P(B ≥ z) is the sum of this over all whole j, of either sign.

    Given W(1) = w, with |w| < z, the path must stay within z/2 of w/2. Integrated
    over w, the direct images tile the line and give 1, which leaves the mirrored ones.
    """
    _, mirrored = _images((w - z) / 2, (w + z) / 2, j)
    return sp.integrate(
        mirrored.replace(sp.exp, lambda e: sp.exp(sp.factor(e))), (w, -z, z)
    )


def _two_sided_by_images() -> sp.Expr:
    # The terms j and −1 − j are equal.
    return sp.Sum(2 * _two_sided_image(), (j, 0, sp.oo))


@cache
def _two_sided_by_dual() -> sp.Expr:
    """P(B < z). The term k = 0 of Poisson's sum is 1, and k and −k are equal."""
    centred = _two_sided_image().subs({j: w - sp.S.Half, z: _height})
    transform = sp.integrate(centred * sp.cos(2 * sp.pi * k * w), (w, -sp.oo, sp.oo))
    term = sp.cos(sp.pi * k) * sp.simplify(transform).subs(_height, z)
    return sp.Sum(-2 * term, (k, 1, sp.oo))


def _tail(by_images: sp.Expr, below_by_dual: sp.Expr) -> sp.Expr:
    return sp.Piecewise(
        (1, sp.Eq(z, 0)), (1 - below_by_dual, z < _SWITCH), (by_images, True)
    )


@asympt.formula(
    parameters=[z],
    exact=exact.two_sided_tail,
    symbol=r"P(B \ge z\sqrt{p})",
    source=_CORRECTS,
)
def two_sided_tail() -> sp.Expr:
    """The limit of the two-sided statistic's upper tail.

    z is the statistic over the square root of p, the share of subjects who died.
    """
    return _tail(_two_sided_by_images(), _two_sided_by_dual())


@asympt.formula(
    parameters=[z],
    exact=exact.two_sided_cdf,
    symbol=r"P(B < z\sqrt{p})",
    source=_CORRECTS,
)
def two_sided_cdf() -> sp.Expr:
    """The limit of the two-sided statistic's lower tail, a theta series."""
    return sp.Piecewise(
        (0, sp.Eq(z, 0)),
        (_two_sided_by_dual(), z < _SWITCH),
        (1 - _two_sided_by_images(), True),
    )


@asympt.formula(
    parameters=[z],
    exact=exact.koziol_petkau_tail,
    symbol=r"P(S^{(2)} \ge z\sqrt{p})",
    source="Koziol and Petkau (1978), Biometrika 65, 615-623",
)
def koziol_petkau_tail() -> sp.Expr:
    """The limit of the two-sided Koziol-Petkau statistic's upper tail.

    It is the chance that Brownian motion leaves (-z, z) before time 1.
    """

    # The images lie at 2 j z with the sign (−1)^j. Over (−z, z) the one at 0 gives
    # 1 − 2 Q(z), and those at ±2 j z give 2 Q((2j − 1) z) − 2 Q((2j + 1) z) together.
    def mass(index: sp.Expr) -> sp.Expr:
        ends = [NormalTail((2 * index + side) * z) for side in (-1, 1)]
        return (-1) ** index * 2 * (ends[0] - ends[1])

    # Collect the two terms that hold each Q; they are taken from 1.
    tail = NormalTail((2 * j + 1) * z)
    weight = sp.diff((mass(j) + mass(j + 1)).subs(tail, w), w)
    by_images = sp.Sum(-sp.simplify(weight) * tail, (j, 0, sp.oo))
    # The dual is the Fourier series of the same images, of which only cosines remain.
    frequency = (2 * j + 1) * sp.pi / (2 * _height)
    area = sp.integrate(sp.cos(frequency * w) / _height, (w, -_height, _height))
    mode = sp.simplify(area) * sp.exp(-(frequency**2) / 2)
    return _tail(by_images, sp.Sum(mode.subs(_height, z), (j, 0, sp.oo)))


def _critical_point(tail: sp.Expr) -> sp.Expr:
    """The z at which ``tail``, one of these laws, falls to alpha."""
    unknown = sp.Symbol("z", nonnegative=True)
    # Each tail is below exp(−(z − 3)²/2), and its logarithm is nearly a parabola.
    return asympt.Root(
        sp.log(tail.subs(z, unknown) / alpha),
        unknown,
        0,
        3 + sp.sqrt(-2 * sp.log(alpha)),
    )


@asympt.formula(
    parameters=[alpha],
    satisfies=lambda value, alpha: exact.two_sided_tail(value) - alpha,
    symbol=r"z_\alpha",
    source=f"{SOURCE}, correcting equation (5)",
)
def two_sided_critical_value() -> sp.Expr:
    """The z at which the two-sided statistic's limiting tail is alpha."""
    return _critical_point(two_sided_tail(z))


@asympt.formula(
    parameters=[alpha],
    satisfies=lambda value, alpha: exact.koziol_petkau_tail(value) - alpha,
    symbol=r"z_\alpha",
)
def koziol_petkau_critical_value() -> sp.Expr:
    """The z at which the Koziol-Petkau statistic's limiting tail is alpha."""
    return _critical_point(koziol_petkau_tail(z))


@asympt.formula(
    parameters=[alpha],
    satisfies=lambda value, alpha: exact.one_sided_tail(value) - alpha,
    symbol=r"z_\alpha",
    source=f"{SOURCE}, equation (2)",
)
def one_sided_critical_value() -> sp.Expr:
    """The z at which a one-sided statistic's limiting tail is alpha."""
    return _critical_point(crossing_probability(z))
