"""The exact reference for the chi-square law with 3 degrees of freedom."""

import mpmath as mp


def tail(x: mp.mpf) -> mp.mpf:
    """P(χ² > x), as an incomplete gamma function."""
    return mp.gammainc(mp.mpf(3) / 2, x / 2) / mp.gamma(mp.mpf(3) / 2)


def quantile(p: mp.mpf) -> mp.mpf:
    """The x with P(χ² > x) = p, by Newton's method on the logarithm of the tail."""
    with mp.extraprec(mp.mag(mp.log(p)) + 20):
        # The logarithm is concave, so after the first step the steps only shrink.
        x, step = -2 * mp.log(p), mp.inf
        while abs(step) > mp.sqrt(mp.eps):
            above = tail(x)
            density = mp.sqrt(x / (2 * mp.pi)) * mp.exp(-x / 2)
            step = mp.log(above / p) * above / density
            x += step
    return +x
