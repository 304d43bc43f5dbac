"""Values from other routes and other programs; reference.json gives each one's source."""

import json
from decimal import Decimal
from pathlib import Path

import pytest

from asympt.sequential.group_sequential import (
    efficiencies,
    family_design,
    fixed_sample_size,
    optimal_design,
)

REFERENCE = json.loads(Path(__file__).with_name("reference.json").read_text())
OBJECTIVES = ["G1", "G2", "G3", "G4"]
FIXED = fixed_sample_size(0.05, 0.1, 0.5)
SETTINGS = {"K5": (5, 40 / FIXED), "K10-1.1": (10, 1.1), "K10-1.2": (10, 1.2)}


def meets(values, printed):
    """Each value rounds to the printed one, but for a tie in the next digit."""
    for value, text in zip(values, printed.split(", "), strict=True):
        unit = 10.0 ** Decimal(text).as_tuple().exponent
        assert value == pytest.approx(float(text), abs=0.55 * unit, rel=0)


def test_fixed_sample_size():
    meets([FIXED, 40 / FIXED], REFERENCE["nfix"]["value"])


@pytest.mark.parametrize("name", ["Delta", "rho", "gamma"])
def test_maximum_ratio_of_each_family(name):
    entry = REFERENCE[f"ratio-{name}"]
    designs = [
        family_design(10, 0.05, 0.1, name.lower(), float(shape))
        for shape in entry["inputs"][name]
    ]
    meets([design.max_ratio for design in designs], entry["value"])


def test_spending_bounds():
    design = family_design(10, 0.05, 0.1, "rho", 2)
    meets([*design.lower, *design.upper], REFERENCE["rho2-bounds"]["value"])


@pytest.mark.parametrize("name", OBJECTIVES)
def test_optimal_bounds_on_the_sum_scale(name):
    design = optimal_design(5, 0.05, 0.1, name, 40 / FIXED)
    lower, upper = design.bounds("sum", 0.5)
    meets([*lower, *upper], REFERENCE[f"bounds-K5-{name}"]["value"])
    assert design.sample_sizes(0.5).tolist() == [8, 16, 24, 32, 40]


@pytest.mark.parametrize("ratio", [1.1, 1.2])
@pytest.mark.parametrize("name", OBJECTIVES)
def test_optimal_bounds_at_ten_looks(name, ratio):
    design = optimal_design(10, 0.05, 0.1, name, ratio)
    printed = REFERENCE[f"optimal-K10-{ratio}"]["z_bounds_a_then_b"][name]
    meets([*design.lower, *design.upper], printed)


@pytest.mark.parametrize("setting", SETTINGS)
def test_families_against_the_optimum(setting):
    looks, ratio = SETTINGS[setting]
    best, *families = efficiencies(looks, 0.05, 0.1, ratio)
    meets(best.objectives.values(), REFERENCE[f"optimal-{setting}"]["value"])
    for row, name in zip(families, ["Delta", "rho", "gamma"], strict=True):
        printed = REFERENCE[f"{name}-{setting}"]["value"]
        meets([row.shape, *row.objectives.values()], printed)
        share = 100 * best.objectives["G2"] / row.objectives["G2"]
        assert row.efficiency["G2"] == share < 100


def test_the_extremes_of_l():
    values = [
        optimal_design(5, 0.05, 0.1, "L", 40 / FIXED, weight=aim).objective("L", weight)
        for aim in (0, 1)
        for weight in (0, 1)
    ]
    meets(values, REFERENCE["L-extremes-K5"]["value"])


def meets_published(values, name):
    meets(values, REFERENCE[name]["value"])
    meets(values, REFERENCE[name]["recomputed"])


def test_jennison_and_turnbull():
    ratios = [
        family_design(looks, 0.05, beta, "rho", rho).max_ratio
        for looks, rho, beta in REFERENCE["jt-7.6"]["inputs"]["(K,rho,beta)"]
    ]
    meets_published(ratios, "jt-7.6")
    cases = REFERENCE["jt-7.7-7.8"]["inputs"]["(K,rho,beta,theta/delta)"]
    sizes = [
        family_design(looks, 0.05, beta, "rho", rho).performance(effect).expected_ratio
        for looks, rho, beta, effect in cases
    ]
    meets_published([100 * size for size in sizes], "jt-7.7-7.8")


def test_rpact_with_two_shapes_and_unequal_looks():
    design = family_design([0.3, 0.8, 1], 0.035, 0.1, "delta", 0.2, futility_shape=0.3)
    values = [*design.lower[:2], *design.upper]
    meets(values, REFERENCE["rpact-pt"]["recomputed"])
    published = [float(text) for text in REFERENCE["rpact-pt"]["value"].split(",")]
    assert values == pytest.approx(published, rel=1e-7)


def test_gsdesign():
    design = family_design(5, 0.025, 0.1, "gamma", -4, futility_shape=-2)
    sizes = [design.max_ratio, *design.performance().expected_ratio]
    meets_published(sizes, "gsdesign-size")
    meets_published([*design.lower[:4], *design.upper], "gsdesign-bounds")


def test_ldbounds():
    design = family_design(5, 0.05, 0.1, "obrien-fleming", two_sided=True)
    entry = REFERENCE["ldbounds-obf"]
    meets(design.upper, entry["recomputed"])
    published = [float(text) for text in entry["value"].split(",")]
    assert design.upper == pytest.approx(published, abs=2e-4)
