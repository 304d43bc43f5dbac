import math

import numpy as np
import pytest
from hypothesis import assume, given, strategies as st
from scipy import stats

from asympt.sequential.sprt import binomial_sprt, log_bounds, normal_sprt
from asympt.sequential.two_lines import two_lines

RATES = ["--alpha", 0.05, "--beta", 0.1]
BINARY = [*RATES, "--p0", 0.2, "--p1", 0.6]
rates, chances = st.floats(1e-6, 0.4), st.floats(0.01, 0.99)


def expected_decision(log_ratio, alpha, beta):
    """The thesis's (2.1) to (2.3), with Wald's A and B."""
    if log_ratio >= math.log((1 - beta) / alpha):
        return "reject"
    return "accept" if log_ratio <= math.log(beta / (1 - alpha)) else "continue"


def test_bounds():
    assert np.exp(log_bounds(0.05, 0.1)) == pytest.approx([0.1 / 0.95, 18], rel=1e-14)


@given(rates, rates, chances, chances)
def test_binomial_lines_are_the_likelihood_ratio_test(alpha, beta, p0, p1):
    assume(abs(p0 - p1) > 1e-3)
    rule, counts = binomial_sprt(alpha, beta, p0, p1), np.arange(41)
    ratios = stats.binom.logpmf(counts, 40, p1) - stats.binom.logpmf(counts, 40, p0)
    assert [rule.decide(40, count) for count in counts] == [
        expected_decision(ratio, alpha, beta) for ratio in ratios
    ]


@pytest.mark.parametrize(("theta0", "theta1"), [(10, 11), (10, 8.5)])
def test_normal_lines_have_the_error_rates_in_continuous_time(theta0, theta1):
    rule = normal_sprt(0.01, 0.2, theta0, theta1, sigma=3)
    sign = 1 if rule.rejects_above else -1
    lines = [(sign * y / 3, sign * d / 3) for y, d in (rule.reject, rule.accept)]
    result = two_lines(*lines, 1e7, [sign * theta0 / 3, sign * theta1 / 3])
    assert (result.upper[0], result.lower[1]) == pytest.approx((0.01, 0.2), rel=1e-11)


def test_the_first_crossing_stands():
    rule = binomial_sprt(0.05, 0.1, 0.2, 0.6)
    assert rule.monitor([1, 1, 1] + [0] * 30) == ("reject", 3, 3)
    assert rule.monitor([1, 0]) == ("continue", 2, 1)
    assert rule.monitor([]) == ("continue", 0, 0)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_data_file(cli, tmp_path, encoding):
    path = tmp_path / "trial.csv"
    path.write_text('"cured"\r\n0\r\n0\r\n\r\n0\r\n0\r\n1\r\n', encoding=encoding)
    report = cli("sprt", *BINARY, "--data", path, "--json").json
    assert (report["decision"], report["n"], report["A"]) == (
        "accept",
        4,
        pytest.approx(18),
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1\n\nNA\n", "line 3"),
        ("nan\n1\n", "line 1"),
        ("N/A\n1\n", "line 1"),
        ("1,0\n", "one number"),
        ("", "no observations"),
        ("0\n2\n", "0 or 1"),
    ],
)
def test_bad_data_file(cli, tmp_path, text, cause):
    path = tmp_path / "trial.csv"
    path.write_text(text)
    outcome = cli("sprt", *BINARY, "--data", path)
    assert outcome.status == 2
    assert cause in outcome.err


def test_text_for_a_falling_mean(cli):
    out = cli("sprt", *RATES, "--theta1", -1, "--sigma", 1, "--observed", 4, -6).out
    assert "Reject when the sum of n observations is <= -2.890372 - 0.5 n" in out
    assert "Decision: reject" in out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--alpha", 0.6, "--beta", 0.5], "sum below 1"),
        (["--alpha", "nan", "--beta", 0.1], "alpha must be"),
        ([*RATES, "--p0", 0.2], "give either"),
        ([*BINARY, "--sigma", 1], "give either"),
        ([*RATES, "--observed", 3, 1], "give either"),
        ([*RATES, "--p0", 0.2, "--p1", 0.2], "must differ"),
        ([*RATES, "--theta1", 0, "--sigma", 1], "must differ"),
        ([*RATES, "--theta1", 1, "--sigma", -1], "sigma"),
        ([*RATES, "--theta1", 1, "--sigma", 1e200], "rescale"),
        ([*RATES, "--theta1", 1, "--sigma", 1e-200], "rescale"),
        ([*BINARY, "--observed", 3, 4], "0 or 1"),
        ([*BINARY, "--observed", 3, 1, "--observed", 2, 1], "must grow"),
    ],
)
def test_bad_input(cli, arguments, cause):
    outcome = cli("sprt", *arguments)
    assert (outcome.status, outcome.out) == (2, "")
    assert cause in outcome.err
    assert outcome.err.count("\n") == 1
