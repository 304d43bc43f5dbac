"""Theorem 1 of Siegmund (1982) against exact probabilities."""

from dataclasses import astuple

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy import stats

from asympt.errors import AsymptError
from asympt.sequential.large_deviations import linear_crossing
from asympt.sequential.recursion import pinned_crossing

CUMULANTS = {
    "normal": lambda t: t**2 / 2,
    "exponential": lambda t: -t - np.log(1 - t),
    "laplace": lambda t: -np.log(1 - t**2),
    "uniform": lambda t: np.log(np.sinh(2 * t) / (2 * t)),
    "gamma": lambda t: -t - 2 * np.log(1 - t),
    "mixture": lambda t: t**2 / 50 + np.log(0.3 * np.exp(2 * t) + 0.7 * np.exp(-t)),
}


def exact_normal(m, zeta, mu_0):
    return pinned_crossing(np.arange(1, m), -np.inf, m * zeta, m, m * mu_0).upper.sum()


def exact_exponential(m, zeta, mu_0):
    """The chance that uniform order statistics cross a line."""
    step = 1 / (m * (1 + mu_0))
    share = step * np.arange(1, m + 1) + zeta / (1 + mu_0)
    share = share[share < 1]
    return np.sum(share[0] / share * stats.binom.pmf(range(len(share)), m - 1, share))


def test_exact_probabilities():
    # By a separate quadrature on two grids, and by the same sum at 60 digits.
    assert exact_normal(20, 0.3, 0.1) == pytest.approx(0.049093096838, abs=1e-12)
    assert exact_exponential(100, 0.3, 0.1) == pytest.approx(
        6.168489944577e-6, abs=1e-17
    )


@pytest.mark.parametrize(
    ("steps", "exact", "ratios"),
    [
        ("normal", exact_normal, {10: 0.9337, 50: 0.9862, 200: 0.9965}),
        ("exponential", exact_exponential, {10: 0.9203, 100: 0.9925, 1000: 0.99925}),
    ],
)
def test_the_ratio_to_the_exact_probability_tends_to_1(steps, exact, ratios):
    for m, ratio in ratios.items():
        approximate = linear_crossing(m, 0.3, 0.1, steps).probability
        assert exact(m, 0.3, 0.1) / approximate == pytest.approx(ratio, abs=1e-4)


levels, falls = st.floats(0.02, 1.2), st.floats(0.02, 0.8)


@settings(max_examples=10)
@given(st.sampled_from(["normal", "exponential"]), levels, falls)
def test_a_supplied_cumulant_gives_the_closed_form(steps, zeta, fall):
    supplied = linear_crossing(10, zeta, zeta - fall, CUMULANTS[steps])
    closed = linear_crossing(10, zeta, zeta - fall, steps)
    assert astuple(supplied) == pytest.approx(astuple(closed), rel=1e-10, abs=0)


@pytest.mark.parametrize("steps", ["laplace", "uniform", "gamma", "mixture"])
def test_reversing_time_changes_nothing(steps):
    """Backwards from its end, the walk has mirrored steps and the level zeta - mu_0."""
    forward = linear_crossing(30, 0.3, 0.1, CUMULANTS[steps])
    backward = linear_crossing(30, 0.2, -0.1, lambda t: CUMULANTS[steps](-t))
    assert astuple(backward) == pytest.approx(astuple(forward), rel=1e-10)


@pytest.mark.parametrize(("scale", "drift"), [(1e-6, 0), (1e5, 0), (1, 4), (3, -2)])
def test_neither_the_unit_nor_the_drift_matters(scale, drift):
    found = linear_crossing(
        20, 0.3 * scale, 0.1 * scale, lambda t: drift * t + (scale * t) ** 2 / 2
    )
    assert found.probability == pytest.approx(0.0508356402065878, rel=1e-10)


def test_gamma_steps_against_simulation():
    # Given their sum, gamma steps are that sum times Dirichlet shares.
    m, zeta, runs = 60, 0.1, 50_000
    steps = m * np.random.default_rng(0).dirichlet([2] * m, runs) - 1
    share = np.mean(steps.cumsum(axis=1).max(axis=1) > m * zeta)
    approximate = linear_crossing(m, zeta, 0, CUMULANTS["gamma"]).probability
    assert share == pytest.approx(approximate, rel=0.05)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((1, 0.3), "m must be"),
        ((10, -0.3), "zeta must be positive"),
        ((10, 0.3, 0.3), "mu_0 must be below zeta"),
        ((10, 0.3, np.nan), "mu_0 must be a finite"),
        ((10, 0.3, 0, "cauchy"), "steps must be"),
        ((10, 0.9, -0.2, "exponential"), "cannot cross and come back"),
        ((10, 0.9, -0.2, CUMULANTS["exponential"]), "does not apply"),
        ((10, 1.5, 0, CUMULANTS["uniform"]), "does not apply"),
        ((10, 0.3, -2, CUMULANTS["exponential"]), "no tilt of the steps has the mean"),
        ((10, 1e-6, 0, CUMULANTS["normal"]), "too small"),
        ((10, 0.3, 0, lambda t: np.log(np.cosh(t))), "lattice"),
        ((10, 3, 0, lambda t: 400 * (np.exp(t) - 1 - t)), "lattice"),
        ((10, 0.3, 0, lambda t: np.exp(t**2 / 2)), "is 0 at 0, but this one is 1"),
        ((10, 0.3, 0, lambda t: abs(t) ** 2), "analytic and strictly convex"),
        ((10, 0.3, 0, lambda t: -(t**2)), "analytic and strictly convex"),
        ((10, 0.3, 0, lambda t: len(t)), "complex NumPy array"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(AsymptError, match=message):
        linear_crossing(*arguments)
