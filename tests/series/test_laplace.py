from fractions import Fraction

import mpmath as mp
import pytest
import sympy as sp

import asympt

HALF = Fraction(1, 2)
# DLMF 5.11.4.
STIRLING = [sp.Rational(*c) for c in [(1, 1), (1, 12), (1, 288), (-139, 51840)]]


def variable(domain=None, precision=10):
    return asympt.SeriesRing(domain or asympt.Exact(), precision).variable


@pytest.mark.parametrize("domain", [asympt.Exact, asympt.Steps, asympt.Numbers])
def test_eulers_integral_gives_stirlings_series(domain):
    t = variable(domain())
    series = asympt.laplace(t - (1 + t).log(), t**0, inside=True)
    for k, expected in enumerate(STIRLING):
        assert abs((series[k + HALF] / sp.sqrt(2 * sp.pi) - expected).evalf()) < 1e-40


def test_watsons_lemma_with_a_symbolic_power():
    a = sp.Symbol("a", positive=True)
    series = asympt.watson(1 / (1 + variable()), power=a - 1)
    for k in range(4):
        assert sp.gammasimp(series[k + 1] - (-1) ** k * sp.gamma(a + k)) == 0


@pytest.mark.parametrize(
    ("phase", "amplitude", "inside"),
    [
        (lambda t: t**4 + t**5 + 3 * t**6, lambda t: 1 / (2 + t + t**2), True),
        (lambda t: 2 * t**3 + t**4, lambda t: (1 + t) ** -2 * t**-0.5, False),
        (lambda t: t**0.5 + t, lambda t: 1 / (1 + t), False),
    ],
)
def test_the_error_falls_like_the_remainder(phase, amplitude, inside):
    t = variable(precision=6)
    series = asympt.laplace(phase(t), amplitude(t), inside=inside)
    assert len(series.terms) >= 3
    n = mp.mpf(10) ** 8
    with mp.workdps(170):
        width = n ** (-1 / mp.mpmathify(phase(t).valuation))
        exact = sum(
            mp.quad(
                lambda v, s=s: (
                    (2 * v * width)
                    * mp.exp(-n * phase(s * width * v**2))
                    * amplitude(s * width * v**2)
                ),
                [0, 1, 3, 30, 500],
            )
            for s in ([1, -1] if inside else [1])
        )
        found = series.in_powers_of(sp.Rational(1, 10**8)).as_expr().evalf(170)
        last = max(series.terms)
        size = abs(series[last].evalf()) * n ** -mp.mpmathify(series.order)
        assert abs(exact - mp.mpf(found)) < 1000 * size


def test_an_amplitude_in_powers_of_the_large_parameter():
    t = variable()
    series = asympt.watson([1 + t, 3 + 0 * t, t])
    assert [series[k] for k in (1, 2, 3)] == [1, 4, 0]
    assert series.order == 4


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda t: asympt.laplace(1 + t, t), "must be 0"),
        (lambda t: asympt.laplace(-(t**2), t), "no peak"),
        (lambda t: asympt.laplace(t**3, t, inside=True), "each side"),
        (lambda t: asympt.watson(1 / t), "diverges"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(asympt.AsymptError, match=cause):
        call(variable())
