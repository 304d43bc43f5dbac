"""The examples in the docstrings of the sequential tools."""

import doctest
import importlib
import pkgutil

from asympt import sequential


def test_the_examples_hold():
    found = pkgutil.walk_packages(sequential.__path__, f"{sequential.__name__}.")
    results = [doctest.testmod(importlib.import_module(each.name)) for each in found]
    assert sum(result.attempted for result in results) > 20
    assert not any(result.failed for result in results)
