"""SymPy expressions as mpmath numbers, with the rounding error made visible."""
