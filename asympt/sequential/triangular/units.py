"""From the standard drifts −1 and 1 to the mean of a user's observations, and back."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from asympt.errors import AsymptError
from asympt.sequential.monitoring import Line, SumRule
from asympt.sequential.triangular.boundary import TriangularTest


@dataclass(frozen=True)
class Units:
    """Normal observations of deviation ``sigma``, with mean ``theta0`` under the null
    hypothesis and ``theta1``, larger or smaller, under the alternative.

    With the defaults, the sample size is the time and the sum is the motion itself.
    """

    theta0: float = -1.0
    theta1: float = 1.0
    sigma: float = 1.0

    def __post_init__(self) -> None:
        if not (math.isfinite(self.theta0) and math.isfinite(self.theta1)):
            raise AsymptError("theta0 and theta1 must be finite numbers")
        if not 0 < self.sigma < math.inf:
            raise AsymptError(f"sigma must be positive and finite, not {self.sigma:g}")
        if not 1e-30 < abs(self._half_effect / self.sigma) < 1e30:
            raise AsymptError(
                "theta0 and theta1 must differ, by between 1e-30 and 1e30 times sigma"
            )

    @property
    def _half_effect(self) -> float:
        return self.theta1 / 2 - self.theta0 / 2

    def drift(self, theta: ArrayLike) -> Any:
        """The standard drift when the observations have mean ``theta``."""
        return (np.asarray(theta, dtype=float) - self.theta0) / self._half_effect - 1

    def theta(self, drift: ArrayLike) -> Any:
        """The mean of the observations at a standard drift."""
        return self.theta0 + (np.asarray(drift, dtype=float) + 1) * self._half_effect

    def sample_size(self, time: ArrayLike) -> Any:
        """The number of observations, not rounded, that a standard time stands for."""
        return np.asarray(time, dtype=float) * (self.sigma / self._half_effect) ** 2

    def rule(self, test: TriangularTest, opposite_until: float = 0.0) -> SumRule:
        """The boundaries of ``test`` for the sum of the observations.

        For a two-sided test, ``opposite_until`` is its cutoff in standard time.
        """
        height = self.sigma / self._half_effect * self.sigma
        middle = self.theta0 / 2 + self.theta1 / 2
        return SumRule(
            Line(test.a * height, middle - test.b * self._half_effect),
            Line(-test.a_prime * height, middle + test.b_prime * self._half_effect),
            float(self.sample_size(opposite_until)),
        )
