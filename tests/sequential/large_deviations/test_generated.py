"""The generated topics siegmund and stablein against independent values and laws."""

import csv
import importlib
from pathlib import Path

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import special, stats

from asympt.emit.twin import fresh_twin
from asympt_derivations.siegmund.smirnov import smirnov
from asympt_derivations.stablein.laws import two_sided_critical_value
from asympt_generated import siegmund, stablein

VALUES = Path(__file__).with_name("reference_values.csv").read_text().splitlines()


@pytest.mark.parametrize(
    "row",
    list(csv.DictReader(VALUES)),
    ids=lambda row: f"{row['name']} {row['arguments']}",
)
def test_reference_values(row):
    topic, name = row["name"].split(".")
    in_doubles = getattr(importlib.import_module(f"asympt_generated.{topic}"), name)
    precise = getattr(importlib.import_module(f"asympt_generated.mp.{topic}"), name)
    arguments = row["arguments"].split()
    assert in_doubles(*map(float, arguments)) == pytest.approx(
        float(row["value"]), rel=1e-14, abs=0
    )
    with mp.workdps(50):
        error = precise(*map(mp.mpf, arguments)) / mp.mpf(row["value"]) - 1
        assert abs(error) < 10.0 ** (1 - int(row["digits"]))


def test_nu_falls_from_1_to_2_over_x_squared():
    x = np.concatenate([[0], np.geomspace(1e-12, 1e100, 2000)])
    values = siegmund.nu(x)
    assert values[0] == 1
    assert np.all(np.diff(values) < 0)
    assert values[-1] == pytest.approx(2e-200, rel=1e-15, abs=0)


@given(st.floats(1, 12))
def test_the_forms_of_nu_agree(x):
    assert siegmund.nu_integral(x) == pytest.approx(siegmund.nu(x), rel=1e-13)
    assert siegmund.nu_large_x(x + 2) == pytest.approx(siegmund.nu(x + 2), rel=1e-13)


@given(st.floats(0.1, 5))
def test_the_two_sided_law_is_kolmogorov_s_inverted(z):
    below = stablein.two_sided_cdf(z)
    assert below == pytest.approx(special.kolmogorov(np.pi / (2 * z)), rel=1e-12, abs=0)
    assert below + stablein.two_sided_tail(z) == pytest.approx(1, rel=1e-15)


@given(st.floats(0, 30))
def test_two_sides_are_likelier_than_one_and_at_most_twice_as_likely(z):
    one = stats.chi2.sf(z**2, 3)
    assert one * (1 - 1e-12) <= stablein.two_sided_tail(z) <= min(1, 2 * one)


def test_koziol_petkau_law_has_the_mean_of_the_largest_excursion():
    # E sup |W| = sqrt(pi/2).
    z, weights = special.roots_legendre(200)
    mean = 5 * weights @ stablein.koziol_petkau_tail(5 * (z + 1))
    assert mean == pytest.approx(np.sqrt(np.pi / 2), rel=1e-13)


@given(st.floats(1e-100, 0.999))
def test_critical_values_invert_their_laws(alpha):
    tails = [
        stablein.two_sided_tail(stablein.two_sided_critical_value(alpha)),
        stats.chi2.sf(stablein.one_sided_critical_value(alpha) ** 2, 3),
        stablein.koziol_petkau_tail(stablein.koziol_petkau_critical_value(alpha)),
    ]
    assert tails == pytest.approx([alpha] * 3, rel=1e-12, abs=0)


def test_the_printed_two_sided_law_is_no_probability():
    def printed(z):
        """Equations (3) and (4) of Stablein and Koutrouvelis (1985), with p = 1."""
        j, normal = np.arange(1, 50), stats.norm
        c = 2 * z * np.sum((-1) ** (j + 1) * normal.pdf((2 * j + 1) * z))
        return (
            2 - normal.cdf(3 * z) / 2 - 1.5 * normal.cdf(z) + 4 * z * normal.pdf(z) - c
        )

    assert printed(2) == pytest.approx(0.4660529062175356)
    assert stablein.two_sided_tail(1) < 1 < printed(1)


def test_formulas_that_call_others_evaluate_without_generated_code():
    critical = fresh_twin(two_sided_critical_value)["two_sided_critical_value"]
    assert critical(0.05) == pytest.approx(3.023027233035978, rel=1e-14)
    corrections = fresh_twin(smirnov, 1)["smirnov_coefficients"](0.3, order=1)
    assert corrections[1] == pytest.approx(0.02058630715492143, rel=1e-13)
