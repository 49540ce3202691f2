"""A hash stays while code and data stay, and changes with anything that they can reach."""

import itertools
import os
import subprocess
import sys
from types import ModuleType

import cloudpickle
import pytest

import son_meta
from son_meta.host.registry import registry
from son_meta.native import cache
from son_meta.native.fingerprint import UNKNOWN, code_identity, fingerprint

HEAD = """
import abc, collections, contextlib, dataclasses, enum, functools, logging, os, random, re, sys
import threading, types, typing, numba, numba.extending, numpy as np
from numba.experimental import jitclass
from son_meta import compiled
"""
MACHINE = {
    "vectorize": ("@numba.vectorize\ndef h(x): return x + VALUE", "h(1)"),
    "typed vectorize": ("h = numba.vectorize(['i8(i8)'])(lambda x: x + VALUE)", "h(1)"),
    "guvectorize": ("@numba.guvectorize('(n)->(n)')\ndef h(x, y): y[0] = VALUE", "h"),
    "jitclass": (
        "@jitclass([])\nclass C:\n def __init__(s): pass\n def m(s): return VALUE",
        "C().m()",
    ),
    "jitclass field": (
        "@jitclass({'a': (numba.i1, numba.i2)[VALUE - 1]})\nclass C:\n def __init__(s): pass",
        "C()",
    ),
    "njit option": ("h = numba.njit(fastmath=VALUE == 1)(lambda: 0)", "h()"),
    "overload": ("def h(): pass\nnumba.extending.overload(h)(lambda: lambda: VALUE)", "h()"),
    "jitable": ("@numba.extending.register_jitable\ndef h(): return VALUE", "h()"),
    "intrinsic": ("@numba.extending.intrinsic\ndef h(context): return VALUE", "h()"),
    "slice": ("S = slice(VALUE)", "S"),
    "array": ("A = np.arange(5000); A[2500] = VALUE", "A[0]"),
    "enumeration": ("class E(enum.IntEnum): A = VALUE", "E.A"),
    "named tuple": ("class N(typing.NamedTuple): a: int = VALUE", "N().a"),
    "closure": ("h = (lambda k: compiled(lambda: k))(VALUE)", "h()"),
    "module alias": ("m = types.ModuleType('m'); m.K = VALUE", "(m if m else m).K"),
    "overridden": (
        "@compiled\nclass A:\n def m(s): return VALUE\nclass B(A):\n def m(s): return super().m()",
        "B",
    ),
    "return type": ("@compiled\nclass A:\n def m(s) -> (int, float)[VALUE - 1]: return 0", "A"),
}
PYTHON = {
    "dict": ("D = {'a': [{'b': VALUE}]}", "D"),
    "set": ("D = {'a', 'b', 'c', ('d', VALUE)}", "D"),
    "class": ("class R(abc.ABC):\n def m(s): return VALUE", "R().m()"),
    "base's constant": ("class A: K = VALUE\nclass B(A): pass", "B.K"),
    "static method": ("class R:\n m = staticmethod(lambda: VALUE)", "R.m()"),
    "cached property": ("class R:\n m = functools.cached_property(lambda s: VALUE)", "R().m"),
    "dataclass": ("@dataclasses.dataclass(slots=True)\nclass R: a: int\nr = R(VALUE)", "r.a"),
    "cache": ("@functools.cache\ndef h(): return VALUE", "h()"),
    "partial": ("h = functools.partial(max, VALUE)", "h(0)"),
    "dispatch": (
        "h = functools.singledispatch(lambda x: 0)\nh.register(int, lambda x: VALUE)",
        "h",
    ),
    "context": ("@contextlib.contextmanager\ndef h(): yield VALUE", "h()"),
    "keyword default": ("def h(*, k=VALUE): return k", "h()"),
    "function's attribute": ("def h(): pass\nh.k = VALUE", "h.k"),
    "bound method": ("h = {'a': VALUE}.get", "h('a')"),
    "generator of numbers": ("g = np.random.default_rng(VALUE)", "g.random()"),
    "np.vectorize": ("h = np.vectorize(lambda x: VALUE)", "h(1)"),
    "pattern": ("P = re.compile('VALUE')", "P"),
    "deque": ("D = collections.deque([VALUE])", "D"),
    "hidden state": ("class R:\n def __getstate__(s): return {}\nr = R(); r.k = VALUE", "r.k"),
    "globals()": ("K = VALUE", "globals()['K']"),
    "beside the usual": (
        "from random import random as u\nfrom numpy import exp\nfrom scipy.special import expit\n"
        "L = logging.getLogger('x'); T = threading.Lock(); K = VALUE",
        "u, exp, expit, L, T, K, random.random(), np.random.rand(), sys.stderr",
    ),
}


def made(helper, use, value=1):
    scope = {"__name__": "plugin"}
    exec(f"{HEAD}\n{helper}\ndef f(): return {use}".replace("VALUE", str(value)), scope)
    return scope["f"]


def code_hash(thing):
    return code_identity(thing).hash


