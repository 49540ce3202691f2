"""When a run expects to stop, on a clock that moves 10 ms for each evaluation."""

import pytest

import son_meta
from son_meta.display import progress
from son_meta.native import clock
from son_meta.overlay import generate


@pytest.mark.usefixtures("fresh_registry")
@pytest.mark.parametrize(
    ("budget", "stop", "words"),
    [
        ({"time_limit": 5, "evaluations": 900}, "time", "; stops within 3 s\n"),
        ({"time_limit": 9, "evaluations": 500}, "evaluations", "; stops within about 3 s\n"),
        ({"time_limit": 9, "stall": 500}, "stall", "about 3 s unless it improves"),
        ({}, "stall", "about 3 s unless it improves"),
        ({"target": 0}, None, "no estimate"),
    ],
)
def test_the_first_limit_is_foretold(budget, stop, words, monkeypatch, capsys):
    def idle(search):
        if not budget:
            search.expect(500)
        while search.running() and search.evaluations < 500:
            search.spend(1)
            now[0] = search.evaluations / 100

    class Listener(son_meta.Observer):
        def expecting(self, seconds, stop):
            heard.append((now[0] + seconds, stop))

    now, heard = [0.0], []
    monkeypatch.setattr(clock, "now", lambda: now[0])
    son_meta.register(son_meta.Algorithm("idle", idle, stops_itself=True))
    with progress.LiveProgress() as line:
        son_meta.solve(generate(9, 9), "idle", observers=[Listener(), line], **budget)
    assert heard[10:] == [(pytest.approx(5, abs=0.1), stop)] * len(heard[10:])
    assert (len(heard) > 20) == bool(stop)
    assert words in capsys.readouterr().err
