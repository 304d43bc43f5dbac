import math
import warnings

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy.special import ndtr

from asympt.errors import AsymptError, AsymptWarning
from asympt.sequential.repeated_tests import (
    bound_for_level,
    early_only_chance,
    pinned_chance,
    rejection_chance,
)


def theorem(m, mu0):
    return pinned_chance(m, 0.5 * math.sqrt(m), mu0)


def corollary(m, gamma, mean=0):
    return early_only_chance(m, 0.5 * math.sqrt(m), gamma * math.sqrt(m), mean)


# Exact values and ratios: a separate Gauss-Legendre recursion, on two grids.
# Asymptotic values: the formulas as Siegmund (1982) prints them. Beta is 0.5.
@pytest.mark.parametrize(
    ("chance", "arguments", "exact", "asymptotic"),
    [
        (theorem, (0.25,), 0.0089773255788, 0.010321662768),
        (corollary, (0.35,), 0.0033991829186, 0.0039248626391),
        (corollary, (0.35, 0.3), 0.0069191459146, 0.0068796551567),
        (corollary, (0.35, -0.3), 0.0069191459146, 0.0068796551567),
    ],
)
def test_reference_values_at_fifty_looks(chance, arguments, exact, asymptotic):
    result = chance(50, *arguments)
    assert result.exact == pytest.approx(exact, rel=2e-11, abs=0)
    assert result.asymptotic == pytest.approx(asymptotic, rel=5e-11, abs=0)


@pytest.mark.parametrize(
    ("chance", "arguments", "ratios"),
    [
        (theorem, (0.1,), {25: 0.632, 200: 0.786}),
        (theorem, (0.25,), {25: 0.770, 100: 0.953, 400: 0.999}),
        (theorem, (0.4,), {25: 0.970, 100: 1.012}),
        (corollary, (0.35,), {25: 0.793, 200: 0.962}),
        (corollary, (0.5,), {25: 0.840, 100: 0.947}),
        (corollary, (0.35, 0.3), {25: 0.888, 100: 1.053, 800: 1.009}),
    ],
)
def test_exact_over_asymptotic_tends_to_one(chance, arguments, ratios):
    for m, ratio in ratios.items():
        result = chance(m, *arguments)
        assert result.exact / result.asymptotic == pytest.approx(ratio, abs=0.001)


@given(st.integers(2, 12), st.floats(0.5, 9), st.floats(0.3, 0.99), st.floats(0.3, 2))
def test_rejection_splits_into_the_last_look_and_the_rest(m, b, share, mean):
    c, shift = share * b, mean * math.sqrt(m)
    last = ndtr(shift - c) + ndtr(-shift - c)
    with warnings.catch_warnings(action="ignore", category=AsymptWarning):
        whole, early = rejection_chance(m, b, c, mean), early_only_chance(m, b, c, mean)
    assert whole.exact == pytest.approx(last + early.exact, rel=1e-11, abs=0)
    assert whole.asymptotic == pytest.approx(last + early.asymptotic)


def test_simulated_walks_agree():
    steps = np.arange(1, 21)
    sums = np.random.default_rng(2).normal(0.3, 1, (100_000, 20)).cumsum(axis=1)
    crossed = np.abs(sums) > np.where(steps < 20, 2.8, 2.1) * np.sqrt(steps)
    result = rejection_chance(20, 2.8, 2.1, 0.3)
    assert crossed.any(axis=1).mean() == pytest.approx(result.exact, abs=0.005)
    crossed[:, -1] = True
    size = steps[crossed.argmax(axis=1)].mean()
    assert size == pytest.approx(result.expected_size, abs=0.05)


def test_pococks_constant():
    # rpact 3.3.4: Wang and Tsiatis' design with Delta 0.5, two-sided, four looks.
    assert bound_for_level(4, 0.05) == pytest.approx(2.361297891, abs=1e-7)


@pytest.mark.parametrize(
    ("looks", "alpha", "c"), [(1, 0.05, None), (30, 1e-40, None), (20, 0.05, 2.0)]
)
def test_the_solved_bound_gives_the_level(looks, alpha, c):
    exact = rejection_chance(looks, bound_for_level(looks, alpha, c), c).exact
    b = bound_for_level(looks, alpha, c, asymptotic=True)
    levels = [exact, rejection_chance(looks, b, c).asymptotic]
    assert levels == pytest.approx([alpha] * 2, rel=1e-9, abs=0)


def test_the_limits_of_corollary_two_are_pointed_out():
    with pytest.warns(AsymptWarning, match="needs c below b"):
        rejection_chance(10, 3, mean=0.5)
    with pytest.warns(AsymptWarning, match="exceeds 1"):
        rejection_chance(10, 3, 2, mean=1e-5)


def test_a_pinned_walk_must_end_inside():
    with pytest.raises(AsymptError, match="inside the boundary"):
        pinned_chance(25, 2.5, 0.5)


def test_the_command(cli):
    b, c = 0.5 * math.sqrt(50), 0.35 * math.sqrt(50)
    result = cli("repeated-tests", "--looks", 50, "--b", b, "--c", c, "--json").json
    assert result["exact"] == pytest.approx(2 * ndtr(-c) + 0.0033991829186, rel=1e-10)
    assert result["asymptotic"] == pytest.approx(2 * ndtr(-c) + 0.0039248626391)
    assert "2.361298" in cli("repeated-tests", "--looks", 4, "--alpha", 0.05).out


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("--looks 5", "exactly one"),
        ("--looks 5 --b 2 --alpha 0.05", "exactly one"),
        ("--looks 0 --b 2", "whole number from 1"),
        ("--looks 1000000000 --b 2", "to 20,000"),
        ("--looks 5 --b nan", "b must be between"),
        ("--looks 5 --b 2 --c 3", "must not exceed"),
        ("--looks 5 --b 2 --mean inf", "the mean must"),
        ("--looks 5 --alpha 1", "the level must"),
        ("--looks 5 --alpha 0.05 --c 1.9", "last look alone"),
        ("--looks 5 --alpha 0.05 --c 3", "of at least c"),
    ],
)
def test_bad_requests_name_their_cause(cli, line, cause):
    outcome = cli("repeated-tests", *line.split())
    assert (outcome.status, outcome.out) == (2, "")
    assert cause in outcome.err
