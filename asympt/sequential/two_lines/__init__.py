"""The chance that Brownian motion meets one straight line before another."""

from asympt.sequential.two_lines.probabilities import LineCrossing, two_lines

__all__ = ["LineCrossing", "two_lines"]
