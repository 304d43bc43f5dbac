"""The triangular test's expansions against values found by other routes.

huang_reference.json says how each was made.
"""

import json
from pathlib import Path

import mpmath as mp
import numpy as np
import pytest
import sympy as sp

import asympt
from asympt_derivations.triangular import exact, exact_minimax
from asympt_derivations.triangular.first_order import Design, leading_design, rho
from asympt_derivations.triangular.parameters import R
from asympt_generated import triangular as doubles
from asympt_generated.mp import triangular as twins

REFERENCE = json.loads(Path(__file__).with_name("huang_reference.json").read_text())
ERRORS = REFERENCE["error_coefficients"]
POINT = [f"{name}={value}" for name, value in ERRORS["parameters"].items()]


def agree(found, wanted, digits):
    with mp.workdps(60):
        return abs(mp.mpf(found) / mp.mpf(wanted) - 1) < mp.mpf(10) ** -digits


@pytest.mark.parametrize("side", [1, 2])
def test_error_coefficients_to_20_digits(side):
    wanted, values = ERRORS[f"type{side}"], ERRORS["parameters"]
    with mp.workdps(30):
        found = getattr(twins, f"type{side}_coefficients")(**values)
    assert all(agree(*pair, 20) for pair in zip(found, wanted, strict=True))
    rounded = getattr(doubles, f"type{side}_coefficients")(
        **{name: float(value) for name, value in values.items()}
    )
    np.testing.assert_allclose(rounded, np.array(wanted, dtype=float), rtol=1e-12)


@pytest.mark.parametrize(
    ("name", "wanted"),
    [
        ("c_12", ERRORS["type1"][2]),
        ("c_21", ERRORS["type2"][1]),
        *((name, ERRORS[name]) for name in ("b_3", "bp_3", "delta_2")),
    ],
)
def test_eval_gives_20_digits(cli, name, wanted):
    result = cli("eval", f"triangular.{name}", *POINT, "--digits", 25, "--json")
    assert agree(result.json["value"], wanted, 20)


@pytest.mark.parametrize("ratio", ["0.5", "0.55"])
def test_minimax_series(ratio):
    for name, wanted in REFERENCE["minimax_series"][f"R={ratio}"].items():
        for module in (doubles, twins):
            found = getattr(module, f"minimax_{name}_coefficients")(float(ratio))
            assert list(map(float, found[: len(wanted)])) == pytest.approx(
                list(map(float, wanted)), rel=1e-8, abs=1e-13
            )


def test_named_constants_are_coefficients_of_the_series():
    series = REFERENCE["minimax_series"]["R=0.55"]
    wanted = {f"E_{j + 1}": value for j, value in enumerate(series["max_ast"])}
    wanted |= {"optimal_a_0": series["a"][2], "optimal_ap_0": series["a_prime"][2]}
    for name, value in wanted.items():
        assert agree(getattr(doubles, name)(0.55), value, 8)


def test_the_series_meet_an_exact_design_at_large_m():
    with mp.workdps(40):
        m, ratio = mp.mpf(10**6), mp.mpf("0.35")
        design = exact_minimax.minimax(m, ratio)
        for name, true in design._asdict().items():
            assert agree(getattr(twins, f"minimax_{name}")(m, ratio), true, 20)
        # The design's own solver shares only the sum of Mills' ratios with these.
        assert agree(exact.reject(design[:4], -1), mp.exp(-m), 25)
        assert agree(
            exact.expected_time(design[:4], design.delta_m), design.max_ast, 25
        )


def test_theorem_1_is_a_minimum():
    design = Design(*sp.symbols("a ap b bp"))
    first, second = design.exponents
    time = design.apex_time.subs(sp.solve([first - 1, second - rho], design[:2]))
    best = dict(zip(design[2:], leading_design()[2:], strict=True))
    inside = 1 / (1 + sp.Symbol("root_rho", positive=True))
    (first, mixed), (_, second) = sp.hessian(time, design[2:]).subs(best).tolist()
    for minor in (first, first * second - mixed**2):
        assert asympt.tidy(minor.subs(R, inside)).is_positive


def test_a_slope_beyond_the_generated_order_gains_digits():
    given = {"m": 10**10, "R": 0.625, "a_m1": 0.5, "ap_0": -1, "a_5": 2}
    with mp.workdps(50):
        true = exact.solved_design(**{k: mp.mpf(v) for k, v in given.items()})[2]
        longer = asympt.evaluate("triangular.b_series", given, order=7, digits=50)
        assert agree(longer, true, 37)
        del given["a_5"]
        assert not agree(twins.b_series(**given), true, 37)


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("minimax_a", (3.0, 1e-6)),
        ("minimax_b_prime", (5.0, 0.999)),
        ("E_5", (1e-80,)),
        ("optimal_a_0", (1e-160,)),
        ("type1", (3.0, 0.6, 1000.0)),
        ("b_series", (3.0, 0.3, -1000.0)),
        ("ast_series", (1e-160, 0.6)),
        ("lemma_i_ast", (3.0, 0.5, 0.999, 0.0)),
    ],
)
def test_beyond_the_measured_range_the_digits_still_hold(name, arguments):
    true = getattr(twins, name)(*arguments)
    assert agree(getattr(doubles, name)(*arguments), true, 14)


def test_one_array_may_mix_measured_unmeasured_and_impossible_points():
    ratios = np.array([[0.5, 1e-6], [1.5, np.nan]])
    found = doubles.minimax_max_ast_coefficients(ratios, order=4)
    assert found.shape == (5, 2, 2)
    assert np.isnan(found[:, 1]).all()
    wanted = [float(twins.E_5(ratio)) for ratio in ratios[0]]
    np.testing.assert_allclose(found[4, 0], wanted, rtol=1e-13)
    np.testing.assert_allclose(doubles.E_5(ratios), found[4], rtol=1e-13)


def test_an_exponential_outside_a_sum_cancels_the_tail_inside():
    arguments = (0.55, 1000.0, -1.5, 0.8, -2.1, -0.6, 0.25, -0.9)
    assert agree(doubles.c_11(*arguments), twins.c_11(*arguments), 12)


def test_the_lemma_is_smooth_where_the_drift_is_minus_b():
    with mp.workdps(30):
        abar, bbar, q = mp.mpf(10**4), mp.mpf(0.5), mp.mpf(0.125)
        true = exact.time_change((2 * abar * q, 2 * abar * (1 - q), bbar, bbar), -bbar)
    for xi in (0.0, 1e-15, -1e-15):
        assert agree(doubles.lemma_i_ast(1e4, 0.5, 0.125, xi), true, 6)
