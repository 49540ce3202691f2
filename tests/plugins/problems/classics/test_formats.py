"""The five readers and their solution files, against values worked out by hand or published."""

import csv

import numpy as np
import pytest

import son_meta
from son_meta import InfeasibleError, InputError, evaluate
from son_meta.host.registry import registry

TSP = "TYPE: TSP\nDIMENSION: 2\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 4\n"
MATRIX = (
    "TYPE: ATSP\nDIMENSION: 2\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION\n0 1\n2 0\n"
)
CVRP = (
    "TYPE : CVRP\nDIMENSION : 3\nEDGE_WEIGHT_TYPE : EUC_2D\nCAPACITY : 10\n"
    "NODE_COORD_SECTION\n1 0 0\n2 3 0\n3 3 4\nDEMAND_SECTION\n1 6\n2 0\n3 7\n"
    "DEPOT_SECTION\n2\n-1\nEOF\n"
)
GSET = "3 3\n1 2 5\n2 3 -1\n3 3 9\n"
SHOP = (
    "number of jobs, number of machines, initial seed, upper bound and lower bound :\n"
    " 3 2 8736 12 11\nprocessing times :\n 1 2 3\n 4 5 1\n"
)
GAP = "2 3\n1 2 3\n4 5 6\n1 1 1\n2 2 2\n2 4\n"


@pytest.fixture
def load(tmp_path):
    def loaded(text, format=None, name="case.txt", encoding="utf-8", **options):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return son_meta.load(tmp_path / name, format=format, **options)

    return loaded


@pytest.mark.parametrize(
    ("measure", "first", "second", "expected"),
    [
        ("EUC_2D", "0 0", "1.5 2", 3),
        ("EUC_2D", "1e9 1e9", "1000000001 1000000001", 1),
        ("EUC_3D", "0 0 0", "2 3 6.4", 7),
        ("CEIL_2D", "0 0", "1 1", 2),
        ("CEIL_2D", "0 0", "3 4", 5),
        ("MAN_2D", "0 0", "1.3 -1.3", 3),
        ("MAN_3D", "0 0 0", "1 2 3.5", 7),
        ("MAX_2D", "0 0", "2.5 -1", 3),
        ("MAX_3D", "0 0 0", "1 2 -4.4", 4),
        ("ATT", "0 0", "10 0", 4),
        ("ATT", "0 0", "30 10", 10),
        ("GEO", "0 -0.50", "0 0.50", 186),
        ("GEO", "5 5", "5 5", 1),
        ("XRAY1", "1 0 0", "359 1 1.5", 200),
        ("XRAY2", "0 0 0", "1 3 1", 200),
    ],
)
def test_each_measure_rounds_by_its_rule(load, measure, first, second, expected):
    text = TSP.replace("EUC_2D", measure).replace("0 0", first).replace("2 3 4", f"2 {second}")
    assert load(text).distance.tolist() == [[0, expected], [expected, 0]]


@pytest.mark.parametrize(
    ("layout", "weights"),
    [
        ("FULL_MATRIX", "1e30 1 2 3 1 9 4 5 2 4 9 6 3 5 6 9"),
        ("UPPER_ROW", "1 2 3 4 5 6"),
        ("LOWER_COL", "1 2 3 4 5 6"),
        ("LOWER_ROW", "1 2 4 3 5 6"),
        ("UPPER_COL", "1 2 4 3 5 6"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_COL", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4 0 3 5 6 0"),
        ("UPPER_DIAG_COL", "0 1 0 2 4 0 3 5 6 0"),
    ],
)
def test_each_layout_gives_the_same_matrix(load, layout, weights):
    wrapped = weights.replace(" 3", "\n3")
    problem = load(
        f"TYPE: TSP (a remark)\nDIMENSION : 4\nEDGE_WEIGHT_TYPE: EXPLICIT\n"
        f"EDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n{wrapped}\nDISPLAY_DATA_SECTION\n1 2 3"
    )
    assert problem.distance.tolist() == [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]


def test_an_asymmetric_matrix_is_read_from_row_to_column_and_keeps_fractions(load):
    assert load(MATRIX.replace("0 1", "0 1.5")).distance.tolist() == [[0, 1.5], [2, 0]]


def test_nodes_keep_the_numbers_of_the_file_in_any_order(load):
    problem = load(TSP.replace(": 2", ": 4").replace("1 0 0", "7 0 4\n0 0 0\n1 3 0"))
    assert [evaluate(problem, tour).cost for tour in ([0, 1, 2, 7], [0, 2, 1, 7])] == [14, 18]


