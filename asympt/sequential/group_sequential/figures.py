"""Plots of one design, and the five figures of Barber and Jennison for any setting."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from asympt.errors import AsymptError
from asympt.plotting import new_figure
from asympt.sequential import _arguments as checks
from asympt.sequential._profile import Array
from asympt.sequential.group_sequential.design import Design, checked_errors
from asympt.sequential.group_sequential.efficiency import COMPARED_FAMILIES
from asympt.sequential.group_sequential.families import family_design
from asympt.sequential.group_sequential.objectives import PRIORS
from asympt.sequential.group_sequential.optimal import optimal_design
from asympt.sequential.group_sequential.schedule import (
    checked_max_ratio,
    information_fractions,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SYMBOLS = {"delta": "Δ family", "rho": "ρ family", "gamma": "γ family"}
_PERCENT = "% of the fixed sample size"
# How far the shape of the futility bound moves each way in the fifth figure.
_SHAPE_SPREADS = {"delta": 0.3, "rho": 1.5, "gamma": 3.0}
# Of L, crowded towards the ends, where the curve bends.
_WEIGHTS = (1 - np.cos(np.linspace(0, math.pi, 13))) / 2

_Score = Callable[[Design], float]
_Curves = dict[str, list[Design | None]]


def _draw_bounds(axes: "Axes", design: Design, label: str, colour: str) -> None:
    style = "o-" if len(design.ratios) <= 30 else "-"
    for bound, name in ((design.upper, label), (design.lower, None)):
        finite = np.isfinite(bound)
        x = 100 * design.ratios[finite]
        axes.plot(x, bound[finite], style, color=colour, label=name, markersize=4)
    axes.set(xlabel=f"Sample size, {_PERCENT}", ylabel="Z")


def plot_design(design: Design) -> "Figure":
    """The bounds of a design, and its power and expected sample size by effect."""
    figure = new_figure(12, 4)
    bounds, power, size = figure.subplots(1, 3)
    _draw_bounds(bounds, design, "bounds", "C0")
    below = "either bound" if design.two_sided else "the top, accept at the bottom"
    bounds.set_title(f"Reject at {below}")
    result = design.performance(
        np.linspace(-1.5 if design.two_sided else -0.5, 1.5, 61)
    )
    power.plot(result.effect, result.reject)
    power.set(title="Power", xlabel="θ / δ", ylabel="Chance of rejecting")
    size.plot(result.effect, 100 * result.expected_ratio, label="expected")
    size.axhline(100 * design.max_ratio, color="C1", linestyle="--", label="maximum")
    size.axhline(100, color="grey", linestyle=":", label="fixed")
    size.set(title="Sample size", xlabel="θ / δ", ylabel=_PERCENT)
    size.legend()
    return figure


def _if_any(make: Callable[..., Design], **options: float) -> Design | None:
    """A family need not reach every maximum size: its curve then has a gap."""
    try:
        return make(**options)
    except AsymptError:
        return None


def _panels(ratios: Array, panels: Sequence[tuple[str, _Score, _Curves]]) -> "Figure":
    rows = 2 if len(panels) == 4 else 1
    figure = new_figure(9 if rows == 2 else 12, 3.8 * rows)
    grid = figure.subplots(rows, len(panels) // rows)
    for axes, (title, score, curves) in zip(grid.flat, panels, strict=True):
        for label, designs in curves.items():
            values = [score(design) if design else math.nan for design in designs]
            style = "--" if label in _SYMBOLS.values() else "-"
            axes.plot(100 * ratios, values, style, label=label)
        axes.set(ylabel=title, xlabel="Maximum sample size, % of the fixed one")
        axes.legend(fontsize="small")
    return figure


def _by_maximum_size(
    number: int, fractions: Array, alpha: float, beta: float, largest: float
) -> "Figure":
    ratios = 1 + (largest - 1) * np.linspace(0.22, 1, 12) ** 2

    def optimal(name: str, weight: float | None = None) -> list[Design | None]:
        return [
            optimal_design(fractions, alpha, beta, name, ratio, weight=weight)
            for ratio in ratios
        ]

    if number == 4:
        weights = (0.0, 0.5, 1.0)
        curves = {f"optimal for L{w:g}": optimal("L", w) for w in weights}
        score = partial(Design.objective, name="L")
        return _panels(
            ratios, [(f"L{w:g}", partial(score, weight=w), curves) for w in weights]
        )
    best = {f"optimal for {name}": optimal(name) for name in PRIORS}
    families: _Curves = {}
    for family in COMPARED_FAMILIES if number == 1 else ("rho", "gamma"):
        member = partial(family_design, fractions, alpha, beta, family)
        families[_SYMBOLS[family]] = [_if_any(member, max_ratio=r) for r in ratios]
    panels = []
    for name in PRIORS:
        if number == 1:
            curves = {"optimal": best[f"optimal for {name}"], **families}
        else:
            rival = _SYMBOLS["rho" if name == "G1" else "gamma"]
            curves = {**best, rival: families[rival]}
        panels.append((name, partial(Design.objective, name=name), curves))
    return _panels(ratios, panels)


def _optimal_bounds(
    fractions: Array, alpha: float, beta: float, ratio: float
) -> "Figure":
    figure = new_figure(7, 5)
    axes = figure.subplots()
    for index, name in enumerate(PRIORS):
        design = optimal_design(fractions, alpha, beta, name, ratio)
        _draw_bounds(axes, design, f"optimal for {name}", f"C{index}")
    axes.legend()
    return figure


def _trade_off(fractions: Array, alpha: float, beta: float, ratio: float) -> "Figure":
    figure = new_figure(7, 5)
    axes = figure.subplots()

    def draw(designs: Sequence[Design | None], style: str, label: str) -> None:
        sizes = [
            100 * design.performance().expected_ratio if design else np.full(2, np.nan)
            for design in designs
        ]
        middle = [len(designs) // 2]
        axes.plot(
            *np.transpose(sizes), style, marker="o", markevery=middle, label=label
        )

    optimal = partial(optimal_design, fractions, alpha, beta, "L", ratio)
    draw([optimal(weight=weight) for weight in _WEIGHTS], "-", "optimal for Lλ")
    for family, spread in _SHAPE_SPREADS.items():
        member = partial(family_design, fractions, alpha, beta, family, max_ratio=ratio)
        even = _if_any(member)
        if even and even.shapes and even.shapes.shape is not None:
            shapes = even.shapes.shape + spread * np.linspace(-1, 1, 21)
            designs = [_if_any(member, futility_shape=shape) for shape in shapes]
            draw(designs, "--", _SYMBOLS[family])
    axes.set(xlabel=f"L0, {_PERCENT}", ylabel=f"L1, {_PERCENT}")
    axes.legend(title="Dots: λ = 1/2, or equal shapes")
    return figure


def paper_figure(
    number: int,
    looks: int | ArrayLike,
    alpha: float,
    beta: float,
    max_ratio: float | None = None,
) -> "Figure":
    """Figure 1 to 5 of Barber and Jennison, computed for these looks and errors.

    1. G1 to G4 of the three families and of the optimal tests, by maximum size.
    2. Each optimal test judged by all four objectives, by maximum size.
    3. The bounds of the four optimal tests.
    4. L0, L0.5 and L1 of the tests that minimise each, by maximum size.
    5. L1 against L0: the optimal frontier, and the families with two shapes.

    Figures 3 and 5 are drawn at ``max_ratio``; the others run up to it, or to 1.4.
    """
    alpha, beta = checked_errors(alpha, beta)
    fractions = information_fractions(looks)
    number = checks.whole_number("the number of a figure", number, 1, 5)
    if max_ratio is None:
        if number in (3, 5):
            raise AsymptError(f"figure {number} needs a maximum sample size")
        max_ratio = min(1.4, 0.1 + 0.9 / fractions[0])
    max_ratio = checked_max_ratio(max_ratio, fractions)
    title = f"{len(fractions)} looks, α = {alpha:g}, β = {beta:g}"
    if number in (3, 5):
        draw = _optimal_bounds if number == 3 else _trade_off
        figure = draw(fractions, alpha, beta, max_ratio)
        title += f", maximum size {100 * max_ratio:.4g}% of the fixed"
    else:
        figure = _by_maximum_size(number, fractions, alpha, beta, max_ratio)
    figure.suptitle(title)
    return figure
