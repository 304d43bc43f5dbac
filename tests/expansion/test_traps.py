"""Inputs whose zeros hide from sample points, against exact values at probes.

The probes in traps.json are model-labelled, and were confirmed numerically.
"""

import json
from pathlib import Path

import pytest
import sympy as sp

TRAPS = json.loads(Path(__file__).with_name("traps.json").read_text("utf-8"))
MISREAD = [trap for trap in TRAPS if "must_refuse_or" in trap]
ANSWERED = [trap for trap in TRAPS if "must_refuse_or" not in trap]
DIGITS = 1200


def holds(condition, point):
    left, unequal, right = condition.partition(" != ")
    relation = sp.sympify(f"Ne({left}, {right})" if unequal else condition)
    return bool(relation.subs(point))


def value(text, point):
    expr = sp.sympify(text).subs(point)
    closed = expr.replace(lambda e: isinstance(e, sp.Sum), lambda e: e.doit())
    return closed.evalf(70, maxn=DIGITS)


@pytest.mark.parametrize("trap", ANSWERED, ids=lambda trap: trap["id"])
def test_each_probe_is_within_the_remainder(cli, trap):
    outcome = cli(*trap["args"], "--json")
    assert outcome.status == 0, outcome.err
    assert outcome.json["evidence"] == "proved"
    for probe in trap["probes"]:
        point = {sp.Symbol(name): sp.sympify(at) for name, at in probe["at"].items()}
        listed = (
            probe["exact"] if isinstance(probe["exact"], list) else [probe["exact"]]
        )
        exact = [sp.Float(text, 70) for text in listed]
        cases = [
            case
            for case in outcome.json.get("cases", [outcome.json])
            if all(holds(condition, point) for condition in case["conditions"])
        ]
        # A condition such as a != 2 may leave a point out; nothing else may.
        has_border = any("!=" in text for text in outcome.json["conditions"])
        assert len(cases) == (1 if exact else 0) or (has_border and not cases), probe
        for case in cases:
            for branch in case.get("branches", [case]):
                found = value(branch["expression"], point)
                allowed = 1000 * abs(value(branch["remainder"], point))
                error = min(abs(found - each) - abs(each) / 10**55 for each in exact)
                assert error <= allowed, probe


@pytest.mark.parametrize("trap", MISREAD, ids=lambda trap: trap["id"])
def test_a_recurrence_or_a_differential_equation_is_refused(cli, trap):
    outcome = cli(*trap["args"])
    assert outcome.status == 2
    assert "recurrence" in outcome.err or "differential" in outcome.err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["solve", "y(x)^2 = x", "--for", "y"], "function or a sequence"),
        (["solve", "a[n+1] = a + n", "--for", "a"], "function or a sequence"),
        (["solve", "dy/dx = x*y - 1", "--for", "y"], "derivative"),
        (["solve", "Derivative(x*y, x, 2) = y", "--for", "y"], "differential"),
        (
            ["solve", "Integral(y, (x, 0, x)) = y - 1", "--for", "y"],
            "integral equation",
        ),
        (["expand", "diff(y, x) + x"], "does not depend on x"),
        (["expand", "f(x) + f"], "looks like a function"),
        (
            ["expand", "f(x+1) - f(2*x)", "--assume", "f=positive"],
            "looks like a function",
        ),
    ],
)
def test_other_notation_is_not_read_as_a_product_or_a_constant(cli, arguments, cause):
    outcome = cli(*arguments)
    assert (outcome.status, outcome.out) == (2, "")
    assert cause in outcome.err


def test_a_product_without_its_sign_is_still_read(cli):
    assert (
        cli("solve", "y(1 + y) = x(x + 1)", "--for", "y").out.split("\n")[0] == "y = x"
    )