def test_a_depot_may_be_any_node(load, tmp_path):
    problem = load(CVRP)
    for routes in ("Route #1: 2\nRoute #2: 1\nCost 14", "Route 1: 2\nRoute 2: 0"):
        (tmp_path / "a.sol").write_text(routes)
        score = evaluate(problem, tmp_path / "a.sol")
        assert (score.assignment, score.cost) == ([[1], [3]], 2 * 3 + 2 * 4)
    with pytest.raises(InfeasibleError, match="breaks capacity by 3") as caught:
        evaluate(problem, [[1, 3]])
    assert caught.value.result.cost == 12


def test_limits_that_cannot_bind_are_accepted(load):
    assert load(CVRP.replace("CAPACITY", "DISTANCE: 0\nVEHICLES: 2\nCAPACITY")).limit == 10


@pytest.mark.parametrize("encoding", ["cp1251", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    ("text", "format", "assignment", "objective"),
    [
        ("COMMENT: Москва: EOF\n" + TSP, None, [2, 1], 10),
        (CVRP, None, [[3], [1]], 14),
        (GSET, "gset", [0, 1, 0], 4),
        (SHOP, None, [2, 0, 1], 13),
        ("3 2\n0 1 1 4\n0 2 1 5\n0 3 1 1\n", "taillard", [2, 0, 1], 13),
        (GAP, "gap", [0, 1, 0], 9),
    ],
)
def test_each_format_as_windows_saves_it(load, encoding, text, format, assignment, objective):
    problem = load(text.replace("\n", "\t\r\n\r\n"), format, encoding=encoding)
    assert evaluate(problem, assignment).objective == objective


def test_one_of_several_instances_must_be_chosen(load):
    shops, gaps = SHOP + SHOP.replace("1 2 3", "1 2 9"), "2\n" + GAP + GAP.replace("1 2 3", "7 2 3")
    assert load(shops, instance="2").times.tolist() == [[1, 4], [2, 5], [9, 1]]
    second = load(gaps, "gap", instance=2, maximise="true")
    assert (second.name, evaluate(second, [0, 1, 0]).cost) == ("case-2", -15)
    assert "maximise=true" in load(gaps, "gap", instance=1).notes[0]
    for text, format in ((shops, None), (gaps, "gap")):
        with pytest.raises(InputError, match="holds 2 instances"):
            load(text, format)
        with pytest.raises(InputError, match="from 1 to 2, not 3"):
            load(text, format, instance=3)


@pytest.mark.parametrize(
    ("format", "text", "message"),
    [
        ("tsplib", "", "the file is empty"),
        ("tsplib", GSET, "line 1: expected a keyword"),
        ("tsplib", CVRP, "line 1: TYPE is 'CVRP'.*--format cvrplib"),
        (None, TSP.replace("TSP", "SOP"), "line 1: TYPE is 'SOP'"),
        (None, TSP.replace("EUC_2D", "SPECIAL"), "line 3: EDGE_WEIGHT_TYPE is 'SPECIAL'"),
        (None, TSP + "FIXED_EDGES_SECTION\n1 2\n-1", "line 7: .*edges that a tour must use"),
        (None, TSP + "FIXED_EDGES :\n1 2\n-1", "line 7: .*edges that a tour must use"),
        (None, TSP.replace(": 2", ": 85900"), "line 2: 85,900 nodes is above the limit"),
        (None, TSP.replace(": 2", ": 3") + "EOF", "line 7: there are 2 nodes in NODE_COORD"),
        (None, TSP + "3 1 1", "line 7: .*is DIMENSION too small"),
        (None, TSP.replace("2 3 4", "1 3 4"), "line 6: node 1 is listed twice"),
        (None, TSP.replace("3 4", "3,5 4"), "line 6: '3,5' is not a number"),
        (None, TSP.replace("3 4", "nan 4"), "line 6: nan is not a number"),
        (None, TSP.replace("3 4", "3 4 5"), r"line 6: expected 3 numbers \(node, x, y\), not 4"),
        (None, TSP.replace("EDGE_WEIGHT_TYPE", "COMMENT"), "there is no EDGE_WEIGHT_TYPE"),
        (None, MATRIX.replace("2 0", "2\nEOF"), "line 7: 'EOF' is not a number, after 3 of 4"),
        (None, MATRIX + "5", "line 7: there are more than 4 weights"),
        (None, MATRIX.replace("2 0", "inf 0"), "line 6: a weight must lie within"),
        (None, "DISTANCE : 200\n" + CVRP, "line 1: DISTANCE states a limit on a route's length"),
        (None, CVRP.replace("CAP", "VEHICLES: 1\nCAP"), "line 4: .*number of vehicles"),
        (None, CVRP.replace("EOF", "TIME_WINDOW_SECTION\n1 0 9"), "line 16: .*time windows"),
        (None, CVRP.replace("EOF", "PRIZE_SECTION\n1 9"), "line 16: PRIZE_SECTION is not a known"),
        (None, CVRP.replace("2\n-1", "2\n1\n-1"), "line 13: DEPOT_SECTION lists 2 nodes"),
        (None, CVRP.replace("2\n-1", "1\n-1"), "line 13: the depot, 1, has a demand of 6"),
        (None, CVRP.replace("3 7", "4 7"), "line 12: node 4 is not one of the nodes"),
        (None, CVRP.replace("CAPACITY", "COMMENT"), "there is no CAPACITY"),
        (None, GSET, "cannot tell the format"),
        (None, GAP, "cannot tell the format"),
        ("gset", GSET.replace("1 2 5", "0 2 5"), "line 2: nodes run from 1 to 3, not 0"),
        ("gset", GSET.replace("3 3\n", "3 4\n"), "line 4: there are 3 edges, but there should be"),
        ("gset", GSET + "1 3 1", "line 5: the file goes on after its 3 edges"),
        ("gset", "5 99999999999\nnever read", "line 1: 99,999,999,999 edges is above the limit"),
        ("taillard", "3 2\n1 4\n2 5\n3 1", "line 2: .* each of 3 jobs, but this has 2"),
        ("taillard", SHOP.replace("4 5", "4 -5"), "line 5: times must lie from 0"),
        ("taillard", SHOP + "7 7 7", "line 6: there are more rows than the 2 machines"),
        ("taillard", SHOP + "Machines\n1 2", "line 6: this is a job shop"),
        ("taillard", "2 2\n0 1 1 4\n1 2 0 5", "line 3: a job must pass machines 0 to 1 in turn"),
        ("gap", GAP[:-2], "line 6: the file ends after 1 of 2 capacities"),
        ("gap", GAP + "1", "line 7: the file goes on after"),
        ("gap", "2.5 3", "line 1: expected the number of agents"),
    ],
)
def test_bad_files_get_file_place_and_cause(load, format, text, message):
    with pytest.raises(InputError, match=f"case.txt: {message}"):
        load(text, format)


def test_a_file_that_an_older_reader_claims_stays_its(load):
    assert load("1\n2\n3", name="one.dat").kind == "qap"
    with pytest.raises(InputError, match="line 1: 'TYPE:' is not a number"):
        load(TSP, name="tour.dat")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("TOUR_SECTION\n1 1 -1", "the item 1 appears 2 times"),
        ("TOUR_SECTION\n1 2 -1\n2 1 -1", "line 3: a second tour"),
        ("1 2", "it is neither JSON nor a TSPLIB tour"),
    ],
)
def test_bad_tours(load, tmp_path, text, message):
    (tmp_path / "a.tour").write_text(text)
    with pytest.raises(InputError, match=f"a.tour: {message}"):
        evaluate(load(TSP), tmp_path / "a.tour")


