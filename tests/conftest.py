import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=HealthCheck
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of public data named by SON_META_DATA. Tests that need it skip without it."""
    folder = os.environ.get("SON_META_DATA")
    if not folder:
        pytest.skip("SON_META_DATA is not set")
    return Path(folder).resolve()
