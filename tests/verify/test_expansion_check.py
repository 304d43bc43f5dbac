import dataclasses

import pytest
import sympy as sp

import asympt

x, y, z, t = sp.symbols("x y z t")
k = sp.Symbol("k", integer=True)
a = sp.Symbol("a", positive=True)
L, LL = sp.log(x), sp.log(sp.log(x))
R = sp.Rational

# Textbook expansions: input, point, terms, remainder.
CASES = {
    "powers": (sp.sqrt(x**2 + a), sp.oo, [(1, x), (a / 2, 1 / x)], x**-3),
    "iterated logarithms": (
        sp.LambertW(x),
        sp.oo,
        [(1, L), (-1, LL), (1, LL / L), (R(1, 2), LL**2 / L**2)],
        LL / L**2,
    ),
    "exponentially small": (
        sp.sin(1 / x + sp.exp(-x)) - sp.sin(1 / x),
        sp.oo,
        [(1, sp.exp(-x)), (R(-1, 2), sp.exp(-x) / x**2)],
        sp.exp(-x) / x**4,
    ),
    "doubly exponential": (
        sp.log(1 + sp.exp(sp.exp(x))),
        sp.oo,
        [(1, sp.exp(x)), (1, sp.exp(-sp.exp(x)))],
        sp.exp(-2 * sp.exp(x)),
    ),
    "oscillating": (sp.Si(x), sp.oo, [(sp.pi / 2, 1), (-sp.cos(x), 1 / x)], x**-2),
    "minus infinity": (sp.atan(x), -sp.oo, [(-sp.pi / 2, 1), (-1, 1 / x)], x**-3),
    "a pole": (sp.zeta(x), 1, [(1, 1 / (x - 1)), (sp.EulerGamma, 1)], x - 1),
    "exact": ((x**2 - 1) / (x - 1), sp.oo, [(1, x), (1, 1)], 0),
    "a moving peak": (
        sp.Integral(t**x * sp.exp(-t), (t, 0, sp.oo)) * sp.exp(x) / x**x,
        sp.oo,
        [(sp.sqrt(2 * sp.pi), sp.sqrt(x)), (sp.sqrt(2 * sp.pi) / 12, x ** R(-1, 2))],
        x ** R(-3, 2),
    ),
    "a sum": (sp.Sum(1 / k, (k, 1, x)), sp.oo, [(1, L), (sp.EulerGamma, 1)], 1 / x),
    "a tail": (
        sp.Sum(k**-2, (k, x, sp.oo)),
        sp.oo,
        [(1, 1 / x), (R(1, 2), x**-2)],
        x**-3,
    ),
}


def claim(terms, remainder, last=1):
    terms = [*terms[:-1], (terms[-1][0] * last, terms[-1][1])]
    return asympt.Terms(tuple(map(sp.sympify, terms)), sp.sympify(remainder))


@pytest.mark.parametrize("name", CASES)
def test_a_right_expansion_passes_and_a_wrong_coefficient_fails(name):
    expr, point, terms, remainder = CASES[name]
    assert asympt.verify_expansion(expr, x, point, claim(terms, remainder))
    if not expr.has(sp.Integral, sp.Sum):
        wrong = claim(terms, remainder, R(1001, 1000))
        assert asympt.verify_expansion(expr, x, point, wrong).status == "failed"


@pytest.mark.parametrize(
    "expr",
    [
        sp.beta(1 / sp.sqrt(x), sp.exp(x)),
        sp.binomial(sp.exp(x), 1 / x),
        sp.rf(sp.exp(x), 1 / x),
    ],
)
def test_a_small_argument_is_not_lost_beside_a_huge_one(expr):
    expansion = asympt.expand(expr, x, sp.oo, 2)
    assert asympt.verify_expansion(expr, x, sp.oo, expansion, seconds=5)


@pytest.mark.filterwarnings("ignore:the expansion holds only away from the poles")
@pytest.mark.parametrize(
    "expr",
    [
        # Rounding keeps this argument off the singularity.
        sp.trigamma(-sp.tanh(x)),
        # These have poles or zeros at round numbers.
        sp.gamma(-x),
        sp.digamma(-x),
        sp.zeta(-x),
        sp.sin(sp.pi * x) / (1 + x),
    ],
)
def test_a_singularity_raises_no_false_alarm_and_hides_no_error(expr):
    right = asympt.expand(expr, x, sp.oo, 1)
    assert asympt.verify_expansion(expr, x, sp.oo, right, seconds=10)
    wrong = dataclasses.replace(right, terms=claim(right.terms, 0, R(11, 10)).terms)
    assert asympt.verify_expansion(expr, x, sp.oo, wrong, seconds=10).status == "failed"


def test_an_expansion_that_takes_hold_late_passes():
    expr = sp.exp(-x) + sp.exp(-20 * x) + sp.exp(-(x**2) / 9)
    for last, status in ((1, "passed"), (R(11, 10), "failed")):
        stated = claim([(1, sp.exp(-x))], sp.exp(-20 * x), last)
        assert asympt.verify_expansion(expr, x, sp.oo, stated).status == status


def test_an_exact_result_is_not_judged_where_it_has_no_digits():
    expr = sp.exp(-sp.besseli(1, x / 2))
    assert asympt.verify_expansion(expr, x, sp.oo, claim([(1, expr)], 0))
    assert not asympt.verify_expansion(expr, x, sp.oo, claim([(2, expr)], 0))


def test_a_wrong_constant_of_a_sum_fails():
    expr, point, terms, remainder = CASES["a sum"]
    wrong = claim(terms, remainder, R(1001, 1000))
    assert asympt.verify_expansion(expr, x, point, wrong).status == "failed"


@pytest.mark.parametrize(
    ("expr", "remainder"), [(1 + L / x, 1 / x), (1 + sp.exp(-(x**2)), 0)]
)
def test_a_remainder_that_is_too_small_fails(expr, remainder):
    verdict = asympt.verify_expansion(expr, x, sp.oo, claim([(1, 1)], remainder))
    assert verdict.status == "failed"


def test_the_direction_counts():
    from_the_left = claim([(-1, 1)], x)
    assert asympt.verify_expansion(sp.sign(x) + x, x, 0, from_the_left, "-")
    assert not asympt.verify_expansion(sp.sign(x) + x, x, 0, from_the_left, "+")


def test_what_has_no_value_is_undecided():
    verdict = asympt.verify_expansion(sp.Function("f")(x), x, 0, claim([(1, x)], x**2))
    assert verdict.status == "undecided"
    assert not verdict


@pytest.mark.parametrize(
    ("terms", "remainder"), [([(1, L)], LL), ([(1, L), (-1, LL)], LL / L)]
)
def test_a_branch_is_checked_against_its_equation(terms, remainder):
    equation = y * sp.exp(y) - x
    assert asympt.verify_solution(equation, y, x, sp.oo, claim(terms, remainder))
    wrong = claim(terms, remainder, R(11, 10))
    assert not asympt.verify_solution(equation, y, x, sp.oo, wrong, seconds=3)


def test_a_system():
    equations = [y + z**2 - x, z - y * sp.cos(x)]
    right = [claim([(1, x), (-1, x**2)], x**3)] * 2
    assert asympt.verify_solution(equations, [y, z], x, 0, right)
    wrong = [right[0], claim([(1, x), (1, x**2)], x**3)]
    assert not asympt.verify_solution(equations, [y, z], x, 0, wrong)
