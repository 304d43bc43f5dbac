"""Triangles from expansions in m = −log(alpha), by the generated code."""

import math
from functools import cache

from asympt.sequential.triangular.boundary import Boundaries
from asympt_generated import amtt as published, triangular

_SERIES = (
    triangular.minimax_a,
    triangular.minimax_a_prime,
    triangular.minimax_b,
    triangular.minimax_b_prime,
)


def _m_and_R(alpha: float, beta: float) -> tuple[float, float]:
    return -math.log(alpha), 1 / (1 + math.sqrt(math.log(beta) / math.log(alpha)))


@cache
def orders() -> range:
    """The orders that the generated series reach."""
    return range(len(triangular.minimax_a_coefficients(0.5)))


def series(alpha: float, beta: float, order: int) -> Boundaries:
    """Terms 0 to ``order`` of the expansion of each minimax parameter."""
    a, a_prime, b, b_prime = (
        float(parameter(*_m_and_R(alpha, beta), order=order)) for parameter in _SERIES
    )
    return a, a_prime, b, b_prime


def amtt(alpha: float, beta: float) -> Boundaries:
    """The published design, which is for beta ≥ alpha, or else its mirror image."""
    point = _m_and_R(min(alpha, beta), max(alpha, beta))
    a, a_prime = float(published.a(*point)), float(published.a_prime(*point))
    b, b_prime = float(published.b(*point)), float(published.b_prime(*point))
    return (a, a_prime, b, b_prime) if alpha <= beta else (a_prime, a, b_prime, b)


def tabulated_delta_m(alpha: float, beta: float) -> float:
    """δ₀ + δ₁/√m + δ₂/m, the last column of Huang's Table 1."""
    return float(triangular.minimax_delta_m(*_m_and_R(alpha, beta), order=2))