@pytest.mark.parametrize(
    ("hashed", "form"),
    [*itertools.product([fingerprint], MACHINE), *itertools.product([code_hash], MACHINE | PYTHON)],
)
def test_an_edit_changes_the_hash_and_nothing_else_does(hashed, form):
    first, again, edited = (hashed(made(*(MACHINE | PYTHON)[form], value)) for value in (1, 1, 2))
    assert first == again != edited


@pytest.mark.parametrize(
    ("helper", "use"),
    [
        ("g = (k for k in range(3))", "next(g)"),
        ("h = np.frompyfunc(lambda x: 1, 1, 1)", "h(1)"),
        ("import ctypes; h = ctypes.CFUNCTYPE(None)(lambda: None)", "h()"),
        ("import importlib", "importlib.import_module('a' + 'b')"),
    ],
)
def test_what_cannot_be_shown_unchanged_never_has_the_same_hash(helper, use):
    function = made(helper, use)
    assert code_identity(function).doubt
    assert code_hash(function) != code_hash(function)


def test_a_slice_among_the_constants_counts():
    """Python 3.14 keeps the slice of `x[1:]` there."""
    one, two = made("", "0"), made("", "0")
    for function, start in ((one, 1), (two, 2)):
        function.__code__ = function.__code__.replace(co_consts=(None, slice(start, None)))
    assert fingerprint(one) != fingerprint(two)


def test_a_global_that_only_shares_an_attributes_name_does_not_count():
    assert code_hash(made("real = VALUE", "f.real", 1)) == code_hash(made("real = 2", "f.real"))


def test_a_module_that_is_imported_inside_a_function_counts(monkeypatch):
    monkeypatch.setitem(sys.modules, "late_helper", helper := ModuleType("late_helper"))
    function, hashes = made("def h():\n from late_helper import K\n return K", "h()"), []
    for helper.K in (1, 1, 2):
        hashes.append(code_hash(function))
    assert hashes[0] == hashes[1] != hashes[2]


def test_a_variable_of_the_environment_counts_where_it_is_read(monkeypatch):
    function = made("", "os.environ.get('SOME_LIMIT')")
    before = code_hash(function)
    monkeypatch.setenv("UNRELATED", "1")
    assert code_hash(function) == before
    monkeypatch.setenv("SOME_LIMIT", "1")
    assert code_hash(function) != before


def test_an_installed_library_counts_by_its_files(tmp_path, monkeypatch):
    hashes = []
    for place, value in enumerate((1, 1, 2)):
        (site := tmp_path / str(place) / "site-packages").mkdir(parents=True)
        (site / "some_library.py").write_text(f"g = (k for k in [{value}])\nh = lambda: next(g)")
        monkeypatch.syspath_prepend(site)
        hashes.append(code_hash(made("import some_library", "some_library.h()")))
        del sys.modules["some_library"]
    assert hashes[0] == hashes[1] != hashes[2]


def test_hashes_do_not_depend_on_the_process():
    forms = [form for name, form in PYTHON.items() if name != "globals()"]
    script = (
        "from tests.native.test_fingerprint import code_hash, made\n"
        f"print([code_hash(made(*form)) for form in {forms!r}])"
    )
    environment = os.environ | {"PYTHONHASHSEED": "11"}
    root = os.path.join(os.path.dirname(__file__), "..", "..")
    printed = subprocess.check_output([sys.executable, "-c", script], env=environment, cwd=root)
    assert printed.decode().strip() == str([code_hash(made(*form)) for form in forms])


def test_a_class_made_at_run_time_has_the_same_hash_in_a_worker():
    step = 3
    cls = son_meta.compiled(type("C", (), {"__annotations__": {"a": int}, "m": lambda s: step}))
    before = fingerprint(cls)
    assert fingerprint(cloudpickle.loads(cloudpickle.dumps(cls))) == before
    assert UNKNOWN not in before


def test_built_in_code_is_never_in_doubt():
    for algorithm in registry().algorithms.values():
        assert code_identity(algorithm).doubt is None
    for kind in registry().problems.values():
        problem = next(iter(kind.samples()))
        evaluator = problem.evaluator()
        parts = [evaluator, *(make(evaluator) for make in problem.neighbourhoods().values())]
        assert code_identity(type(problem)).doubt is None
        assert all(UNKNOWN not in fingerprint(type(part)) for part in parts)


def test_code_made_from_an_outdated_constant_is_not_kept(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "cache_folder", lambda: tmp_path)
    caller = made("K = 1\n@compiled\ndef h(): return K", "h()")
    assert caller() == 1
    kept = set(tmp_path.iterdir())
    caller.__globals__["K"] = 2
    son_meta.compiled(caller)()  # It links the helper as that was compiled.
    assert len(kept) == 1 and set(tmp_path.iterdir()) == kept


def test_code_made_after_its_arguments_class_was_hashed_and_changed_is_not_kept(
    tmp_path, monkeypatch
):
    monkeypatch.setattr(cache, "cache_folder", lambda: tmp_path)
    make = made("K = 71\n@compiled\nclass C:\n def m(s): return K", "C()")
    instance, call = make(), son_meta.compiled(lambda held: held.m())
    assert instance._numba_type_
    make.__globals__["K"] = 72
    assert call(instance) == 72
    assert not list(tmp_path.iterdir())
