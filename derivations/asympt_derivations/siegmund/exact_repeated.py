"""The leading terms for repeated tests, by routes that the derivations do not take.

The chances themselves are known only by numerical integration in doubles: the tests of
``asympt.sequential.repeated_tests`` compare the leading terms with those.
"""

import mpmath as mp

from asympt_derivations.siegmund.exact_overshoot import nu


def _best_tangent(beta: mp.mpf, mu0: mp.mpf) -> tuple[mp.mpf, mp.mpf, mp.mpf, mp.mpf]:
    """The tangent zeta + eta t most likely to be met: zeta, eta, its time and rate.

    A bridge meets that line with chance exp(-m rate).
    """

    def tangent(root: mp.mpf) -> tuple[mp.mpf, mp.mpf, mp.mpf, mp.mpf]:
        zeta, eta = beta * root / 2, beta / (2 * root)
        return zeta, eta, root**2, 2 * zeta * (zeta + eta - mu0)

    return tangent(mp.findroot(lambda x: mp.diff(lambda r: tangent(r)[3], x), 0.5))


def pinned(m: mp.mpf, beta: mp.mpf, mu0: mp.mpf) -> mp.mpf:
    """Theorem 1 at the best tangent, times the wider spread of times on the curve."""
    zeta, eta, t, rate = _best_tangent(beta, mu0)
    line = mp.diff(lambda u: (zeta + (eta - mu0) * u) ** 2 / (u - u * u), t, 2)
    curve = mp.diff(lambda u: (beta * mp.sqrt(u) - mu0 * u) ** 2 / (u - u * u), t, 2)
    return nu(2 * (2 * zeta + eta - mu0)) * mp.exp(-m * rate) * mp.sqrt(line / curve)


def level_density(m: mp.mpf, beta: mp.mpf, mu0: mp.mpf) -> mp.mpf:
    """From the density of T / m for the free walk, which then keeps its height."""
    t = (mu0 / beta) ** 2
    speed = mu0 / t - mp.diff(lambda u: beta * mp.sqrt(u), t)
    of_time = 2 * speed * mp.npdf(mu0, 0, mp.sqrt(t / m)) * nu(2 * speed)
    return of_time * mp.diff(lambda y: (y / beta) ** 2, mu0)


def power(m: mp.mpf, beta: mp.mpf, gamma: mp.mpf, mu: mp.mpf) -> mp.mpf:
    """The integrand at the last final sum, over the slope of its exponent there."""
    slope = mp.diff(lambda y: -_best_tangent(beta, y)[3] - (y - mu) ** 2 / 2, gamma)
    return pinned(m, beta, gamma) * mp.npdf(gamma, mu, 1 / mp.sqrt(m)) / (m * slope)
