import pytest

from tests.dial import run_inline


@pytest.fixture
def tasks(fresh_registry, monkeypatch):
    return run_inline(monkeypatch)
