"""Snapinn's conditional probability stopping rule, and three straight-line rivals.

A trial is a Brownian motion B(f) over the fractions 0 to 1, with drift 0 under the null
hypothesis. The Z statistic at a fraction f is B(f)/√f.

>>> rule = snapinn_rule(alpha=0.05, beta=0.2, p_rej=0.9)
>>> round(rule.p_acc, 8), rule.decide(fraction=0.5, z=2.5).decision
(0.15028218, 'reject')
"""

from asympt.sequential.snapinn.figure import plot_rules
from asympt.sequential.snapinn.lines import LinearModel, linear_models
from asympt.sequential.snapinn.performance import Performance, computed, simulated
from asympt.sequential.snapinn.rule import (
    Bounds,
    Interim,
    SnapinnRule,
    StoppingRule,
    snapinn_rule,
)

__all__ = [
    "Bounds",
    "Interim",
    "LinearModel",
    "Performance",
    "SnapinnRule",
    "StoppingRule",
    "computed",
    "linear_models",
    "plot_rules",
    "simulated",
    "snapinn_rule",
]
