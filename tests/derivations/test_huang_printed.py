"""Derived closed forms against those that Huang prints, and each misprint shown to fail.

Formulas are compared at 40 digits and at random points, through the generated twins.
"""

import inspect
import random
from types import SimpleNamespace

import mpmath as mp
import pytest
from mpmath import cos, cot, csc, exp, log, pi, sin, sqrt, tan

from asympt_derivations.triangular import exact
from asympt_generated.mp import triangular as derived

NAMES = "a_m1 a_0 a_1 a_2 ap_m1 ap_0 ap_1 ap_2 b_2 b_3 b_4 bp_2 bp_3 bp_4".split()  # noqa: SIM905


@pytest.fixture(params=range(3))
def p(request):
    rng = random.Random(request.param)
    with mp.workdps(40):
        values = {name: mp.mpf(rng.uniform(-1, 1)) for name in NAMES}
        yield SimpleNamespace(R=mp.mpf(rng.uniform(0.55, 0.8)), **values)


def value(name, p, **changes):
    function, known = getattr(derived, name), vars(p) | changes
    wanted = inspect.signature(function).parameters
    return function(**{key: known[key] for key in wanted if key in known})


def same(found, printed):
    return abs(found - printed) <= 1e-32 * max(abs(printed), 1)


def differs(found, printed):
    return abs(found - printed) > 1e-4 * abs(found)


def Q(x):
    return mp.ncdf(-x)


def tail(coefficient, R):
    return Q(2 * sqrt(2) * coefficient * R)


def delta_1(R):
    return 2 * R * mp.erfinv(2 * R - 1)


def test_c_10_and_c_20(p):
    R = p.R
    growth = exp(p.b_2 / R - 2 * p.a_0 * R + 4 * p.a_m1**2 * R**2)
    assert same(value("c_10", p), tail(p.a_m1, R) * growth)
    growth = exp(
        2 * p.ap_0 * (R - 1) + (p.bp_2 - p.bp_2 * R + 4 * p.ap_m1**2 * R**4) / R**2
    )
    assert same(value("c_20", p), tail(p.ap_m1, R) * growth)


def test_c_11(p):
    R = p.R
    first = (
        2 * (p.a_0 + p.ap_0) * R**3
        + pi * R**2 * cot(pi * R)
        - p.b_2
        - (p.b_2 + p.bp_2) * R
        - 2 * p.a_0 * R**2
    )
    second = p.b_3 + 2 * R * (-p.a_1 * R + p.a_m1 * (p.b_2 + 2 * p.a_0 * R**2))
    bracket = first / sqrt(pi) + 2 * exp(4 * p.a_m1**2 * R**2) * second * tail(
        p.a_m1, R
    )
    assert same(value("c_11", p), exp(p.b_2 / R - 2 * p.a_0 * R) * bracket / (2 * R))


def test_c_12(p):
    R, a, ap, b_2, bp_2 = p.R, p.a_m1, p.ap_m1, p.b_2, p.bp_2
    third = p.b_3 + 2 * R * (-p.a_1 * R + a * (b_2 + 2 * p.a_0 * R**2))
    mixed = b_2 * (1 + R) + R * (bp_2 - 2 * R * (p.a_0 * (R - 1) + p.ap_0 * R))
    first = 6 * third * (pi * R**2 * cot(pi * R) - mixed) / (sqrt(pi) * R**2)
    fourth = 2 * p.a_0 * b_2 + p.b_4 / R - 2 * p.a_2 * R
    fourth += 2 * a * (p.b_3 + 2 * p.a_1 * R**2)
    second = 6 * exp(4 * a**2 * R**2) * ((third / R) ** 2 + 2 * fourth) * tail(a, R)
    both = (a + ap) * (b_2 + bp_2 - 2 * (p.a_0 + p.ap_0) * R**2)
    plain = p.b_3 * (1 + R) - a * mixed**2
    plain += R * (p.bp_3 + 2 * R * (p.a_1 - p.a_1 * R - R * (p.ap_1 + both)))
    angles = pi * R**2 * (6 * ap * R + a * (6 * R - 1) + a * cos(2 * pi * R))
    angles -= 3 * (ap * R**2 + a * (mixed + R**2)) * sin(2 * pi * R)
    last = 2 * (-3 * plain + pi * R**2 * csc(pi * R) ** 2 * angles) / (sqrt(pi) * R)
    printed = exp(b_2 / R - 2 * p.a_0 * R) * (first + second + last) / 12
    assert same(value("c_12", p), printed)


