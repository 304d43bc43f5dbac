"""Writers of NumPy code, mpmath code and LaTeX."""
