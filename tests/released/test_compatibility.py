"""What was written against the release 1cd1b8a, or stored by it, still works.

surface.json lists its public names, arguments and flags. format_1_project.json holds the
text files that its `init` and `build` wrote.
"""

import inspect
import json
import pkgutil
from pathlib import Path

import click

from asympt.cli.main import program


def stored(name):
    return json.loads(Path(__file__).with_name(name).read_text("utf-8"))


def has_command(words):
    command = program
    for word in words:
        context = click.Context(command)
        if word.startswith("-"):
            return any(
                word in p.opts + p.secondary_opts for p in command.get_params(context)
            )
        if (command := command.get_command(context, word)) is None:
            return False
    return True


def has_name(entry):
    path, _, parameter = entry.rstrip(")").partition("(")
    owner_path, _, name = path.rpartition(".")
    owner = pkgutil.resolve_name(owner_path)
    if not hasattr(owner, name):
        # A field without a default is only an annotation.
        return any(
            name in inspect.get_annotations(c) for c in getattr(owner, "__mro__", ())
        )
    return (
        not parameter or parameter in inspect.signature(getattr(owner, name)).parameters
    )


def test_every_released_name_argument_and_flag_remains():
    missing = [
        entry
        for entry in stored("surface.json")
        if not (has_name(entry) if "." in entry else has_command(entry.split()[1:]))
    ]
    assert missing == []
    assert not has_name("asympt.expand(colour)")
    assert not has_command(["expand", "--colour"])


def test_a_stored_project_verifies_and_builds(tmp_path, monkeypatch, cli):
    files = stored("format_1_project.json")
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text, "utf-8")
    monkeypatch.chdir(tmp_path)
    for command in (["verify"], ["build"], ["generate", "--check"]):
        outcome = cli(*command)
        assert outcome.status == 0, outcome.err
    report = "asympt-out/report/report.json"
    before, after = (
        json.loads(files[report]),
        json.loads(Path(report).read_text("utf-8")),
    )
    assert before.keys() <= after.keys()
    assert before["checks"][0].keys() <= after["checks"][0].keys()