def lower_parts(p):
    """What Appendix B repeats in c_21 and c_22."""
    R = p.R
    growth = exp((R - 1) * (2 * p.ap_0 * R**2 - p.bp_2) / R**2)
    mixed = p.bp_2 * (R - 2) + p.b_2 * (R - 1)
    mixed -= 2 * R**2 * (p.a_0 * (R - 1) + p.ap_0 * R)
    third = p.bp_3 * (1 - R) + 2 * R**2 * p.ap_1 * (R - 1)
    third += 2 * R**2 * p.ap_m1 * (p.bp_2 + 2 * p.ap_0 * R**2)
    return growth, mixed, third, 2 * exp(4 * p.ap_m1**2 * R**2) * tail(p.ap_m1, R)


def test_c_21_needs_a_plus_before_its_last_term(p):
    R, (growth, mixed, third, scaled_tail) = p.R, lower_parts(p)
    start = mixed / (sqrt(pi) * R) - sqrt(pi) * R * cot(pi * R)
    last = third * scaled_tail / R**2
    assert same(value("c_21", p), growth * (start + last) / 2)
    assert differs(value("c_21", p), growth * (start - last) / 2)


def test_c_22(p):
    R, a, ap, (growth, mixed, third, scaled_tail) = p.R, p.a_m1, p.ap_m1, lower_parts(p)
    slopes = p.b_2 + p.bp_2 - 2 * (p.a_0 + p.ap_0) * R**2
    plain = p.b_3 * (1 - R) - p.bp_3 * (R - 2) - ap * mixed**2
    plain += 2 * R**2 * (p.a_1 * (R - 1) + p.ap_1 * R + (a + ap) * (R - 1) * slopes)
    fourth = p.ap_0 * p.bp_2 + ap * p.bp_3 + p.ap_2 * (R - 1) + 2 * ap * p.ap_1 * R**2
    fourth += (third / (2 * R**2)) ** 2 - p.bp_4 * (R - 1) / (2 * R**2)
    angles = 3 * (R - 1) * (p.bp_3 - 2 * R**2 * (p.ap_1 + ap * slopes)) * cot(pi * R)
    wave = csc(pi * R) ** 2 * (sin(2 * pi * R) - 2 * pi * (R - 1))
    angles -= R**4 * (2 * ap * pi - 3 * (a + ap) * wave)
    total = 3 * mixed * third / (sqrt(pi) * R**3) - 3 * plain / (sqrt(pi) * R)
    total += 6 * fourth * scaled_tail + sqrt(pi) * angles / R
    assert same(value("c_22", p), growth * total / 6)


def second_slopes(p):
    """b_2 and b'_2 of (9)."""
    R = p.R
    lower = 4 * p.ap_m1**2 * R**4 + R**2 * log(tail(p.ap_m1, R))
    return (
        2 * p.a_0 * R**2 - 4 * p.a_m1**2 * R**3 - R * log(tail(p.a_m1, R)),
        2 * p.ap_0 * R**2 - lower / (1 - R),
    )


def test_the_slopes_of_9(p):
    b_2, bp_2 = second_slopes(p)
    assert same(value("b_1", p), 2 * p.a_m1 * p.R**2)
    assert same(value("bp_1", p), 2 * p.ap_m1 * p.R**2)
    assert same(value("b_2", p), b_2)
    assert same(value("bp_2", p), bp_2)
    assert same(value("c_10", p, b_2=b_2), 1)
    assert same(value("c_20", p, bp_2=bp_2), 1)


def test_b_3_holds_as_printed_and_not_as_in_table_1(p):
    R, a, (b_2, bp_2) = p.R, p.a_m1, second_slopes(p)
    top = b_2 + (b_2 + bp_2) * R + 2 * p.a_0 * R**2 - 2 * (p.a_0 + p.ap_0) * R**3
    top = (top - pi * R**2 * cot(R * pi)) * exp(-((2 * a * R) ** 2)) / (2 * sqrt(pi))
    rest = -2 * a * b_2 * R + 2 * p.a_1 * R**2 - 4 * p.a_0 * a * R**3
    b_3 = value("b_3", p)
    assert same(b_3, top / tail(a, R) + rest)
    assert differs(b_3, top / tail(a / 2, R) + rest)
    assert same(value("c_11", p, b_2=b_2, bp_2=bp_2, b_3=b_3), 0)


