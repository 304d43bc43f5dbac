from fractions import Fraction

import pytest
import sympy as sp

import asympt
from asympt_derivations.mills.algorithms import mills_of_bounded, mills_of_large


def test_large_argument_gives_the_double_factorials():
    series = asympt.series_through(9, asympt.Exact(), lambda t: mills_of_large(1 / t))
    assert [series[k] for k in range(10)] == [0, 1, 0, -1, 0, 3, 0, -15, 0, 105]


@pytest.mark.parametrize("power", [1, 2, Fraction(1, 2)])
def test_large_series_agrees_with_composition(power):
    t = asympt.SeriesRing(asympt.Exact(), 8).variable
    x = (3 + t / 2 - t**2) / t**power
    composed = asympt.compose(mills_of_large(1 / t), 1 / x)
    difference = mills_of_large(x) - composed
    assert difference.order >= 4
    assert not difference.terms


def test_bounded_series_agrees_with_taylors_formula():
    t = asympt.SeriesRing(asympt.Exact(), 6).variable
    x = sp.Symbol("x", real=True) + 2 * t - t**3
    difference = mills_of_bounded(x) - asympt.taylor(asympt.MillsRatio, x)
    assert (difference.order, difference.terms) == (6, {})


def test_each_algorithm_refuses_the_other_kind_of_argument():
    t = asympt.SeriesRing(asympt.Exact(), 4).variable
    with pytest.raises(asympt.AsymptError, match="grows"):
        mills_of_large(1 + t)
    with pytest.raises(asympt.AsymptError, match="grows"):
        mills_of_bounded(1 / t)
