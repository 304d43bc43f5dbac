"""Seeded random problems for `expand` and `solve`, judged by plain mpmath.

Each generator in `kinds` knows where its problem is hard, and lists those points as
probes. `judge` follows error/remainder towards the limit at every probe that the
answer's conditions admit. Nothing here uses asympt's own evaluator or verifier.

For a long run: ``python -m tests.random_inputs FIRST COUNT [--kind K] [--jobs N]``.
"""
