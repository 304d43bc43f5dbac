"""Large-deviation approximations to boundary crossing probabilities.

Source: Siegmund (1982), Annals of Probability 10, 581-588. The overshoot function is
``asympt_generated.siegmund.nu``.
"""

from asympt.sequential.large_deviations.linear import LinearCrossing, linear_crossing
from asympt.sequential.large_deviations.smirnov import smirnov_tail

__all__ = ["LinearCrossing", "linear_crossing", "smirnov_tail"]
