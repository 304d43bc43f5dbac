"""Answers that an engine gives if it takes "not seen at a few points" for zero.

``traps.json`` holds what asympt 1cd1b8a answered. Its controls are right, and all the
others wrong.
"""

import json
from pathlib import Path

import pytest

from tests.verify.claims import claimed, verdict

TRAPS = json.loads(Path(__file__).with_name("traps.json").read_text())


@pytest.mark.parametrize("trap", TRAPS, ids=lambda trap: trap["id"])
def test_only_the_right_answers_are_verified(trap):
    claim = claimed(
        trap["terms"], trap["remainder"], trap["conditions"], trap["assume"]
    )
    found = verdict(
        trap["input"], claim, trap["at"], trap["variable"], trap.get("unknown")
    )
    assert bool(found) == trap["right"], found
