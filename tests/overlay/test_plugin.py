import math

import pytest

from son_meta import InputError, load
from son_meta.overlay import Instance, generate
from son_meta.overlay.samples import samples
from tests.truth import optimum


@pytest.mark.parametrize("instance", [*samples()], ids=lambda instance: instance.name)
def test_samples_are_feasible(instance):
    assert math.isfinite(optimum(instance))


@pytest.mark.parametrize("limit", [2, "2"])
def test_any_format_takes_a_provider_limit(tmp_path, limit):
    generate(3, 3).save(tmp_path / "a.json")
    for source in (tmp_path / "a.json", "sndlib/polska"):
        assert load(source).max_providers is None
        assert load(source, max_providers=limit).max_providers == 2


@pytest.mark.parametrize("limit", [0, "many"])
def test_a_bad_limit_is_refused(limit):
    with pytest.raises(InputError, match="max_providers must be a whole number"):
        load("sndlib/polska", max_providers=limit)


def test_instance_load_takes_options_and_only_overlays(tmp_path):
    assert Instance.load("sndlib/polska", max_providers=2).max_providers == 2
    (tmp_path / "a.dat").write_text("2\n0 1\n1 0\n0 2\n2 0\n")
    with pytest.raises(InputError, match="is a qap instance"):
        Instance.load(tmp_path / "a.dat")


def test_an_unknown_option_gets_the_nearest():
    with pytest.raises(InputError, match="did you mean 'access_per_km'"):
        load("sndlib/polska", acess_per_km=1)
