"""Derive asymptotic expansions, generate code and LaTeX, and verify both."""
