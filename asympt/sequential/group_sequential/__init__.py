"""One-sided group sequential tests: evaluate, design, optimise and monitor them.

Observations are N(theta, sigma^2). A test has type I error alpha at theta = 0 and
type II error beta at theta = delta. A *ratio* is a sample size over that of the
fixed-sample test with the same errors, and an *effect* is theta over delta.

>>> design = family_design(10, 0.05, 0.1, "rho", shape=2)
>>> round(design.max_ratio, 6), round(float(design.upper[0]), 6)
(1.125858, 3.290527)
"""

from asympt.sequential.group_sequential.design import (
    Design,
    Performance,
    custom_design,
    fixed_sample_size,
)
from asympt.sequential.group_sequential.efficiency import Efficiency, efficiencies
from asympt.sequential.group_sequential.families import family_design, updated_design
from asympt.sequential.group_sequential.figures import paper_figure, plot_design
from asympt.sequential.group_sequential.optimal import optimal_design

__all__ = [
    "Design",
    "Efficiency",
    "Performance",
    "custom_design",
    "efficiencies",
    "family_design",
    "fixed_sample_size",
    "optimal_design",
    "paper_figure",
    "plot_design",
    "updated_design",
]
