import math
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy.integrate import fixed_quad
from scipy.special import comb, ndtr

from asympt.errors import AsymptError
from asympt.sequential.recursion import Look, crossing, pinned_crossing

INF = math.inf


def close(expected, rel=1e-11):
    return pytest.approx(expected, rel=rel, abs=0)


@pytest.mark.parametrize("gap", [100, 1, 1e-2, 1e-4, 1e-8])
@pytest.mark.parametrize(("first", "second"), [(2, 2), (20, 20), (INF, 25), (3, 1)])
def test_two_looks_against_direct_quadrature(gap, first, second):
    gap = (1 + gap) - 1  # as the times hold it
    drift, root, bound = 0.4, math.sqrt(gap), second * math.sqrt(1 + gap)

    def integrand(x):
        density = np.exp(-((x - drift) ** 2) / 2) / math.sqrt(2 * math.pi)
        return density * ndtr((x + drift * gap - bound) / root)

    top = min(first, 40)
    cuts = np.append(bound + root * np.arange(-12, 13, 3), np.arange(-1, 41))
    cuts = np.unique(np.clip(cuts, -1, top))
    exact = sum(fixed_quad(integrand, *piece, n=60)[0] for piece in pairwise(cuts))
    result = crossing([1, 1 + gap], -1, [first, bound], drift)
    assert result.upper[1] == close(exact, 1e-10)


def test_a_thousand_looks_follow_sparre_andersen():
    # A symmetric walk stays negative for n steps with chance C(2n, n) / 4^n.
    n = np.arange(1, 1001)
    exact = np.cumprod((2 * n - 1) / (2 * n))
    result = crossing(n, -INF, 0)
    assert result.reached[1:] == close(exact[:-1])
    assert result.upper == close(-np.diff(exact, prepend=1))
    assert exact[9] == close(comb(20, 10) / 4**10)


@pytest.mark.parametrize("steps", [2, 7, 200])
def test_a_bridge_stays_negative_with_chance_one_over_its_length(steps):
    result = pinned_crossing(np.arange(1, steps), -INF, 0, steps, 0)
    assert result.neither == close(1 / steps)


@given(st.lists(st.floats(-14, 1), min_size=2, max_size=2))
def test_three_looks_of_any_spacing_give_the_orthant_chance(exponents):
    t = np.cumsum([1, *10.0 ** np.array(exponents)])
    angles = sum(
        math.atan(math.sqrt((t[j] - t[i]) / t[i])) for i, j in [(0, 1), (0, 2), (1, 2)]
    )
    assert crossing(t, -INF, 0).neither == close(0.5 - angles / (4 * math.pi))


boundaries = st.lists(
    st.tuples(st.floats(-12, 1), st.floats(-4, 1), st.floats(-6, 1)),
    min_size=1,
    max_size=7,
).map(np.array)


def boundary(rows):
    t = 1 + np.cumsum(10 ** rows[:, 0])
    return t, rows[:, 1] * np.sqrt(t), (rows[:, 1] + 10 ** rows[:, 2]) * np.sqrt(t)


@given(boundaries)
def test_no_probability_is_lost(rows):
    result = crossing(*boundary(rows), [-3, 0, 1])
    total = result.lower.sum(axis=1) + result.upper.sum(axis=1) + result.neither
    assert total == close(np.ones(3))


@given(boundaries, st.floats(-14, -1))
def test_looks_without_bounds_change_nothing(rows, exponent):
    t, a, b = boundary(rows)
    extra = t[-1] + 10**exponent * np.array([1, 2, 3])
    plain = crossing([*t, 90], [*a, 1], [*b, 1], 0.3)
    padded = crossing([*t, *extra, 90], [*a, *[-INF] * 3, 1], [*b, *[INF] * 3, 1], 0.3)
    assert padded.upper[-1] == pytest.approx(plain.upper[-1], rel=1e-8, abs=1e-13)


@given(boundaries, st.floats(-2, 2))
def test_a_drift_is_a_tilt_of_the_bounds(rows, drift):
    t, a, b = boundary(rows)
    tilted = crossing(t, a - drift * t, b - drift * t)
    assert crossing(t, a, b, drift).upper == pytest.approx(tilted.upper, abs=1e-12)


def test_a_pinned_walk_meets_the_reference_value():
    # Theorem 2 of Siegmund (1982) at m = 50: Gauss-Legendre recursion on two grids.
    n = np.arange(1, 50)
    bound = 0.5 * np.sqrt(50 * n)
    result = pinned_crossing(n, -bound, bound, 50, 12.5)
    assert result.lower.sum() + result.upper.sum() == close(0.0089773255788, 1e-10)


@pytest.mark.parametrize("gap", [1, 1e-3, 1e-10])
@pytest.mark.parametrize("chance", [0.5, 1e-3, 1e-12])
def test_a_solved_bound_stops_with_the_chance_asked(gap, chance):
    look = Look(1, (0, 1)).next(-1, 2.5, 1 + gap)
    lower, upper = look.lower_bound(chance, 1), look.upper_bound(chance, 0)
    assert crossing([1, 1 + gap], [-1, lower], [2.5, INF], 1).lower[1] == close(
        chance, 1e-9
    )
    assert crossing([1, 1 + gap], [-1, -INF], [2.5, upper]).upper[1] == close(
        chance, 1e-9
    )
    assert (look.upper_bound(0), look.upper_bound(0.99)) == (INF, -INF)


def test_equal_bounds_stop_every_path():
    result = crossing([1, 2, 3], [0.1 + 0.2, -1, 0], [0.3, 1, 0])
    assert result.reached.tolist() == [1, 0, 0]
    assert result.expected_time == 1


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([], 0, 1), "list of 1 to"),
        (([1, 1], 0, 1), "increasing"),
        (([0, 1], 0, 1), "positive"),
        (([1, 2], [0, 0, 0], 1), "each of 2 looks"),
        (([1, 2], [0, math.nan], 1), "NaN"),
        (([1, 2], [0, 2], 1), "at look 2"),
        (([1, 2], 0, 1, INF), "finite"),
        (([1, 2], 0, 1, 1e9), "standard deviations"),
    ],
)
def test_bad_input_is_named(arguments, cause):
    with pytest.raises(AsymptError, match=cause):
        crossing(*arguments)
