"""The checks of derivations, generated code and expansions, against mpmath."""
