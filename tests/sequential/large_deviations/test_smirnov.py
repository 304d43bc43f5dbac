"""Equation (9) of Siegmund (1982) and its corrections, against the exact tail."""

import mpmath as mp
import numpy as np
import pytest
from scipy.special import smirnov

from asympt.errors import AsymptError, AsymptWarning
from asympt.sequential.large_deviations import smirnov_tail
from asympt_derivations.siegmund.exact_smirnov import tail
from asympt_generated import siegmund
from asympt_generated.mp import siegmund as precise

# n, zeta, and the printed exact value and equation (9). The paper prints .499 for .498.
TABLE_1 = [
    (4, 0.04395, 0.950, 0.957),
    (4, 0.2555, 0.500, 0.510),
    (4, 0.5652, 0.050, 0.049),
    (9, 0.03730, 0.950, 0.952),
    (9, 0.1804, 0.500, 0.498),
    (9, 0.4796, 0.010, 0.010),
]


def test_table_1():
    n, zeta, exact, approximate = np.array(TABLE_1).T
    assert smirnov(n.astype(int), zeta) == pytest.approx(exact, abs=5e-4)
    with pytest.warns(AsymptWarning, match="rough"):
        assert smirnov_tail(n, zeta) == pytest.approx(approximate, abs=5e-4)


def test_corrections_match_richardson_extrapolation_of_the_exact_sum():
    expected = ["1", "0.02058630715492143356023865", "0.000383741283001497751"]
    assert list(siegmund.smirnov_coefficients(0.3, order=2)) == pytest.approx(
        [float(c) for c in expected], rel=1e-14, abs=0
    )
    with mp.workdps(40):
        _, first, second = precise.smirnov_coefficients(mp.mpf("0.3"), order=2)
        assert abs(first - mp.mpf(expected[1])) < 1e-26
        assert abs(second - mp.mpf(expected[2])) < 1e-21


@pytest.mark.parametrize("zeta", [0.1, 0.3, 0.5, 0.6])
def test_each_correction_gains_digits(zeta):
    exact = smirnov(300, zeta)
    errors = [abs(smirnov_tail(300, zeta, order) / exact - 1) for order in range(4)]
    assert np.all(np.diff(np.log10(errors)) < -1.5)


def test_the_reference_sum():
    with mp.workdps(50):
        expected = mp.mpf("8.859934946331446899787860605822960013469e-9")
        assert abs(tail(100, mp.mpf("0.3")) / expected - 1) < 1e-39


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((0, 0.3), "n must be"),
        ((2.5, 0.3), "n must be"),
        ((10, [0.3, np.nan]), "zeta must lie"),
        ((10, 1), "zeta must lie"),
        ((10, 0.3, 4), "order must be"),
        (([1, 2, 3], [0.1, 0.2]), "shapes that match"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(AsymptError, match=message):
        smirnov_tail(*arguments)