def test_both_printed_forms_of_bp_3_are_wrong(p):
    R, ap, (b_2, bp_2) = p.R, p.ap_m1, second_slopes(p)
    top = (b_2 + 2 * bp_2) * R - (b_2 + bp_2) * R**2 + 2 * (p.a_0 + p.ap_0) * R**4
    top += R**3 * (pi * cot(R * pi) - 2 * p.a_0)
    first = top * exp(-((2 * ap * R) ** 2)) / (2 * sqrt(pi) * (1 - R) * tail(ap, R))
    inner, bp_3 = ap * (bp_2 + 2 * p.ap_0 * R**2), value("bp_3", p)
    assert same(bp_3, first + 2 * R**2 * (p.ap_1 - inner / (1 - R)))
    assert differs(bp_3, first + 2 * R**2 * (ap - inner / (1 - R)))
    assert differs(bp_3, first + 2 * R**2 * (p.ap_1 - inner) / (1 - R))
    assert same(value("c_21", p, b_2=b_2, bp_2=bp_2, bp_3=bp_3), 0)


def test_theorem_1(p):
    R = p.R
    printed = {
        "a": 1 / (2 * R),
        "a_prime": (1 - R) / (2 * R**2),
        "b": 1 - R,
        "b_prime": R,
    }
    for name, limit in printed.items():
        assert same(value(f"leading_{name}", p), limit)


def test_delta_1_is_as_in_theorem_2_i_and_not_as_in_iv(p):
    R, upper_quantile = p.R, -sqrt(2) * mp.erfinv(2 * p.R - 1)
    assert same(value("delta_0", p), 2 * R - 1)
    assert same(value("delta_1", p), delta_1(R))
    assert differs(value("delta_1", p), sqrt(2 * R) * upper_quantile)


def left_sides_of_11(R, a, ap, normal=Q):
    bell = exp(-((delta_1(R) / (2 * R)) ** 2)) / sqrt(pi)

    def hazard(x):
        return R * exp(-((2 * x * R) ** 2)) / (sqrt(pi) * normal(2 * sqrt(2) * x * R))

    return (
        delta_1(R) + bell + 4 * a * R**2 - hazard(a),
        delta_1(R) - R * bell / (1 - R) - 4 * ap * R**2 + hazard(ap),
    )


def test_equations_11_and_their_closed_solution(p):
    R = p.R
    printed = left_sides_of_11(R, p.a_m1, p.ap_m1)
    assert same(value("equation_a", p), printed[0])
    assert same(value("equation_ap", p), printed[1])
    best = value("optimal_a_m1", p), value("optimal_ap_m1", p)
    assert same(best[1], delta_1(R) / (4 * R**2))
    assert same(best[0], -best[1])
    assert all(same(side, 0) for side in left_sides_of_11(R, *best))
    # The recipe prints Φ for Q.
    assert all(abs(side) > 0.01 for side in left_sides_of_11(R, *best, mp.ncdf))


def test_the_expected_time_of_10(p):
    R, d = p.R, delta_1(p.R)
    bell = exp(-((d / (2 * R)) ** 2)) / sqrt(pi)

    def G_1(x):
        linear = 2 * (d + bell) * x + log(tail(x, R))
        return (1 - R) ** 2 * R**2 * (4 * R**2 * x**2 + linear)

    def G_2(x):
        linear = R**3 * (2 * R * bell - 2 * d * (1 - R)) * x
        return 4 * (1 - R) * R**5 * x**2 + linear + (1 - R) * R**3 * log(tail(x, R))

    least = sum(G(mp.findroot(lambda x, G=G: mp.diff(G, x), 0)) for G in (G_1, G_2))
    g_0 = d**2 * (1 - R) - d * (2 * R - 1) * bell
    assert same(value("E_1", p), 1 / (2 * R**2))
    assert same(value("E_2", p), -bell / (2 * (1 - R) * R**2))
    assert same(value("E_3", p), (g_0 + least) / (2 * (1 - R) ** 2 * R**3))
    b_2, bp_2 = second_slopes(p)
    e = value("ast_series_coefficients", p, b_2=b_2, bp_2=bp_2, delta_1=d)
    assert same(e[2], (g_0 + G_1(p.a_m1) + G_2(p.ap_m1)) / (2 * (1 - R) ** 2 * R**3))


