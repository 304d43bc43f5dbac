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


def expansion_of(case):
    expr, x = sp.sympify(case["expr"]), sp.Symbol(case["var"])
    where = (x, sp.sympify(case["point"]), case["terms"])
    options = {"direction": case["dir"], "assumptions": case["assumptions"]}
    if "unknown" not in case:
        return asympt.expand(expr, *where, **options)
    (branch,) = asympt.solve(expr, sp.Symbol(case["unknown"]), *where, **options)
    return branch


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["id"])
def test_gives_exactly_the_expected_terms(case):
    result = expansion_of(case)
    assert len(result.terms) == case["terms"]
    assert is_zero(result.as_expr() - sp.sympify(case["expected"]))
    ratio = sp.powsimp(sp.sympify(case["next_term"]) / result.remainder)
    assert not sp.simplify(ratio.replace(sp.cos, lambda _: 1)).has(result.variable)
