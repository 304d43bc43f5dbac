"""Every public function takes any kind of real number, and refuses the rest by name."""

import math
from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest
import sympy as sp

from asympt.errors import AsymptError
from asympt.sequential import (
    crossing_hazards as hazards,
    group_sequential as groups,
    large_deviations,
    recursion,
    repeated_tests,
    snapinn,
    sprt,
)
from asympt.sequential.two_lines import two_lines

RULE = snapinn.snapinn_rule(0.05, 0.2, 0.9)
PLAN = groups.family_design(3, 0.05, 0.1, "rho", 2)
DATA = [1, 2, 3, 4, 5, 6], [1, 1, 1, 1, 1, 0], list("ababab")


def analysed(time, event, group, cut, permutations):
    return hazards.crossing_hazards_test(
        time, event, group, cut=cut, permutations=permutations
    )


def power(rate, shape, size, alpha, runs):
    pair = hazards.Weibull(rate, shape), hazards.PiecewiseConstant([1, rate], [shape])
    return hazards.simulate_power(*pair, size, alpha=alpha, runs=runs)


CALLS = [
    (groups.family_design, 3, 0.0625, 0.125, "rho", 2.0),
    (groups.optimal_design, 2, 0.0625, 0.125, "G2", 1.25),
    (groups.custom_design, 2, 0.0625, 0.125, [3, 2], [0]),
    (groups.fixed_sample_size, 0.0625, 0.125, 0.5, 2.0),
    (lambda seen: groups.updated_design(PLAN, seen), [0.25, 0.5]),
    (PLAN.performance, 0.5),
    (PLAN.bounds, "sum", 0.5, 2.0),
    (PLAN.objective, "L", 0.25),
    (recursion.crossing, [1, 2], -1.0, 2.0, 0.5),
    (recursion.pinned_crossing, [1, 2], -1.0, 2.0, 3.0, 0.5),
    (repeated_tests.rejection_chance, 5, 2.5, 2.0, 0.5),
    (repeated_tests.early_only_chance, 5, 2.5, 2.0, 0.5),
    (repeated_tests.pinned_chance, 5, 2.5, 0.5),
    (repeated_tests.bound_for_level, 3, 0.0625, 2.0),
    (large_deviations.linear_crossing, 20, 0.25, 0.125, "normal"),
    (large_deviations.smirnov_tail, 20, 0.25, 1),
    (two_lines, (2, -0.5), (-1, 0.75), 1.0, 0.5, 0.5, "mills"),
    (sprt.normal_sprt, 0.0625, 0.125, 0.0, 1.0, 2.0),
    (sprt.binomial_sprt, 0.0625, 0.125, 0.25, 0.5),
    (sprt.binomial_sprt(0.05, 0.1, 0.2, 0.6).monitor, [1, 0]),
    (snapinn.snapinn_rule, 0.0625, 0.125, 0.875, 0.5),
    (RULE.bounds, 0.5, "z"),
    (RULE.decide, 0.5, 1.0),
    (lambda looks, paths: snapinn.simulated(RULE, looks, paths), 3, 10),
    (hazards.limit_pvalue, 2.0, 0.5),
    (hazards.critical_value, 0.0625, 0.5),
    (analysed, *DATA, 4.0, 10),
    (power, 2.0, 0.5, 5, 0.0625, 10),
]
EACH = pytest.mark.parametrize("call", CALLS, ids=lambda call: call[0].__qualname__)


@EACH
@pytest.mark.parametrize("junk", [math.nan, "?", 1j, 10**400, [[1], [1, 2]], {}.get])
def test_what_is_no_number_is_refused(call, junk):
    function, *arguments = call
    for index in range(len(arguments)):
        with pytest.raises(AsymptError, match=r"^.{10,200}$"):
            function(*arguments[:index], junk, *arguments[index + 1 :])


@EACH
@pytest.mark.parametrize("kind", [np.float32, np.array, Fraction, sp.Rational, mp.mpf])
def test_the_kind_of_number_changes_nothing(call, kind):
    function, *arguments = call
    converted = [kind(a) if isinstance(a, int | float) else a for a in arguments]
    assert repr(function(*converted)) == repr(function(*arguments))
