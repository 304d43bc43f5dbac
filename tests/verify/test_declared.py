"""Each file in ``declared/`` is one topic of a project, and its name says if it is right."""

import re
import shutil
from pathlib import Path

import pytest

FOLDER = Path(__file__).with_name("declared")
TOPICS = sorted(file.stem for file in FOLDER.glob("*.py"))
SETTINGS = '[tool.asympt]\nderivations = "maths"\ngenerated = "made"\n'
# Its reference is sound only at moderate n, where logarithms have not drawn apart.
UNDECIDED = "right_normal_maximum"


@pytest.fixture
def build(tmp_path, monkeypatch, cli):
    def failures(topic):
        monkeypatch.chdir(tmp_path)
        Path("pyproject.toml").write_text(SETTINGS)
        Path("maths").mkdir()
        shutil.copy(FOLDER / f"{topic}.py", "maths")
        outcome = cli("build", "--json")
        assert outcome.status < 2, outcome.err
        checks = outcome.json["checks"]
        return {c["kind"]: c["detail"] for c in checks if c["status"] != "passed"}

    return failures


@pytest.mark.parametrize("topic", [t for t in TOPICS if t.startswith("wrong")])
def test_a_wrong_result_fails_with_its_point(build, topic):
    failures = build(topic)
    detail = failures.get("truncation") or failures["formula"]
    assert "undecided" not in detail
    assert re.search(r" at \w+=-?\d", detail)
    assert ("holds the decimal" in detail) == ("rounded" in topic)


@pytest.mark.parametrize(
    "topic", [t for t in TOPICS if t.startswith("right") and t != UNDECIDED]
)
def test_a_right_result_passes(build, topic):
    assert build(topic) == {}


def test_a_weak_reference_is_named_as_the_cause(build):
    detail = build("weak_reference")["truncation"]
    assert detail.startswith("undecided")
    assert "the reference gives up" in detail


def test_a_slow_reference_does_not_make_a_right_series_wrong(build):
    for detail in build(UNDECIDED).values():
        assert re.match("undecided.*the reference", detail)
