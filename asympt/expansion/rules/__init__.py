"""One rule for each function. Importing a module registers its rules."""

from asympt.expansion.rules import (
    bessel as bessel,
    elementary as elementary,
    error as error,
    exponential_integrals as exponential_integrals,
    gamma as gamma,
    incomplete_gamma as incomplete_gamma,
    inverse as inverse,
    zeta as zeta,
)
