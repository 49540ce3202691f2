"""Random instances of any kind of problem that offers them."""

import reprlib
from collections.abc import Mapping
from typing import Any

from son_meta.errors import InputError, PluginError, check_whole, unknown
from son_meta.files import StrPath, check_writable, write_text
from son_meta.host.blame import blaming
from son_meta.host.hooks import ProblemType
from son_meta.host.parameters import checked, declared
from son_meta.host.registry import registry
from son_meta.search.problem import Problem


def generate(
    kind: str,
    size: int | None = None,
    *,
    seed: int = 0,
    params: Mapping[str, Any] | None = None,
    out: StrPath | None = None,
) -> Problem:
    """Return a random instance of a kind of problem, such as "tsp".

    `params` go to its generator, which has defaults for them and for `size`. With `out`, the
    instance is also written to a file that `load` reads back.
    """
    offered = {name: found.generate for name, found in registry().problems.items()}
    generators = {name: function for name, function in offered.items() if function}
    if kind in offered.keys() - generators.keys():
        raise InputError(f"the problem {kind} has no generator; these do: {', '.join(generators)}")
    if kind not in generators:
        raise unknown("problem", str(kind), generators)
    check_whole("seed", seed, 0)
    if out is not None:
        _writable_type(kind)
        check_writable(out)
    with blaming(f"the generator of problem {kind!r}", passing=(InputError, MemoryError)):
        given = {**(params or {})} | ({} if size is None else {"size": size})
        values = checked(declared(generators[kind]), given)
        problem = generators[kind](int(seed), **values)
        if not isinstance(problem, Problem):
            raise PluginError(f"it returned {reprlib.repr(problem)}, which is not a Problem")
    if problem.name == Problem.name:
        sizes = f"-{values['size']}" if "size" in values else ""
        vars(problem)["name"] = f"{kind}{sizes}-seed{seed}"
    if out is not None:
        write_text(out, file_text(kind, problem))
    return problem


def file_text(kind: str, problem: Problem) -> str:
    """Return the file of a generated instance."""
    write = _writable_type(kind).write
    with blaming(f"the writer of problem {kind!r}"):
        if not isinstance(text := write and write(problem), str):
            raise PluginError(f"it returned {reprlib.repr(text)}, which is not text")
    return text


def _writable_type(kind: str) -> ProblemType:
    found = registry().problems[kind]
    if found.write is None:
        raise InputError(f"the problem {kind} has no file format: its ProblemType has no `write`")
    return found
