"""What headings say of a table's meaning, and the names that users give them."""

import json

import pytest

import son_meta
from son_meta import InputError
from son_meta.cli.main import main
from tests.planning import PAIR, pair_cost, save_folder, workbook

PER_MBIT = {
    "access": "endsystem,provider,price (EUR per Mbit/s)\nA,P,1\nB,Q,1\n",
    "transport": "from,to,€/Mbps\nP,Q,2\n",
}


@pytest.mark.parametrize(
    "demand",
    [
        "from,to,bandwidth (Gbit/s)\nA,B,10\nB,A,5",
        "from,to,Gbps\nA,B,10\nB,A,5",
        "from,to,traffic_kbps\nA,B,1e7\nB,A,5e6",
        "from,to,traffic [MB/s]\nA,B,1250\nB,A,625",
        "from,to,bandwidth (100 Mbit/s)\nA,B,100\nB,A,50",
        "from,to,bandwidth\n,,Gbit/s\nA,B,10\nB,A,5",
        "from,to,bandwidth,unit\nA,B,10,Gbps\nB,A,5,Gbit/s",
        "Demand in Gbit/s\nfrom,to,bandwidth\nA,B,10\nB,A,5",
        "Gbit/s,A,B\nA,0,10\nB,5,0",
        "Traffic (Gb/s)\n,A,B\nA,0,10\nB,5,0",
        ",A,B\n,Gbps,Gbps\nA,0,10\nB,5,0",
    ],
)
def test_bandwidth_is_converted_wherever_its_unit_stands(pair, demand):
    instance = pair(demand=demand, **PER_MBIT)
    assert pair_cost(instance) == pytest.approx(60_000) and "multiplied" in str(instance.notes)


def test_a_converted_capacity_is_exact(pair):
    providers = "provider,capacity (Gbit/s)\nP,0.07\nQ,\n"
    instance = pair(demand="from,to,Mbps\nA,B,70", providers=providers, **PER_MBIT)
    assert instance.provider_capacity.tolist() == [70, float("inf")]


@pytest.mark.parametrize(
    ("tables", "cost"),
    [
        ({"transport": "from,to,price per 100 Mbps\nP,Q,200"}, 60),
        ({"transport": "from,to,price (cents)\nP,Q,200"}, 60),
        ({"providers": "provider,fee (k€)\nP,1\nQ,2"}, 3060),
        ({"providers": "provider,setup fee,monthly fee\nP,900,1\nQ,900,2"}, 63),
        ({"providers": "provider,relay fee\nP,900\nQ,900"}, 60),
        ({"transport": "from,to,setup cost,per Mbps\nP,Q,1000,2"}, 60),
        ({"transport": "from,to,monthly cost,cost per Mbps\nP,Q,1000,2"}, 60),
        ({"transport": "Offers for 10 Gbit/s ports\nfrom,to,price\nP,Q,2"}, 60),
        ({"demand": "demand id,from,to,peak traffic\n1,A,B,10\n2,B,A,5"}, 60),
        ({"demand": "from,to,traffic (95%)\nA,B,10\nB,A,5"}, 60),
        (
            {
                "transport": "Annual plan, 2 million EUR = 2.2 million USD\n" + PAIR["transport"],
                "providers": "provider,monthly fee\nP,1\nQ,2",
            },
            63,
        ),
        ({"demand": "from,to,Gbps\nA,B,10\nB,A,5", "access": PER_MBIT["access"]}, 60_000),
        (
            {
                "transport": "Annual prices\nfrom,to,price\nP,Q,2",
                "providers": "provider,monthly fee\nP,1\nQ,2",
            },
            8,
        ),
        ({"transport": "from,to,price (EUR)\nP,Q,2 €"}, 60),
        (
            {
                "access": "endsystem,provider,monthly price\nA,P,1\nB,Q,1",
                "transport": "from,to,price (per Mbps per month)\nP,Q,2",
                "providers": "provider,annual fee\nP,12\nQ,24",
            },
            63,
        ),
    ],
)
def test_headings_that_settle_the_cost(pair, tables, cost):
    assert pair_cost(pair(**tables)) == pytest.approx(cost)


