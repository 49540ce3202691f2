import numpy as np
import pytest

from son_meta import InputError, load
from son_meta.overlay import evaluate

AP = "3\n0 0\n3000 4000\n0 4000\n1 2 3\n4 5 6\n7 8 9\n2\n3.0\n0.75\n2.0\n"
CAB = "3\r\n\r\n0\t1\t2\r\n1\t0\t2\r\n2\t2\t0\r\n\r\n0\t5e4\t3e4\r\n5e4\t0\t4e4\r\n3e4\t4e4\t0\r\n"


@pytest.fixture
def saved(tmp_path):
    def save(text, name="3.2", encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return tmp_path / name

    return save


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
def test_ap(saved, encoding):
    ap = load(saved(AP, encoding=encoding))
    assert (ap.access[0, 1], ap.transport[0, 1], ap.egress[0, 1]) == (15, 3.75, 10)
    assert ap.demand.toarray().ravel().tolist() == [*range(1, 10)]
    assert (ap.name, ap.max_providers, ap.positions["2"]) == ("3.2", 2, (3000, 4000))


def test_ap_with_fees_has_no_hub_count(saved):
    files = {"fees": saved("5\n6\n7\n", "Fcost"), "capacities": saved("30 40 50", "Cap")}
    ap = load(saved(AP), **files)
    assert ap.provider_fee.tolist() == [5, 6, 7] and ap.provider_capacity.tolist() == [30, 40, 50]
    assert ap.max_providers is None
    with pytest.raises(InputError, match="Cap has 2 numbers, but there are 3 nodes"):
        load(saved(AP), capacities=saved("1 2", "Cap"))


FLOWS = AP[: AP.index("2\n3.0")]


@pytest.mark.parametrize(
    ("text", "limit", "fees", "capacities", "told"),
    [
        (FLOWS, None, [0] * 3, [np.inf] * 3, "has no price factors"),
        (FLOWS + "2\n", 2, [0] * 3, [np.inf] * 3, "has no price factors"),
        (FLOWS + "2\n0\n0\n0\n", 2, [0] * 3, [np.inf] * 3, "only zeros"),
        (FLOWS + "0 3 .75 2\n", None, [0] * 3, [np.inf] * 3, "no hub count"),
        (AP + "5\n6\n7\n", None, [5, 6, 7], [np.inf] * 3, "3 fees"),
        (AP + "\n5\n6\n7\n\n30\n40\n50\n", None, [5, 6, 7], [30, 40, 50], "then 3 capacities"),
        (AP + "5 30\n6 40\n7 50\n", None, [5, 6, 7], [30, 40, 50], "3 pairs"),
    ],
)
def test_other_ap_layouts(saved, text, limit, fees, capacities, told):
    ap = load(saved(text))
    assert (ap.access[0, 1], ap.transport[0, 1], ap.egress[0, 1]) == (15, 3.75, 10)
    assert (ap.provider_fee.tolist(), ap.provider_capacity.tolist()) == (fees, capacities)
    assert ap.max_providers == limit and told in str(ap.notes)


@pytest.mark.parametrize("text", [AP, FLOWS])
def test_ap_factors_as_options(saved, text):
    ap = load(saved(text), access_factor="1", transport_factor=0)
    assert (ap.access[0, 1], ap.transport[0, 1], ap.egress[0, 1]) == (5, 0, 10)
    assert "Warning: every transport price is 0." in ap.notes


def test_cab(saved):
    cab = load(saved(CAB), transport_factor="0.2")
    assert (cab.access[0, 1], cab.transport[0, 1], cab.demand[0, 2]) == (5, 1, 0.2)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (AP[:-4], "has 20 numbers .* but this has 19"),
        (AP.replace("5", "five", 1), "line 6: a value is 'five'"),
        (AP.replace("5", "nan", 1), "line 6: a value is 'nan'"),
        (AP.replace("5", "-5", 1), "must not be negative"),
        ("999999999\n0 0\nnever read", "above the limit"),
        ("5001\n0 0 0\nnever read", "above the limit"),
        (CAB + "1", "line 10 goes past the 19 numbers"),
        (CAB[:-4], "has 19 numbers .* but this has 18"),
        (CAB.replace("1", "-1"), "flows.* must not be negative"),
    ],
)
def test_damaged_files(saved, text, message):
    with pytest.raises(InputError, match=message):
        load(saved(text))


def test_the_published_ap_optimum(shared):
    hubs = [3, 3, 3, 3, 7, 7, 7, 7, 7, 7]
    assignment = {str(node): str(hub) for node, hub in enumerate(hubs, 1)}
    design = evaluate(load(shared / "data/ap/10.3", max_providers=2), assignment)
    assert design.cost == pytest.approx(167493.06, abs=0.01)


def test_ap_with_its_files_is_the_reference_instance(shared):
    folder = shared / "data/ap"
    ap = load(folder / "10.3", fees=folder / "FcostL.10", capacities=folder / "CapT.10")
    reference = load(shared / "instances/ap10-capacity-lt.json")
    for name in ("access", "egress", "transport", "provider_fee", "provider_capacity"):
        assert np.allclose(getattr(ap, name), getattr(reference, name), atol=1e-4)


def test_the_public_cab_file(shared):
    cab = load(shared / "data/cab/CAB25.txt")
    assert len(cab.providers) == 25 and cab.demand.sum() == pytest.approx(1)
