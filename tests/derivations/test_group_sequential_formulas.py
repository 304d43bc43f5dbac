"""The derived formulas against those that Barber and Jennison print, as corrected."""

import numpy as np
import pytest
import sympy as sp

from asympt_derivations.group_sequential import boundaries, induction
from asympt_generated import group_sequential as generated


def test_the_normal_prior_cost():
    s, n, m, v = induction.s, induction.t, induction.mean, induction.variance
    exponent = (v * s**2 + 2 * m * s - n * m**2) / (2 * (1 + n * v))
    ratio = induction.sampling_cost.derive().value * sp.sqrt(1 + n * v)
    assert sp.simplify(ratio / sp.exp(exponent)) == 1


def test_the_spending_functions_of_section_3_2():
    t, error, gamma = boundaries.t, boundaries.error, boundaries.gamma
    assert boundaries.rho_spending.derive().value == error * t**boundaries.rho
    derived = boundaries.gamma_spending.derive().value
    printed = error * (1 - sp.exp(-gamma * t)) / (1 - sp.exp(-gamma))
    assert sp.simplify((derived.rewrite(sp.exp) - printed).subs(gamma, -4)) == 0
    assert derived.subs(gamma, 0) == error * t


def test_equation_1_with_its_exponent_corrected():
    looks, c1, c2, shape = 4, 3.1, 2.2, 0.2
    i = np.arange(1, looks + 1)
    largest = (c1 + c2) ** 2 * looks ** (2 * shape - 1)
    n, root = largest * i / looks, np.sqrt(largest)
    width = i ** (shape - 0.5) * np.sqrt(n)
    end = c1 * looks ** (shape - 0.5)
    upper = generated.delta_upper(i / looks, end, shape)
    lower = generated.delta_lower(i / looks, end, shape, root)
    assert root * upper == pytest.approx(c1 * width)
    assert root * lower == pytest.approx(n - c2 * width)
