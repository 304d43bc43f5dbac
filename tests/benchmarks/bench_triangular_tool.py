"""Triangular tests."""

from functools import partial

import numpy as np

from asympt.sequential.triangular import Triangle, at_looks, design
from tests.benchmarks.harness import Figure, best_time


def figures():
    for alpha, beta in [(0.025, 0.1), (1e-12, 1e-12), (1e-12, 0.3)]:
        seconds = best_time(lambda a=alpha, b=beta: design(a, b).max_ast)
        label = f"Minimax design, alpha = {alpha:g}, beta = {beta:g}"
        yield Figure(label, 1000 * seconds, "ms", at_most=50)
    usual, large = design(0.025, 0.1), Triangle(400, 250, 0.3, 0.5)
    for name, triangle, count, target in [
        ("the (0.025, 0.1) design", usual, 100_000, 0.5),
        ("a = 400, a' = 250", large, 100_000, 0.5),
        ("the (0.025, 0.1) design", usual, 1_000_000, None),
    ]:
        seconds = best_time(
            partial(triangle.characteristics, np.linspace(-3, 3, count))
        )
        label = f"OC and expected time at {count:,} drifts, {name}"
        yield Figure(label, seconds, at_most=target)
    seconds = best_time(partial(usual.percentile, 90, 0))
    yield Figure("One percentile of the stopping time", 1000 * seconds, "ms")
    plain = Triangle(usual.a, usual.a_prime, usual.b, usual.b_prime)
    for looks in (10, 100):
        seconds = best_time(lambda k=looks: at_looks(plain, k).alpha)
        yield Figure(f"Error rates with {looks} looks", 1000 * seconds, "ms")
