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
    return (a, a, b, b) if alpha == beta else (a, a_prime, b, b_prime)


def leading_heights(alpha: float, beta: float) -> tuple[float, float]:
    """a and a′ of Theorem 1, over the root of the time at which its lines meet."""
    m, R = _m_and_R(alpha, beta)
    scale = math.sqrt(m / triangular.E_1(R))
    return (
        scale * float(triangular.leading_a(R)),
        scale * float(triangular.leading_a_prime(R)),
    )


def amtt(alpha: float, beta: float) -> Boundaries:
    """The published design, which is for beta ≥ alpha, or else its mirror image."""
    point = _m_and_R(min(alpha, beta), max(alpha, beta))
    a, a_prime = float(published.a(*point)), float(published.a_prime(*point))
    b, b_prime = float(published.b(*point)), float(published.b_prime(*point))
    return (a, a_prime, b, b_prime) if alpha <= beta else (a_prime, a, b_prime, b)


def tabulated_delta_m(alpha: float, beta: float) -> float:
    """δ₀ + δ₁/√m + δ₂/m, the last column of Huang's Table 1."""
    m, R = _m_and_R(alpha, beta)
    terms = triangular.delta_0, triangular.delta_1, triangular.delta_2
    return sum(float(term(R)) * m ** (-j / 2) for j, term in enumerate(terms))
