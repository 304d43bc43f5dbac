"""Group sequential designs beside rpact, and the recursion at many looks."""

import shutil
import subprocess

import numpy as np

from asympt.sequential.group_sequential import family_design, optimal_design
from asympt.sequential.recursion import crossing
from tests.benchmarks.harness import Figure, best_time

# R times the design alone, without its own start or the loading of rpact.
RPACT = """
suppressMessages(library(rpact))
seconds <- system.time(design <- getDesignGroupSequential(
    kMax = 10, alpha = 0.05, beta = 0.1, typeOfDesign = "asKD", gammaA = 2,
    typeBetaSpending = "bsKD", gammaB = 2, bindingFutility = TRUE))[["elapsed"]]
cat(sprintf("%.15g", c(seconds, design$futilityBounds, design$criticalValues)))
"""


def spending(looks):
    return family_design(looks, 0.05, 0.1, "rho", 2)


def spending_error(design):
    """The largest error, relative to its target, of what any look spends."""
    steps = np.diff(design.fractions**2, prepend=0)
    result = design.performance([0, 1])
    spent = [result.reject_by_look[0] / 0.05, result.accept_by_look[1] / 0.1]
    return float(np.abs(spent / steps - 1).max())


def rpact():
    """rpact's seconds and bounds, or None if it is not installed."""
    if shutil.which("Rscript") is None:
        return None
    run = subprocess.run(["Rscript", "-e", RPACT], capture_output=True, text=True)
    if "no package called" in run.stderr:
        return None
    run.check_returncode()
    seconds, *bounds = map(float, run.stdout.split())
    return seconds, bounds


def figures():
    design, own = spending(10), best_time(lambda: spending(10), 20)
    yield Figure("rho spending, binding futility, 10 looks", own)
    yield Figure("its worst relative error", spending_error(design), "", at_most=1e-9)
    if peer := rpact():
        gap = np.abs(np.append(design.lower[:-1], design.upper) - peer[1]).max()
        yield Figure("the same design by rpact", peer[0])
        yield Figure("speed-up over rpact", peer[0] / own, "x", at_least=500)
        yield Figure("largest difference from rpact's bounds", float(gap), "")
    else:
        yield Figure("speed-up over rpact", None, remark="R or rpact is not installed")
    yield Figure("rho spending, 100 looks", best_time(lambda: spending(100)))
    for looks, limit in ((10, 0.1), (100, None)):
        slowest = max(
            best_time(
                lambda k=looks, g=name: optimal_design(k, 0.05, 0.1, g, 1.2),
                200 // looks,
            )
            for name in ("G1", "G2", "G3", "G4")
        )
        label = f"optimal design, slowest of G1 to G4, {looks} looks"
        yield Figure(label, slowest, at_most=limit)
    for looks in (1000, 10_000):
        n = np.arange(1, looks + 1)
        seconds = best_time(lambda n=n: crossing(n, -3 * n**0.5, 3 * n**0.5), 1)
        yield Figure(f"crossing Z = ±3 at {looks:,} looks", seconds)
