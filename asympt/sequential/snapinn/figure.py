"""The boundaries of several rules, and how the rules perform."""

from collections.abc import Sequence
from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np

from asympt.plotting import new_figure
from asympt.sequential.snapinn.performance import Performance
from asympt.sequential.snapinn.rule import StoppingRule

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot_rules(results: Sequence[tuple[StoppingRule, Performance]]) -> "Figure":
    """Draw each rule's boundaries, error rates and expected sample sizes together."""
    figure = new_figure(12, 4.4)
    lines, errors, sizes = figure.subplots(1, 3, width_ratios=[2, 1, 1])
    # Snapinn's boundaries have a square root at the end, so the points crowd there.
    fractions = 1 - np.linspace(0.9995, 0, 200) ** 2
    width = 0.8 / len(results)
    styles = zip(results, cycle(["-", "--", "-.", ":"]))
    for index, ((rule, result), dashes) in enumerate(styles):
        colour = f"C{index}"
        lower, upper = rule.bounds(fractions)
        lines.plot(fractions, upper, dashes, color=colour, label=rule.name)
        lines.plot(fractions, lower, dashes, color=colour)
        places = np.arange(2) - 0.4 + (index + 0.5) * width
        errors.bar(places, [result.type1, result.type2], width, color=colour)
        expected = [result.expected_null, result.expected_alternative]
        sizes.bar(places, expected, width, color=colour)
    planned = results[0][0]
    errors.hlines(
        [planned.alpha, planned.beta], [-0.45, 0.55], [0.45, 1.45], "k", label="planned"
    )
    lines.set(title="Boundaries (reject above)", xlabel="fraction f", ylabel="B(f)")
    lines.set_xlim(0, 1.01)
    lines.legend(loc="lower right")
    errors.set_title("Error rates")
    errors.set_xticks([0, 1], ["type I", "type II"])
    errors.legend(loc="upper left")
    sizes.set(title="Expected sample size", ylabel="fraction of the full trial")
    sizes.set_xticks([0, 1], ["null", "alternative"])
    return figure
