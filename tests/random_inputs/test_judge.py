"""The judge passes known expansions, and fails each of them once it is spoilt."""

from dataclasses import dataclass, replace

import pytest
import sympy as sp

from tests.random_inputs.judge import REFUSED, RIGHT, WRONG, judge
from tests.random_inputs.problem import Problem, n, x, y

a = sp.Symbol("a", real=True)
m = sp.Symbol("m", integer=True)
ZERO, ONE, HALF = sp.S.Zero, sp.S.One, sp.S.Half
AROUND_TWO = [{a: 2 + sp.Rational(step, 1000)} for step in (-1, 0, 1)]
INTEGERS = [{m: sp.S(value)} for value in (-1, 0, 1, 2)]
TINY = sp.pi - sp.Rational(314159265358979323846264338327950288419716939937510, 10**50)
ONE_IN_DISGUISE = sp.sin(x) ** 2 + sp.cos(x) ** 2


@dataclass
class Answer:
    terms: list
    remainder: sp.Expr
    conditions: tuple = ()
    cases: tuple = ()


def verdict(problem, answer):
    return judge(problem, [answer] if problem.is_equation else answer).verdict


def at_zero(expr, probes=({},), **options):
    return Problem(expr, list(probes), point=ZERO, **options)


KNOWN = {
    "powers": (at_zero(sp.sin(x)), Answer([(1, x), (-ONE / 6, x**3)], x**5)),
    "logarithms": (
        Problem(sp.li(x), [{}]),
        Answer([(1, x / sp.log(x)), (1, x / sp.log(x) ** 2)], x / sp.log(x) ** 3),
    ),
    "exponentials": (
        Problem(sp.tanh(x), [{}]),
        Answer([(1, ONE), (-2, sp.exp(-2 * x))], sp.exp(-4 * x)),
    ),
    "wave": (
        Problem(sp.sin(x + 1 / x), [{}]),
        Answer([(sp.sin(x), ONE), (sp.cos(x), 1 / x)], x**-2),
    ),
    "break": (
        at_zero(sp.sqrt((a - 2) ** 2 + x) + a - 2, AROUND_TWO, onset=48),
        Answer(
            [(abs(a - 2) + a - 2, ONE), (HALF / abs(a - 2), x)], x**2, [sp.Ne(a, 2)]
        ),
    ),
    "residues": (
        Problem(sp.sin(sp.pi * n / 3 + 1 / n), [{n: sp.S(r)} for r in range(6)], n),
        Answer([(sp.sin(sp.pi * n / 3), ONE), (sp.cos(sp.pi * n / 3), 1 / n)], n**-2),
    ),
    "pole": (
        at_zero(sp.gamma(m + x), INTEGERS),
        Answer(
            [(sp.gamma(m), ONE), (sp.gamma(m) * sp.digamma(m), x)],
            x**2,
            [sp.Ne(1 / sp.gamma(m), 0)],
        ),
    ),
    "zeta": (
        at_zero(sp.zeta(m + x), INTEGERS[::2]),
        Answer(
            [(sp.zeta(m), ONE), (sp.Subs(sp.Derivative(sp.zeta(a), a), a, m), x)],
            x**2,
            [sp.Ne(m, 1)],
        ),
    ),
    "tiny constant": (
        at_zero(TINY / x + sp.exp(x), onset=104),
        Answer([(TINY, 1 / x), (1, ONE)], x),
    ),
    "root": (
        at_zero(y**2 + a - 2 + x, AROUND_TWO, onset=24),
        Answer([(sp.sqrt(2 - a), ONE), (-HALF / sp.sqrt(2 - a), x)], x**2, [a < 2]),
    ),
}


@pytest.mark.parametrize("name", KNOWN)
def test_a_known_expansion_is_right(name):
    assert verdict(*KNOWN[name]) == RIGHT


@pytest.mark.parametrize("name", KNOWN)
@pytest.mark.parametrize("index", [0, 1])
@pytest.mark.parametrize("factor", [sp.Rational(101, 100), 0], ids=["1%", "dropped"])
def test_a_changed_or_dropped_term_is_wrong(name, index, factor):
    problem, answer = KNOWN[name]
    terms = list(answer.terms)
    coefficient, monomial = terms[index]
    terms[index] = (factor * coefficient, monomial)
    assert verdict(problem, replace(answer, terms=terms)) == WRONG


@pytest.mark.parametrize("name", KNOWN)
def test_a_false_remainder_zero_is_wrong(name):
    problem, answer = KNOWN[name]
    assert verdict(problem, replace(answer, remainder=ZERO)) == WRONG


@pytest.mark.parametrize(
    ("rest", "expected"), [(0, RIGHT), (x**500, WRONG), (sp.exp(-1 / x), WRONG)]
)
def test_remainder_zero_claims_an_identity(rest, expected):
    problem = at_zero(ONE_IN_DISGUISE + rest, plain=ONE + rest)
    assert verdict(problem, Answer([(1, ONE)], ZERO)) == expected


def test_a_rest_that_is_lost_in_rounding_far_out_is_found():
    answer = Answer([(1, sp.exp(-x)), (-ONE / 3, sp.exp(-3 * x))], ZERO)
    assert verdict(Problem(sp.atan(sp.exp(-x)), [{}]), answer) == WRONG


def test_a_remainder_larger_than_needed_is_right():
    problem, answer = KNOWN["powers"]
    assert verdict(problem, replace(answer, remainder=x**4)) == RIGHT


@pytest.mark.parametrize("name", ["break", "pole", "zeta", "root"])
def test_an_answer_without_its_condition_is_wrong(name):
    problem, answer = KNOWN[name]
    assert verdict(problem, replace(answer, conditions=())) == WRONG


def test_each_case_is_judged_under_its_own_conditions():
    problem = at_zero(1 / (1 + (-1) ** m + x), INTEGERS)
    even = Answer([(HALF, ONE)], x, [sp.Eq(sp.Mod(m, 2), 0)])
    odd = Answer([(1, 1 / x)], ZERO, [sp.Ne(sp.Mod(m, 2), 0)])
    misplaced = replace(odd, conditions=even.conditions)
    assert judge(problem, replace(even, cases=(even, odd))) == (RIGHT, "", 0)
    assert judge(problem, even) == (RIGHT, "", 2)
    assert verdict(problem, replace(even, cases=(even, misplaced))) == WRONG


def test_an_answer_that_admits_no_probe_is_a_refusal():
    problem, answer = KNOWN["break"]
    assert verdict(problem, replace(answer, conditions=[a > 3])) == REFUSED