def test_delta_2_of_13_and_the_sign_in_e_4(p):
    R, d = p.R, delta_1(p.R)
    a, ap = p.a_m1, p.ap_m1 = -d / (4 * R**2), d / (4 * R**2)
    growth = exp((d / (2 * R)) ** 2)
    bracket = (1 - R) ** 2 * log(tail(a, R)) - R**2 * log(tail(ap, R)) + 2 - 4 * R
    bracket += 4 * a**2 * R**2 * (1 - R) ** 2 - 4 * ap**2 * R**4
    printed = 4 * sqrt(pi) * R * (d + a * R**2 - (a + ap) * R**3) * growth
    delta_2 = value("delta_2", p)
    assert same(delta_2, printed + bracket * R / (1 - R))

    slopes = {name: value(name, p) for name in ("b_2", "bp_2", "b_3", "bp_3")}
    below, top, above = (
        value("ast_series_coefficients", p, delta_1=d, delta_2=delta_2 + h, **slopes)[3]
        for h in (-1, 0, 1)
    )
    # e_4 is a parabola in δ_2, whose top is E_4 whatever a_0 and a_1 are.
    assert same(below, above)
    assert same(top, value("E_4", p))
    scale = -1 / (8 * sqrt(pi) * (1 - R) * R**4)
    assert same(above - top, scale / growth)
    assert differs(above - top, scale * growth)


def test_lemma_1(p):
    abar, bbar, q, xi = 50 + p.a_0, 1 + p.b_2 / 2, p.R, p.a_1 / 2
    a, ap = 2 * abar * q, 2 * abar * (1 - q)

    def printed(xi, function):
        size = sqrt(pi) * exp(-2 * abar * bbar * (q - xi) ** 2) / sqrt(32 * abar * bbar)
        return size * (function((q + xi) * pi / 2) + function((q - xi) * pi / 2))

    assert same(
        derived.lemma_i_reject(abar, bbar, q, xi, order=0) / printed(xi, cot), 1
    )
    above = derived.lemma_iii_oc(abar, bbar, q, 1 + xi / 3, order=0)
    assert same(above / printed(1 + xi / 3, lambda x: -cot(x)), 1)
    assert differs(above, printed(1 + xi / 3, lambda x: -tan(x)))

    assert derived.lemma_ii_oc(abar, bbar, q, order=0) == 0.5
    time = abar / bbar - abar**1.5 / (sqrt(2 * pi) * ap * q * bbar**1.5)
    last = sqrt(2) * pi**1.5 * abar**1.5 / (96 * a * ap * bbar**2.5)
    time += last * (5 + cos(2 * q * pi)) * csc(q * pi) ** 2
    assert same(derived.lemma_ii_ast(abar, bbar, q, order=2), time)
    edge = derived.lemma_iv_oc(abar, bbar, q, order=0)
    assert same(edge / exp(-2 * ap**2 * bbar / abar), 0.5)


def test_proposition_1_as_printed(p):
    a, ap, b, bp = lines = 2 + p.a_0, 2 + p.ap_0, 1 + p.b_2, 1 + p.bp_2
    delta, oc, slope, curvature = p.a_1, p.R, p.a_2, p.ap_2
    lower = -2 * ap * (delta - bp)
    assert same(
        derived.oc_recursion(*lines, delta, oc),
        exp(lower) - exp(2 * a * (2 * (b + bp) - delta - b) + lower) * (1 - oc),
    )
    top = (
        a * (bp - delta) + (ap * b - a * bp + (a + ap) * delta) * oc + (b + bp) * slope
    )
    assert same(
        derived.ast_from_oc(*lines, delta, oc, slope), top / (b + delta) / (bp - delta)
    )
    apex = (a + ap) / (b + bp)
    assert same(
        derived.ast_at_minus_b(*lines, oc, curvature),
        a**2 - a / (b + bp) + (apex - a**2) * oc + curvature,
    )


def test_ast_at_b_prime_takes_the_second_derivative_and_not_the_third():
    lines = a, ap, b, bp = [mp.mpf(x) for x in (2.28888, 1.66358, 0.28666, 0.39034)]
    oc, _, second, third = mp.diffs(lambda drift: exact.accept(lines, drift), bp, 3)
    start = a / (b + bp) + (ap**2 - (a + ap) / (b + bp)) * oc
    true = float(exact.expected_time(lines, bp))
    assert derived.ast_at_b_prime(*lines, oc, second) == pytest.approx(true, rel=1e-13)
    assert start - second == pytest.approx(true, rel=1e-13)
    assert differs(true, start - third)
