import os
import signal
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=HealthCheck
)
settings.load_profile("seeded")

# A shell's background job ignores Ctrl-C, and so would every process that the tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)
if hasattr(signal, "SIGHUP"):  # Under nohup, they would ignore hanging up too.
    signal.signal(signal.SIGHUP, signal.SIG_DFL)


@pytest.fixture(scope="session")
def shared():
    """The folder of public data named by SON_META_DATA. Tests that need it skip without it."""
    folder = os.environ.get("SON_META_DATA")
    if not folder:
        pytest.skip("SON_META_DATA is not set")
    return Path(folder).resolve()


@pytest.fixture
def fresh_registry(monkeypatch):
    """Forget, before and after a test, the plugins that tests have registered."""
    from son_meta.host.registry import registry

    monkeypatch.setattr(sys, "path", [*sys.path])
    registry.cache_clear()
    yield
    registry.cache_clear()
