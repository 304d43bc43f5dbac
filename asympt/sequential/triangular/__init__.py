"""Triangular sequential tests for the drift of a Brownian motion, after Huang.

The null drift is −1 and the alternative 1. A test rejects on the line x = a − bt and
accepts on x = −a′ + b′t. :class:`Units` converts to and from a user's observations.

>>> test = design(alpha=0.025, beta=0.1)
>>> Units(theta0=0, theta1=0.5, sigma=2).rule(test).decide(n=40, total=41.0)
'continue'
"""

from asympt.sequential.triangular.boundary import (
    Characteristics,
    Stopping,
    Triangle,
    TriangularTest,
    TwoSided,
)
from asympt.sequential.triangular.designs import METHODS, Design, compare, design
from asympt.sequential.triangular.figure import comparison_figure
from asympt.sequential.triangular.looks import DiscreteTriangle, at_looks
from asympt.sequential.triangular.units import Units

__all__ = [
    "METHODS",
    "Characteristics",
    "Design",
    "DiscreteTriangle",
    "Stopping",
    "Triangle",
    "TriangularTest",
    "TwoSided",
    "Units",
    "at_looks",
    "compare",
    "comparison_figure",
    "design",
]
