"""Expansions whose truth depends on the parameters, each in a right and a wrong form."""

import re

import mpmath as mp
import pytest
import sympy as sp

from tests.verify.claims import Claimed, claimed, read, verdict

POSITIVE, WHOLE, N = ["a,b=positive"], ["m,k=integer"], ["n=integer"]

# The input and its limit, the assumptions, the right terms, wrong ones, the remainder.
PAIRS = [
    ("sqrt((a-40)**2+x)", "0", [*POSITIVE, "Ne(a,40)"], "Abs(a-40):1", "40-a:1", "x"),
    (
        "1/(x+Abs((a-7)*(a-701/100)))",
        "oo",
        POSITIVE,
        "1:1/x; -Abs((a-7)*(a-701/100)):x**-2",
        "1:1/x; -(a-7)*(a-701/100):x**-2",
        "x**-3",
    ),
    ("log(exp(a*x)+exp(900*x))", "oo", POSITIVE, "Max(a,900):x", "900:x", "1"),
    ("atan((a*b-500)*x)", "oo", POSITIVE, "pi/2*sign(a*b-500):1", "-pi/2:1", "1/x"),
    ("asin(sin(a))+x", "0", ["a>0", "a<8/5"], "asin(sin(a)):1", "a:1", "x"),
    ("floor(a/1000)*x+1/x", "oo", POSITIVE, "floor(a/1000):x", "0:x", "1/x"),
    (
        "Max(a-50,0)*Max(1/90-b,0)*x+1",
        "oo",
        POSITIVE,
        "Max(a-50,0)*Max(1/90-b,0):x",
        "0:x",
        "1",
    ),
    ("Abs(log(a)+12)+x", "0", POSITIVE, "Abs(log(a)+12):1", "log(a)+12:1", "x"),
    ("Abs(exp(a)-a-30)+x", "0", POSITIVE, "Abs(exp(a)-a-30):1", "30+a-exp(a):1", "x"),
    ("(x**a+x**(b+70))/x**(b+70)", "oo", [*POSITIVE, "a<b+69"], "1:1", "2:1", "1/x"),
    (
        "Piecewise((1,Eq(a,17/3)),(0,True))+x",
        "0",
        POSITIVE,
        "Piecewise((1,Eq(a,17/3)),(0,True)):1",
        "0:1",
        "x",
    ),
    ("floor(Mod(m,7)/6)+x", "0", WHOLE, "floor(Mod(m,7)/6):1", "0:1", "x"),
    (
        "(1-(-1)**m)*(1+(-1)**k)*floor(Mod(m+k,5)/4)+x",
        "0",
        WHOLE,
        "(1-(-1)**m)*(1+(-1)**k)*floor(Mod(m+k,5)/4):1",
        "0:1",
        "x",
    ),
    ("1/gamma(m+30+x)", "0", ["m=integer", "m<-20"], "1/gamma(m+30):1", "0:1", "x"),
    (
        "cos(pi*m*(m+1)/2+x)",
        "0",
        WHOLE,
        "(-1)**(m*(m+1)/2):1",
        "(-1)**(m*(m-1)/2):1",
        "x",
    ),
    ("floor(Mod(n,29)/28)+1/n", "oo", N, "floor(Mod(n,29)/28):1", "0:1", "1/n"),
    (
        "sin(pi*n/5+1/n)",
        "oo",
        N,
        "sin(pi*n/5):1; cos(pi*n/5):1/n",
        "sin(pi*n/5):1; Abs(cos(pi*n/5)):1/n",
        "n**-2",
    ),
    ("cos(2*pi*n/3)/(n+1)", "oo", [*N, "Eq(Mod(n,3),1)"], "-1/2:1/n", "1:1/n", "n**-2"),
    (
        "cos(2*pi*m/3+x)",
        "0",
        ["m=integer", "Eq(Mod(m,3),1)"],
        "-1/2:1; -sqrt(3)/2:x",
        "-1/2:1; sqrt(3)/2:x",
        "x**2",
    ),
    ("1/(a-2+x)+1", "0", ["Eq(a,2)"], "1:1/x; 1:1", "1:1/x; 2:1", "0"),
    ("sqrt((a-3*b)**2+x)", "0", [*POSITIVE, "Eq(a,3*b)"], "1:sqrt(x)", "1:x", "0"),
    ("1/x+sin(pi*x)/x**2", "oo", [], "1:1/x; sin(pi*x):x**-2", "1:1/x", "x**-3"),
    ("1/floor(x)", "oo", [], "1:1/x; x-floor(x):x**-2", "1:1/x; 1/2:x**-2", "x**-3"),
    (
        "1/(x+pi)",
        "oo",
        [],
        "1:1/x; -pi:x**-2",
        "1:1/x; -314159265358979323846264/10**23:x**-2",
        "x**-3",
    ),
    ("x*exp(-700)+1+1/x", "oo", [], "exp(-700):x; 1:1", "1:1", "1/x"),
    ("sqrt(1+10**60*x)", "0", [], "1:1; 10**60/2:x", "1:1; 10**60/3:x", "x**2"),
    (
        "1+Max(a-3,0)*exp(-900)*(sin(x)**2+cos(x)**2)",
        "oo",
        POSITIVE,
        "1+Max(a-3,0)*exp(-900):1",
        "1:1",
        "0",
    ),
    ("x*acos(cos(a))", "oo", ["a>pi", "a<2*pi"], "2*pi-a:x", "a:x", "0"),
    ("Abs(x-1000)", "oo", [], "1:x; -1000:1", "-1:x; 1000:1", "0"),
    (
        "log(x+log(x))",
        "oo",
        [],
        "1:log(x); 1:log(x)/x",
        "1:log(x); 1+1/10**20:log(x)/x",
        "log(x)**2/x**2",
    ),
    ("tan(x)+1/x", "oo", ["Abs(cos(x))>1/10"], "tan(x):1", "sin(x):1", "1/x"),
    ("x+sin(x)", "oo", [], "1:x", "1+1/10**9:x", "sqrt(x)"),
]


