"""Expanding any expression: the multiseries method, on the series core.

``reader`` turns a SymPy expression into ``nodes`` over an ordered ``scale``, with one
of the ``rules`` for each function. ``search`` finds the terms of a node in falling
size.
"""
