"""The generated quantiles, against SciPy's own."""

import numpy as np
import pytest
from scipy import stats

from asympt_generated import chi2_3, normal


@pytest.mark.parametrize(
    ("quantile", "law"),
    [(normal.quantile, stats.norm), (chi2_3.quantile, stats.chi2(3))],
)
def test_the_error_falls_with_the_probability(quantile, law):
    p = np.array([1e-3, 1e-10, 1e-100, 1e-300])
    assert np.all(abs(quantile(p) / law.isf(p) - 1) < [1e-3, 1e-5, 1e-8, 1e-9])
    assert quantile(5e-324) > quantile(1e-300)
