"""``asympt crossing-hazards`` and ``asympt crossing-hazards-power``."""

import pytest

from asympt.sequential.crossing_hazards import (
    PiecewiseConstant,
    Weibull,
    gastric,
    simulate_power,
)


@pytest.fixture
def trial(tmp_path):
    """Write the gastric data with a title, after any change to its subjects."""

    def write(changes=()):
        lines = [
            f"{t:g},{e:d},{g}"
            for t, e, g in zip(*(c.tolist() for c in gastric()), strict=True)
        ]
        text = "\n".join(["Gastric trial", "Days,Dead,Regimen", *lines])
        for old, new in changes:
            text = text.replace(old, new)
        (tmp_path / "trial.csv").write_text(text, encoding="utf-8")
        return tmp_path / "trial.csv", "--group", "regimen"

    return write


def test_a_file_gives_the_example_s_result(cli, trial):
    outcome = cli("crossing-hazards", *trial(), "--json")
    assert outcome.json == cli("crossing-hazards", "--example", "--json").json
    assert "header is in row 2" in outcome.err
    expected = {
        "statistic": 3.776227,
        "p_value": 0.002521442,
        "change_time": 315,
        "logrank": 0.2251676,
        "critical_value": 3.023027 * (82 / 90) ** 0.5,
        "permutations": 10_000,
    }
    assert {key: outcome.json[key] for key in expected} == pytest.approx(expected)


def test_the_table_names_each_test(cli):
    out = cli("crossing-hazards", "--example", "--small-sample", "--alpha", 0.01).out
    for part in ("3.776227", "chemo better early", "Koziol-Petkau", "315, after 35"):
        assert part in out
    # (3.5699 - .37411 exp(-.08217 sqrt(90))) sqrt(82/90), from Table 1.
    assert "(small-sample fit): 3.24377" in out


def test_early_censoring_is_one_line_with_the_way_out(cli, trial):
    arguments = trial([("\n748,1", "\n748,0"), ("\n580,1", "\n580,0")])
    refused = cli("crossing-hazards", *arguments, "--json")
    assert (refused.status, refused.out, refused.err.count("\n")) == (2, "", 1)
    assert "row 33: censored at 748" in refused.err
    assert "--cut 580 " in refused.err
    cut = cli("crossing-hazards", *arguments, "--cut", 580, "--json")
    assert cut.json["deaths"] == [28, 33]


def test_a_third_group_is_named_with_its_row(cli, trial):
    outcome = cli("crossing-hazards", *trial([("\n63,1,chemo", "\n63,1,chem")]))
    assert outcome.status == 2
    assert "row 4: 'chem' is a third group" in outcome.err


def test_labels_stay_text_in_the_plot(cli, trial, tmp_path):
    arguments = trial([("chemo_radio", r"_$\frac$ [b]")])
    outcome = cli("crossing-hazards", *arguments, "--plot", tmp_path / "plot.svg")
    assert r"_$\frac$ [b]" in outcome.out
    drawing = (tmp_path / "plot.svg").read_text(encoding="utf-8")
    assert r"_$\frac$ [b] (n = 45)" in drawing
    assert "change at 315" in drawing


def test_power_command(cli):
    hazards = ("weibull:1,0.5", "piecewise:3,0.75:0.2")
    outcome = cli(
        "crossing-hazards-power", *hazards, "--size", 20, "--size", 30, "--json"
    )
    power = simulate_power(
        Weibull(1, 0.5), PiecewiseConstant([3, 0.75], [0.2]), (20, 30)
    )
    assert outcome.json["crossing_hazards"] == power.crossing_hazards
    assert outcome.json["logrank"] == power.logrank


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("crossing-hazards", "either a FILE or --example"),
        ("crossing-hazards absent.csv", "does not exist"),
        ("crossing-hazards --example --time t", "--time needs a FILE"),
        ("crossing-hazards --example --alpha nan", "alpha must be at least"),
        ("crossing-hazards --example --small-sample --alpha 0.2", "0.1, 0.05 and 0.01"),
        ("crossing-hazards --example --small-sample --alternative less", "two-sided"),
        ("crossing-hazards --example --cut -1", "no deaths up to the cut at -1"),
        ("crossing-hazards-power weibull:1 constant:1 --size 9", "'weibull:1' is none"),
        ("crossing-hazards-power constant:-1 constant:1 --size 9", "is negative"),
    ],
)
def test_bad_input_exits_2(cli, line, message):
    outcome = cli(*line.split())
    assert (outcome.status, outcome.err.count("\n")) == (2, 1)
    assert message in outcome.err
