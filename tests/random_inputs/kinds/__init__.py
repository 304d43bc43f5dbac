"""The kinds of problem, and how often each is drawn."""

import random
from collections.abc import Callable
from typing import NamedTuple

from . import breaks, cancellation, compositions, equations, poles, residues


class Kind(NamedTuple):
    make: Callable
    weight: int


KINDS = {
    "compositions": Kind(compositions.problem, 18),
    "equations": Kind(equations.problem, 3),
    "breaks": Kind(breaks.problem, 33),
    "residues": Kind(residues.problem, 17),
    "poles": Kind(poles.problem, 9),
    "sums": Kind(poles.resonant_sum, 1),
    "cancellation": Kind(cancellation.problem, 14),
    "real-roots": Kind(equations.sometimes_real, 5),
}


def kind_of(seed):
    weights = [kind.weight for kind in KINDS.values()]
    return random.Random(seed).choices(list(KINDS), weights)[0]
