"""The objectives: each is a mean of the expected sample size over effects."""

from dataclasses import dataclass

import numpy as np

from asympt.errors import AsymptError
from asympt.sequential import _arguments as checks
from asympt.sequential._profile import Array
from asympt_generated.group_sequential import sampling_cost


@dataclass(frozen=True)
class Prior:
    """A mixture of normal laws of the effect, with one deviation, which may be 0."""

    weights: tuple[float, ...]
    means: tuple[float, ...]
    deviation: float = 0.0

    def mirrored(self) -> "Prior":
        """The same prior when the two hypotheses change places."""
        return Prior(self.weights, tuple(1 - m for m in self.means), self.deviation)

    def cost(self, sums: Array, time: float, drift: float) -> Array:
        """The prior mean of the likelihood ratio against effect 0 at these sums."""
        means = drift * np.array(self.means)
        variance = (drift * self.deviation) ** 2
        return sampling_cost(sums[:, None], time, means, variance) @ self.weights


PRIORS = {
    "G1": Prior((1.0,), (0.5,)),
    "G2": Prior((0.5, 0.5), (0.0, 1.0)),
    "G3": Prior((0.5, 0.5), (-0.5, 1.5)),
    "G4": Prior((1.0,), (0.5,), 0.5),
}


def prior_of(objective: str, weight: float | None) -> Prior:
    """The prior of G1 to G4, or of L with ``weight`` (lambda, by default 1/2)."""
    checks.one_of("the objective", objective, [*PRIORS, "L"])
    if objective == "L":
        weight = 0.5 if weight is None else checks.within("lambda", weight, 0, 1)
        return Prior((1 - weight, weight), (0.0, 1.0))
    if weight is not None:
        raise AsymptError(f"lambda belongs to the objective L, not to {objective}")
    return PRIORS[objective]
