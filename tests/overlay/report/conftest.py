import pytest


@pytest.fixture(autouse=True)
def no_bound(monkeypatch):
    """A report's own bound takes seconds, and the bounds have their own tests."""
    monkeypatch.setattr("son_meta.overlay.report.subject.bound_within", lambda *_: 0.0)
