import pytest

import son_meta
from tests.experiments.fakes import UNRULY


@pytest.fixture
def unruly(tmp_path, fresh_registry):
    path = tmp_path / "unruly.py"
    path.write_text(UNRULY)
    son_meta.register(path)
    return path
