"""Thirty expansions that people needed, with answers that mpmath confirmed."""

import json
from pathlib import Path

import pytest
import sympy as sp

import asympt

CASES = json.loads(Path(__file__).with_name("cases.json").read_text())


def is_zero(difference):
    positive = {s: sp.Dummy(positive=True) for s in difference.free_symbols}
    return sp.expand(sp.expand_log(difference.xreplace(positive))) == 0


@pytest.mark.parametrize(
    "case", [c for c in CASES if "unknown" not in c], ids=lambda case: case["id"]
)
def test_gives_exactly_the_expected_terms(case):
    result = asympt.expand(
        sp.sympify(case["expr"]),
        sp.Symbol(case["var"]),
        sp.sympify(case["point"]),
        terms=case["terms"],
        direction=case["dir"],
        assumptions=case["assumptions"],
    )
    assert len(result.terms) == case["terms"]
    assert is_zero(result.as_expr() - sp.sympify(case["expected"]))
    ratio = sp.powsimp(sp.sympify(case["next_term"]) / result.remainder)
    assert not sp.simplify(ratio.replace(sp.cos, lambda _: 1)).has(result.variable)
