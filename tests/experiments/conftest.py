import pytest

import son_meta
from son_meta.host.registry import registry
from tests.experiments.fakes import UNRULY


@pytest.fixture
def own_registry():
    """Forget what the test registers."""
    registry.cache_clear()
    yield
    registry.cache_clear()


@pytest.fixture
def unruly(tmp_path, own_registry):
    path = tmp_path / "unruly.py"
    path.write_text(UNRULY)
    son_meta.register(path)
    return path
