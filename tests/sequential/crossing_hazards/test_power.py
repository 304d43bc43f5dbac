"""Simulated power against Tables 2 and 3 of Stablein and Koutrouvelis (1985)."""

import csv
import math
from pathlib import Path

import pytest

from asympt.errors import AsymptError
from asympt.sequential.crossing_hazards import (
    PiecewiseConstant,
    Weibull,
    simulate_power,
)

SITUATIONS = {
    "A": (Weibull(2), Weibull(1)),
    "B": (Weibull(2, 1), Weibull(1, 0.5)),
    "C": (Weibull(1, 1), Weibull(1, 0.5)),
    "D": (PiecewiseConstant([1, 2], [0.8]), PiecewiseConstant([1, 0.2], [0.8])),
    "E": (
        PiecewiseConstant([3, 0.75, 1], [0.2, 0.4]),
        PiecewiseConstant([0.75, 3, 1], [0.2, 0.4]),
    ),
    "F": (
        PiecewiseConstant([2, 3, 0.75, 1], [0.1, 0.4, 0.7]),
        PiecewiseConstant([2, 0.75, 3, 1], [0.1, 0.4, 0.7]),
    ),
    "G": (
        PiecewiseConstant([2, 3, 0.75], [0.1, 0.4]),
        PiecewiseConstant([2, 0.75, 3], [0.1, 0.4]),
    ),
}
PRINTED = list(
    csv.DictReader(
        Path(__file__).with_name("printed_power.csv").read_text().splitlines()
    )
)
# The printed .539 is 4.1 standard errors from an independent run of 40,000 trials.
CORRECTED = {("A", "50", "0.01", "crossing_hazards"): 0.473}


@pytest.mark.parametrize("cell", PRINTED, ids=lambda cell: "-".join(cell.values()))
def test_printed_power(cell):
    power = simulate_power(
        *SITUATIONS[cell["situation"]],
        int(cell["size"]),
        alpha=float(cell["alpha"]),
        death_fraction=float(cell["death_fraction"]),
        small_sample=True,
        runs=5000,
    )
    for test in ("crossing_hazards", "logrank"):
        key = (cell["situation"], cell["size"], cell["alpha"], test)
        printed, found = CORRECTED.get(key, float(cell[test])), getattr(power, test)
        # The paper simulated 1000 trials a cell.
        error = math.sqrt(found * (1 - found) * (1 / 1000 + 1 / power.runs))
        assert abs(found - printed) <= 3 * error, test


def test_equal_hazards_give_the_level():
    power = simulate_power(
        Weibull(2), PiecewiseConstant([2]), (300, 500), cut=0.4, runs=3000
    )
    for size in (power.crossing_hazards, power.koziol_petkau, power.logrank):
        assert size == pytest.approx(0.05, abs=0.012)


def test_a_cure_is_the_same_as_the_end_of_follow_up():
    cured = simulate_power(
        PiecewiseConstant([2, 0], [0.5]), PiecewiseConstant([1, 0], [0.5]), 30, runs=500
    )
    assert cured == simulate_power(Weibull(2), Weibull(1), 30, cut=0.5, runs=500)
    assert 0.3 < cured.logrank < 0.7


def test_trials_without_deaths_never_reject():
    power = simulate_power(PiecewiseConstant([0]), PiecewiseConstant([0]), 5, runs=10)
    assert power.crossing_hazards == power.koziol_petkau == power.logrank == 0


def test_power_depends_on_ranks_alone():
    steep = simulate_power(Weibull(1e-200, 1e-3), Weibull(1e-200, 2e-3), 20, runs=500)
    assert steep == simulate_power(Weibull(1, 1), Weibull(1, 2), 20, runs=500)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: Weibull(0), "rate must be positive"),
        (lambda: Weibull(1, math.nan), "shape must be between"),
        (lambda: PiecewiseConstant([1, -1], [1]), "-1 is negative"),
        (lambda: PiecewiseConstant([1, 2]), "0 breaks need 1"),
        (lambda: PiecewiseConstant([1, 2, 3], [2, 1]), "must increase"),
        (lambda: simulate_power(1, 2, 10), "each hazard must be"),
        (lambda: simulate_power(*SITUATIONS["A"], 0), "size of a group"),
        (lambda: simulate_power(*SITUATIONS["A"], (5, 5, 5)), "one size for both"),
        (lambda: simulate_power(*SITUATIONS["A"], 10**6, runs=10**6), "runs must be"),
        (lambda: simulate_power(*SITUATIONS["A"], 5, death_fraction=0.01), "no death"),
        (lambda: simulate_power(*SITUATIONS["A"], 5, alpha=1), "alpha must be"),
    ],
)
def test_bad_input_is_named(attempt, message):
    with pytest.raises(AsymptError, match=message):
        attempt()
