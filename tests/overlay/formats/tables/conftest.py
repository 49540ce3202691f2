import pytest

import son_meta
from tests.planning import PAIR, TABLES, save_folder


@pytest.fixture
def read(tmp_path):
    """Load the small network with some tables replaced, or removed by None."""

    def load(options=None, **tables):
        return son_meta.load(save_folder(tmp_path / "plan", TABLES | tables), **(options or {}))

    return load


@pytest.fixture
def refusal(read):
    def message(options=None, **tables):
        with pytest.raises(son_meta.InputError) as caught:
            read(options, **tables)
        return str(caught.value)

    return message


@pytest.fixture
def pair(read):
    """Load two endsystems with a provider each, with some tables replaced."""
    return lambda options=None, **tables: read(options, **(PAIR | tables))
