"""Two lines and Snapinn's rule."""

from functools import partial

from asympt.sequential.snapinn import computed, linear_models, simulated, snapinn_rule
from asympt.sequential.two_lines import two_lines
from tests.benchmarks.harness import Figure, best_time


def figures():
    rule = snapinn_rule(0.05, 0.2, 0.9)
    quick = {
        "Two lines that stay apart": partial(two_lines, (2, -0.5), (-1, 0.75), 1),
        "Two lines that meet": partial(two_lines, (2, -0.5), (-1, 2.5), 1),
        "Two lines, a tail near 1e-100": partial(two_lines, (21, 0), (-1, 0.75), 1),
        "Snapinn's p_acc": partial(snapinn_rule, 0.05, 0.2, 0.9),
        "The three linear models": partial(linear_models, rule),
    }
    for label, work in quick.items():
        yield Figure(label, 1000 * best_time(work), "ms")
    for looks in (1000, 10_000):
        seconds = best_time(partial(computed, rule, looks), repeats=1)
        yield Figure(f"Snapinn's error rates with {looks:,} looks", seconds)
    seconds = best_time(partial(simulated, rule))
    yield Figure("The same from 10,000 paths of 1,000 looks", seconds)
