"""Models on real workers: from a notebook's namespace, and from a plugin file."""

import json
import logging

import pytest

import son_meta
from son_meta.cli.main import main
from son_meta.experiments.sameness import instance_key
from son_meta.host.notes import Note, Teller

SOURCE = """
import fractions, pathlib, warnings
import son_meta

class Pick(son_meta.Model):
    maximise = True

    def __init__(self, most):
        self.most, self.shape = most, son_meta.Values(6)

    @son_meta.objective(per="item")
    def worth(self, item, value):
        return float(fractions.Fraction(2) * int(value * item))

    @son_meta.constraint(per="total")
    def few(self, value, count):
        return value * count - self.most

def noisy(search):
    warnings.warn(f"a doubt of {search.rng.below(1000)}")
    search.running()
"""
HOOKS = """
@son_meta.hookimpl
def son_meta_readers():
    read = lambda source: Pick(int(pathlib.Path(source).read_text()))
    return [son_meta.Reader("pick", lambda source: source.endswith(".pick"), read)]
"""


def cell(source):
    names = {"__name__": "__main__"}
    exec(source, names)
    return names


def test_a_notebooks_model_resumes_until_it_is_edited(tmp_path, caplog, capfd):
    def compare(source):
        problem, store = cell(source)["Pick"](2), tmp_path / "runs.sqlite"
        entry = "sa:neighbourhoods=change+swap"  # Checking these runs the model here too.
        return son_meta.compare(problem, entry, runs=3, evaluations=2000, jobs=2, store=store)

    assert [run.objective for run in compare(SOURCE).runs] == [18] * 3
    assert caplog.text.count("Pick.worth runs as plain Python") == 1
    assert "plain Python" not in capfd.readouterr().err
    assert compare(SOURCE + "# a comment").reused == 3
    edited = compare(SOURCE.replace("Fraction(2)", "Fraction(3)"))
    assert (edited.reused, edited.runs[0].objective) == (0, 27)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("maximise = True", "maximise = False"),
        ("son_meta.constraint", "son_meta.objective"),
        ('constraint(per="total")', 'constraint(per="item")'),
        ("Values(6)", "Values(6, 3)"),
        ("- self.most", "- self.most - 1"),
    ],
)
def test_every_edit_of_a_model_changes_its_key(old, new):
    problems = [cell(text)["Pick"](2) for text in (SOURCE, SOURCE, SOURCE.replace(old, new))]
    first, same, edited = (instance_key(problem, problem.digest()) for problem in problems)
    assert first == same != edited


def test_a_workers_warning_is_raised_once_in_the_users_process(fresh_registry):
    son_meta.register(son_meta.Algorithm("noisy", cell(SOURCE)["noisy"]))
    with pytest.warns(UserWarning, match="a doubt") as caught:
        son_meta.compare(son_meta.overlay.generate(3, 2), "noisy", runs=3, evaluations=9)
    assert sum("a doubt" in str(warning.message) for warning in caught) == 1


def test_notes_are_one_if_only_their_numbers_and_instance_differ(caplog):
    teller = Teller()
    for name, cost in (("left", 1.5), ("right", -2e30)):
        texts = (f"sa on {name} booked {cost}: wrong", "rule1 is slow", "rule2 is slow")
        teller.tell([Note(text, logging.WARNING) for text in texts], name)
    assert caplog.messages == ["sa on left booked 1.5: wrong", "rule1 is slow", "rule2 is slow"]


def test_a_plugin_files_model_on_the_command_line(tmp_path, monkeypatch, capsys, fresh_registry):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "pick.py").write_text(SOURCE + HOOKS)
    (tmp_path / "café.pick").write_text("2")
    (tmp_path / "never.pick").write_text("-1")
    (tmp_path / "known.csv").write_text('file,objective\ncafé.pick,"20,000"\n', encoding="cp850")
    table = ["--reference", "known.csv", "--decimal", ",", "--encoding", "cp850", "--json"]
    flags = "--plugin pick.py --algorithms sa --runs 2 --evaluations 2000 --store runs.sqlite"
    line = flags.split()

    def shown(*words):
        status = main(["compare", *words])
        return status, json.loads(capsys.readouterr().out, parse_constant=pytest.fail)

    status, document = shown("café.pick", "never.pick", *line, *table)
    ends = [(r["cost"], r["objective"], r["gap"], r["violations"]) for r in document["runs"]]
    assert (status, ends) == (0, [(-18, 18, 10, {})] * 2 + [(None, None, None, {"few": 2})] * 2)
    assert shown("--store", "runs.sqlite", "--json") == (0, document)
    assert shown("--store", "runs.sqlite", *table) == (0, document)
    status, again = shown("never.pick", *line, "--retry-failed", "--json")
    assert (status, again["runs"]) == (3, document["runs"][2:])