def test_published_solutions_have_their_published_values(shared):
    checked = 0
    with open(shared / "classics.csv") as file:
        for row in csv.DictReader(file):
            path, format = shared / row["file"], row["arguments"].split()[1]
            problem = son_meta.load(path, format=format if format in ("gset", "gap") else None)
            assert problem.kind == row["group"]
            for solution in filter(
                lambda p: p.exists(), map(path.with_suffix, (".opt.tour", ".sol"))
            ):
                assert evaluate(problem, solution).objective == float(row["objective"])
                checked += 1
    assert checked >= 7


def test_the_canonical_tours_of_the_tsplib_manual(shared):
    for name, length in (("pcb442", 221440), ("gr666", 423710)):
        problem = son_meta.load(shared / "data" / "tsplib" / f"{name}.tsp")
        assert evaluate(problem, np.arange(1, len(problem.distance) + 1)).cost == length


@pytest.mark.parametrize("size", [1, 2, 23])
@pytest.mark.parametrize("kind", ["tsp", "cvrp", "maxcut", "flowshop", "gap", "qap", "overlay"])
def test_a_generated_file_reads_back(kind, size, tmp_path):
    made = son_meta.generate(kind, size, seed=4, out=tmp_path / "made")
    format = registry().problems[kind].format
    read = son_meta.load(tmp_path / "made", format=format)
    if kind == "overlay":
        assert read.digest() == made.digest()
    for key, value in vars(made).items():
        if isinstance(value, np.ndarray) and not key.startswith("_"):
            np.testing.assert_array_equal(getattr(read, key), value, strict=True)
            assert getattr(read, key).flags.c_contiguous and value.flags.c_contiguous
    assert getattr(read, "limit", 0) == pytest.approx(getattr(made, "limit", 0))
