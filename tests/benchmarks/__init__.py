"""Speed figures: ``python -m tests.benchmarks [NAME...]``."""
