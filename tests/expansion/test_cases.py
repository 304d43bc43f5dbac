"""Thirty expansions that people needed, with answers that mpmath confirmed."""

import json
from pathlib import Path

import pytest
import sympy as sp

CASES = json.loads(Path(__file__).with_name("cases.json").read_text())


def is_zero(difference):
    positive = {s: sp.Dummy(positive=True) for s in difference.free_symbols}
    return sp.expand(sp.expand_log(difference.xreplace(positive))) == 0


def command(case):
    words = ["expand", case["expr"]]
    if "unknown" in case:
        words = ["solve", case["expr"], "--for", case["unknown"]]
    for option in ("var", "dir", "terms"):
        words += [f"--{option}", case[option]]
    for name, word in case["assumptions"].items():
        words += ["--assume", f"{name}={word}"]
    return [*words, "--at", case["point"], "--json"]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["id"])
def test_gives_exactly_the_expected_terms(case, cli):
    result = cli(*command(case)).json
    assert len(result["terms"]) == case["terms"]
    assert is_zero(sp.sympify(result["expression"]) - sp.sympify(case["expected"]))
    ratio = sp.powsimp(sp.sympify(f"({case['next_term']})/({result['remainder']})"))
    assert not sp.simplify(ratio.replace(sp.cos, lambda _: 1)).has(sp.Symbol("x"))
