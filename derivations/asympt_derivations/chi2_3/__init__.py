"""The chi-square law with 3 degrees of freedom, as a limit of crossing hazards."""
