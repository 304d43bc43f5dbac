"""Huang's figure: operating characteristics, expected times and boundaries."""

from collections.abc import Mapping
from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np

from asympt.plotting import new_figure
from asympt.sequential.triangular.boundary import TriangularTest
from asympt.sequential.triangular.units import Units

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def comparison_figure(
    tests: Mapping[str, TriangularTest], units: Units | None = None
) -> "Figure":
    """Draw labelled tests together, on the standard scale or in ``units``."""
    scale = units or Units()
    figure = new_figure(12, 3.9)
    chances, times, lines = figure.subplots(1, 3)
    drifts = np.linspace(-2, 2, 201)
    # Good designs nearly coincide, so each has its own dashes.
    for (label, test), dashes in zip(tests.items(), cycle(["-", "--", "-.", ":"])):
        accept, _, ast = test.characteristics(drifts)
        text = label.replace("$", r"\$")
        chances.plot(scale.theta(drifts), accept, dashes, label=text)
        times.plot(scale.theta(drifts), scale.sample_size(ast), dashes)
        rule, last = scale.rule(test), scale.sample_size(test.max_time)
        corners = rule.reject.intercept, rule.reject.at(last), rule.accept.intercept
        lines.plot([0, last, 0], corners, dashes)
    for axes in (chances, times):
        axes.set_xlabel("mean θ" if units else "drift δ")
        for hypothesis in (scale.theta0, scale.theta1):
            axes.axvline(hypothesis, color="0.85", zorder=0)
    size = "sample size" if units else "stopping time"
    chances.set(title="Operating characteristic", ylabel="P(accept)")
    chances.legend()
    times.set(title=f"Expected {size}", ylabel=size)
    side = "above" if scale.theta1 > scale.theta0 else "below"
    lines.set(
        title=f"Boundaries (reject {side})",
        xlabel="sample size" if units else "time",
        ylabel="sum of the observations" if units else "X(t)",
    )
    lines.set_xlim(left=0)
    return figure
