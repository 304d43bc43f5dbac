"""Error rates and expected sample sizes at equally spaced looks."""

import math
from numbers import Integral
from typing import NamedTuple

import numpy as np

from asympt.errors import AsymptError
from asympt.sequential.recursion import crossing
from asympt.sequential.snapinn.rule import Floats, StoppingRule

_MAX_LOOKS = 10_000
_MAX_STEPS = 10**10
_STEPS_AT_ONCE = 500_000


class Performance(NamedTuple):
    """Error rates, and expected sample sizes as fractions of the full trial."""

    type1: float
    type2: float
    """The chance of accepting under the alternative. Undecided paths do not count."""
    power: float
    expected_null: float
    expected_alternative: float


def _looks(rule: StoppingRule, looks: int) -> tuple[Floats, Floats, Floats]:
    if not (isinstance(looks, Integral) and 1 <= looks <= _MAX_LOOKS):
        raise AsymptError(
            f"the number of looks must be a whole number from 1 to {_MAX_LOOKS}, "
            f"not {looks}"
        )
    fractions = np.arange(1, looks + 1) / looks
    lower, upper = rule.bounds(fractions)
    lower[-1], upper[-1] = rule.final_bounds()
    return fractions, lower, upper


def _performance(accept: Floats, reject: Floats, size: Floats) -> Performance:
    """Each argument holds a value for the null and then one for the alternative."""
    return Performance(*map(float, (reject[0], accept[1], reject[1], *size)))


def computed(rule: StoppingRule, looks: int = 1000) -> Performance:
    """The performance of ``rule`` by numerical integration."""
    stops = crossing(*_looks(rule, looks), [0, rule.drift])
    return _performance(stops.lower.sum(1), stops.upper.sum(1), stops.expected_time)


def simulated(
    rule: StoppingRule, looks: int = 1000, paths: int = 10_000, seed: int = 0
) -> Performance:
    """The performance of ``rule`` on random paths, which only ``seed`` and ``looks``
    choose, so that rules are compared on the same ones.

    A rate p has standard error √(p(1 − p)/paths).
    """
    fractions, lower, upper = _looks(rule, looks)
    if not (isinstance(paths, Integral) and 1 <= paths <= _MAX_STEPS // looks):
        raise AsymptError(
            f"the number of paths must be from 1 to {_MAX_STEPS // looks}, not {paths}"
        )
    if not (isinstance(seed, Integral) and seed >= 0):
        raise AsymptError(f"the seed must be a whole number from 0 up, not {seed}")
    generator = np.random.default_rng(seed)
    totals = np.zeros((3, 2))
    batch = _STEPS_AT_ONCE // looks
    for done in range(0, paths, batch):
        steps = generator.normal(
            0, math.sqrt(1 / looks), (min(batch, paths - done), looks)
        )
        walks, rows = steps.cumsum(axis=1), np.arange(len(steps))
        for column, drift in enumerate((0, rule.drift)):
            below = walks <= lower - drift * fractions
            above = walks >= upper - drift * fractions
            ended = below | above
            ended[:, -1] = True
            stop = ended.argmax(axis=1)
            outcomes = below[rows, stop], above[rows, stop], fractions[stop]
            totals[:, column] += [outcome.sum() for outcome in outcomes]
    return _performance(*totals / paths)