@pytest.mark.parametrize(
    "heading",
    [
        *["setup cost", "Installation price", "price (one-off)", "NRC cost", "fixed cost"],
        *["cost per km", "price per circuit", "10G price", "total cost", "cost centre"],
    ],
)
def test_other_costs_are_not_the_price_unless_named(pair, heading):
    transport = f"from,to,{heading}\nP,Q,2"
    with pytest.raises(InputError, match=r"no column 'price' \(.* is .*--column transport.price="):
        pair(transport=transport)
    assert pair_cost(pair({"columns": {"transport.price": heading}}, transport=transport)) == 60


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ({"transport": "from,to,price (USD per Mbps)\nP,Q,2"}, "is in EUR, but .* is in USD"),
        ({"transport": "from,to,price\nP,Q,$2"}, r"is in \$, but other amounts are in EUR"),
        ({"demand": "from,to,volume (TB)\nA,B,1"}, "in TB, .* cannot be converted"),
        ({"demand": "from,to,bw,unit\nA,B,1,Gbps\nB,A,1,Mbps"}, "both as 'Gbps' and as 'Mbps'"),
        ({"transport": "from,to,price,cost per Mbps\nP,Q,9,2"}, "could be the column 'price'"),
        ({"providers": "provider,fee per Mbps\nP,1\nQ,1"}, "is no flat fee"),
        ({"transport": "from,to,equipment cost,rate\nP,Q,1000,2"}, "may not be a price"),
        ({"transport": "setup cost,P,Q\nP,0,9\nQ,9,0"}, "one-off"),
        (
            {"demand": "from,to,Gbps\nA,B,1", "providers": "provider,capacity\nP,5\nQ,5"},
            "capacity in .* must state its own",
        ),
        (
            {
                "transport": "from,to,monthly price\nP,Q,2",
                "providers": "provider,setup fee\nP,5\nQ,5",
            },
            "is one-off, and one cannot be converted",
        ),
    ],
)
def test_headings_that_leave_it_open(pair, tables, cause):
    with pytest.raises(InputError, match=cause):
        pair(**(PER_MBIT | tables))


@pytest.mark.parametrize("rows", ["1,2,10\n1,3,5\n2,1,4", "1,2,10\n2,1,4", "A,B,10"])
def test_unknown_headings_are_blamed(pair, rows):
    access = "endsystem,provider,price\n1,P,1\n2,Q,1\n3,Q,1"
    with pytest.raises(InputError, match="no column 'from' or 'to' or 'bandwidth'"):
        pair(demand=f"O,D,Ton\n{rows}", access=access)


def test_own_columns_and_sheets_by_flag(tmp_path, capsys):
    book = {
        "Verkehr": [["Von", "Nach", "Last (Mbit/s)"], ["A", "B", 10], ["B", "A", 5]],
        "demand": [["last year's"]],
        "access": [["endsystem", "provider", "price", "Netto"], ["A", "P", 9, 1], ["B", "Q", 9, 1]],
        "transport": [["Von", "Nach", "price"], ["P", "Q", 2]],
        "providers": [["provider", "cost"], ["P", 7], ["Q", 7]],
        "Heute": [["Werk", "provider"], ["A", "P"], ["B", "Q"]],
    }
    workbook(book).save(path := str(tmp_path / "plan.xlsx"))
    flags = (
        "--sheet demand=verkehr --column from=Von --column to=Nach --column bandwidth=Last "
        "--column access.price=Netto --column providers.fee= "
        "--sheet design=Heute --column design.endsystem=Werk --json"
    )
    assert main(["evaluate", path, path, *flags.split()]) == 0
    assert json.loads(capsys.readouterr().out)["cost"] == 60


def test_own_names_for_files(tmp_path):
    tables = PAIR | {"demand": None, "forecast": "O,D,Ton\nA,B,10\nB,A,5"}
    options = {"sheets": {"demand": "forecast.csv"}, "columns": "from=O,to=D,bandwidth=Ton"}
    assert pair_cost(son_meta.load(save_folder(tmp_path, tables), **options)) == 60


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"columns": {"access.price": "Netto"}}, "no table has the heading 'Netto'"),
        ({"columns": {"access.prize": "price"}}, "did you mean 'access.price'"),
        ({"sheets": {"demand": "Verkehr"}}, "no file or sheet 'Verkehr'"),
        ({"sheets": {"demnd": "demand"}}, "did you mean 'demand'"),
        ({"columns": "from"}, "must be pairs"),
    ],
)
def test_names_that_fit_nothing(pair, options, cause):
    with pytest.raises(InputError, match=cause):
        pair(options)
