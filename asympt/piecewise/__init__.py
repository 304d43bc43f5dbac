"""Whole-range functions: a formula, its series and polynomials, each where it is good.

``survey`` samples the domain with mpmath and finds the ``landmarks`` at which the formula
may cancel. ``cover`` picks ``ends`` (series) and ``fits`` (polynomials) where the formula
fails. ``function`` writes the ``source`` and measures it on fresh points.
"""