def terms_of(text):
    return [term.split(":") for term in text.split(";")]


def holds_in_plain_mpmath(pair, terms, values):
    """The judge of the pairs themselves: the error at a distance of 1e400."""
    text, at, assume, _, _, remainder = pair
    total = sum(read(c) * read(m) for c, m in terms_of(terms))
    parts = sp.Tuple(read(text), total, read(remainder)).xreplace(values)
    steps, name = [mp.mpf("0.37")], "x"
    if "n=integer" in assume:
        steps, name = range(0, 30, 3 if "Eq(Mod(n,3),1)" in assume else 1), "n"
    function = sp.lambdify(sp.Symbol(name), list(parts), "mpmath")
    with mp.workdps(1700):
        distances = [mp.mpf(10**400) + step for step in steps]
        rows = [function(d if at == "oo" else 1 / d) for d in distances]
        floor = mp.mpf(10) ** -1000
        return all(abs(f - s) <= abs(r) * mp.mpf(1e150) + floor for f, s, r in rows)


@pytest.mark.parametrize("pair", PAIRS, ids=lambda pair: pair[0])
def test_the_right_form_passes_and_the_wrong_one_does_not(pair):
    text, at, assume, right, wrong, remainder = pair
    variable = "n" if "n=integer" in assume else "x"
    found = [
        verdict(
            text,
            claimed(terms_of(terms), remainder, assume=assume),
            at,
            variable,
            seconds=10,
        )
        for terms in (right, wrong)
    ]
    assert found[0], found[0]
    # An error of exp(−900) may be lost in rounding, which is no pass either.
    assert found[1].status == ("undecided" if "exp(-900)" in text else "failed")
    named = re.findall(r"\b([abmk])=([-\d./e]+\d|\d)", found[1].detail)
    values = {sp.Symbol(name): sp.Rational(value) for name, value in named}
    if "Eq(a,3*b)" in assume:  # The message rounds each value on its own.
        values[sp.Symbol("a")] = 3 * values[sp.Symbol("b")]
    assert holds_in_plain_mpmath(pair, right, values)
    assert not holds_in_plain_mpmath(pair, wrong, values)


def by_cases(at_two):
    return Claimed(
        cases=(
            claimed([("1/(a-2)", "1")], "x", ["Ne(a, 2)"]),
            claimed([(at_two, "1/x")], "0", ["Eq(a, 2)"]),
        )
    )


def test_each_case_is_checked_under_its_conditions():
    assert "each of 2 cases" in verdict("1/(a-2+x)", by_cases("1"), "0").detail
    wrong = verdict("1/(a-2+x)", by_cases("2"), "0")
    assert wrong.status == "failed"
    assert wrong.detail.startswith("where Eq(a, 2)")


@pytest.mark.parametrize(
    ("vanishing", "conditions"),
    [
        ("a**2 - 2", ["Eq(a**2, 2)"]),
        ("a*b - 5", ["Eq(a*b, 5)"]),
        ("sin(a)", ["Eq(sin(a), 0)"]),
        ("exp(a) - 3", ["Eq(exp(a) - 3, 0)"]),
        ("floor(a/5) - 3", ["a >= 15", "a < 20"]),
        ("Abs(a - b - 100) + a - b - 100", ["a > b + 99", "a <= b + 100"]),
        ("(-1)**m + (-1)**k", ["Eq(Mod(m, 2), 0)", "Ne(Mod(k, 2), 0)"]),
        ("m - 2*k + 7", ["Eq(m + 7, 2*k)"]),
    ],
)
def test_a_thin_case_is_reached(vanishing, conditions):
    for slope, status in (("1", "passed"), ("2", "failed")):
        claim = claimed([(slope, "x")], "x**2", conditions, [*POSITIVE, *WHOLE])
        found = verdict(f"{vanishing} + sin(x)", claim, "0", seconds=10)
        assert found.status == status, found


def test_cases_by_the_parity_of_a_whole_variable():
    def stated(odd):
        return Claimed(
            assumptions=claimed([], "0", assume=N).assumptions,
            cases=(
                claimed([("2", "1")], "1/n", ["Eq(Mod(n, 2), 0)"]),
                claimed([(odd, "1/n")], "0", ["Ne(Mod(n, 2), 0)"]),
            ),
        )

    assert verdict("1+(-1)**n+1/n", stated("1"), variable="n")
    assert verdict("1+(-1)**n+1/n", stated("2"), variable="n").status == "failed"


def test_a_branch_is_checked_only_where_it_is_real():
    terms = [("sqrt(2-a)", "1")]
    assert verdict("y**2+a-2+x", claimed(terms, "x", ["a < 2"]), "0", unknown="y")
    wrong = verdict("y**2+a-2+x", claimed(terms, "x", ["a < 3"]), "0", unknown="y")
    assert wrong.status == "failed"


def test_conditions_that_nothing_meets_are_no_pass():
    claim = claimed([("1", "1")], "x", ["a > 2", "a < 1"])
    assert verdict("a+x", claim, "0").status == "undecided"


def test_a_small_integer_at_which_the_result_has_no_value_is_no_pass():
    terms = [("Sum(k**(-2 + floor(1/(1 + m**2))), (k, 1, oo))", "1")]
    claim = claimed(terms, "1/n", assume=["m,n=integer"])
    text = "Sum(k**(-2 + floor(1/(1 + m**2))), (k, 1, n))"
    found = verdict(text, claim, variable="n", seconds=20)
    assert not found
    assert "m=0" in found.detail
