import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import son_meta
from son_meta import InputError, Random
from son_meta_plugins.problems.qap import Qap


def plain_cost(problem, p):
    pairs = itertools.product(range(len(p)), repeat=2)
    return sum(problem.flow[i, j] * problem.distance[p[i], p[j]] for i, j in pairs)


@st.composite
def problems(draw):
    rng, size = np.random.default_rng(draw(st.integers(0, 10**6))), draw(st.integers(1, 6))
    matrices = rng.integers(-3, 20, (2, size, size))
    return Qap(*(m + m.T if draw(st.booleans()) else m for m in matrices))


@settings(max_examples=100)
@given(problem=problems())
def test_deltas_and_the_kept_table_are_exact(problem):
    evaluator, rng = problem.evaluator(), Random(1)
    swap = problem.neighbourhoods()["swap"](evaluator)
    evaluator.randomise(rng)
    table = np.zeros((swap.rows, swap.columns))
    for step in range(8):
        swap.scan(table)
        p = evaluator.solution.copy()
        assert evaluator.cost() == problem.cost(p) == plain_cost(problem, p)
        for r, s in itertools.combinations(range(len(p)), 2):
            q = p.copy()
            q[[r, s]] = p[[s, r]]
            assert table[r, s] == swap.delta((s, r)) == plain_cost(problem, q) - evaluator.cost()
        for _ in range(1 + step % 3 // 2):
            swap.apply(swap.sample(rng))


@settings(max_examples=25)
@given(problem=problems())
@pytest.mark.parametrize("algorithm", ["sa", "tabu", "ga", "auto", "greedy"])
def test_small_problems_against_brute_force(algorithm, problem):
    best = min(map(problem.cost, map(np.array, itertools.permutations(range(len(problem.flow))))))
    result = son_meta.solve(problem, algorithm, evaluations=100_000, target=best)
    assert result.cost == plain_cost(problem, result.assignment) < math.inf
    assert result.lower_bound <= best
    assert algorithm == "greedy" or result.cost == best


@pytest.mark.parametrize("encoding", ["ascii", "utf-8-sig", "utf-16"])
def test_reads_tokens_in_any_layout(tmp_path, encoding):
    (path := tmp_path / "two.dat").write_bytes(" 2\r\n\r\n1 2\t3\n4\n5 6 7 8".encode(encoding))
    problem = son_meta.load(path)
    assert (problem.name, problem.cost(np.array([1, 0]))) == ("two", 1 * 8 + 2 * 7 + 3 * 6 + 4 * 5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "the first number must be the size"),
        ("2 1 2 3", "size 2 needs 8 more numbers, not 3"),
        ("2\n1 2\n3 4\n5 6\n7 8\n9", "size 2 needs 8 more numbers, not 9"),
        ("2 " + "1 " * 20 + "never read", "size 2 needs 8 more numbers, not 11 or more"),
        ("2001\nnever read", "the first number must be the size"),
        ("1\n2\nx", "line 3: 'x' is not a number"),
        ("1 nan 1", r"flow\[0\]\[0\] is nan"),
    ],
)
def test_bad_files_are_named(tmp_path, text, message):
    (path := tmp_path / "bad.dat").write_text(text)
    with pytest.raises(InputError, match=f"bad.dat: {message}"):
        son_meta.load(path)


@pytest.mark.parametrize("header", ["2 60", "2 60 55", "2\n60"])
def test_extra_numbers_in_the_header_are_skipped(tmp_path, header):
    (path := tmp_path / "two.dat").write_text(f"{header}\n\n1 2\n3 4\n\n5 6\n7 8\n")
    problem = son_meta.load(path)
    assert (problem.flow.tolist(), problem.distance.tolist()) == (
        [[1, 2], [3, 4]],
        [[5, 6], [7, 8]],
    )


def test_overlay_algorithms_refuse_it():
    with pytest.raises(InputError, match="nearest solves only overlay problems, not qap"):
        son_meta.solve(Qap([[1]], [[1]]), "nearest")


@pytest.mark.parametrize(("name", "best"), [("nug12", 578), ("bur26a", 5426670), ("esc16f", 0)])
def test_published_optima(shared, name, best):
    path = shared / "data" / "qaplib" / f"{name}.dat"
    assert son_meta.solve(path, "tabu", target=best, evaluations=10**9).cost == best


def test_a_large_table_is_built_in_slices_and_survives_a_move_between_them():
    problem = Qap(*np.random.default_rng(0).integers(0, 9, (2, 300, 300)))
    swap = problem.neighbourhoods()["swap"](problem.evaluator())
    assert swap.prepare_scan()
    swap.apply((3, 250))
    swap.scan(table := np.empty((300, 300)))
    assert not swap.prepare_scan()
    assert all(table[r, s] == swap.delta((r, s)) for r in (0, 3, 200) for s in range(r + 1, 300))


def test_the_time_limit_cuts_the_first_table_short():
    problem = Qap(*np.random.default_rng(0).integers(0, 9, (2, 1000, 1000)))
    result = son_meta.solve(problem, "tabu", time_limit=0.01)
    assert result.stop == "time"
    assert result.evaluations < 1000 * 999 // 2


@pytest.mark.parametrize(
    ("name", "cost", "remark"),
    [
        ("nug12", 578, ""),
        ("tai40a", 3139370, ""),
        ("kra30a", 88900, "inverse permutation"),
        ("kra32", 88700, "states a cost of 88900"),
    ],
)
def test_published_solutions(shared, name, cost, remark, caplog):
    path = shared / "data" / "qaplib" / name
    assert son_meta.evaluate(path.with_suffix(".dat"), path.with_suffix(".sln")).cost == cost
    assert remark in caplog.text and bool(remark) == bool(caplog.text)
