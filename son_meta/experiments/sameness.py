"""When a stored run may stand for a new one: only if all the code behind it is shown unchanged."""

import logging
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from son_meta.host.hooks import PROJECT
from son_meta.host.registry import registry
from son_meta.native.fingerprint import Identity, code_identity, data_identity
from son_meta.native.libraries import BUILT_IN, edits_since_import, package_of
from son_meta.native.walking import ATOMS, attributes
from son_meta.search.problem import Problem


def instance_key(problem: Problem, digest: str) -> tuple[str, str | int]:
    """Return what is equal for two problems only if they are one instance of one problem."""
    code = _problem_code(problem)
    return digest, id(problem) if code.doubt else code.hash


def run_codes(problems: Iterable[Problem], algorithm: str, settings: Any) -> list[Identity]:
    """Identify, for each problem, what a run depends on besides its digest and its settings.

    `settings` are searched for the names of neighbourhoods and of other algorithms.
    """
    texts, edits, found = data_identity(settings).texts, edits_since_import(), []
    known: dict[tuple[str, str], Identity] = {}
    for problem in problems:
        own = _problem_code(problem)
        key = own.hash, problem.kind
        if key not in known:
            known[key] = own if own.doubt else _run_code(problem, own, algorithm, texts, edits)
        found.append(known[key])
    return found


def warn_of_doubts(algorithm: str, codes: Iterable[Identity]) -> None:
    for doubt in sorted({code.doubt for code in codes if code.doubt}):
        logging.getLogger(PROJECT).warning(
            "Warning: stored runs of %s are not reused: it or the problem refers to %s, "
            "which cannot be shown to be unchanged",
            *(algorithm, doubt),
        )


def _run_code(
    problem: Problem, own: Identity, name: str, texts: set[str], edits: object
) -> Identity:
    """Code can ask the registry for other code by name, so names are followed too."""
    plugins, names = registry(), {name}
    added = plugins.added_neighbourhoods(problem)
    while True:
        algorithms = [plugins.algorithm(each, problem) for each in sorted(names)]
        is_foreign = any(map(_is_foreign, [type(problem), *(a.function for a in algorithms)]))
        words = {word.strip() for text in texts for word in re.split("[,=+]", text)}
        makers = {k: added[k] for k in sorted(added) if is_foreign or k in words}
        code = code_identity(
            own.hash, algorithms, makers, sorted(texts), (is_foreign or bool(makers)) and edits
        )
        asked = (texts | own.texts | code.texts) & plugins.algorithms.keys()
        if code.doubt or asked <= names:
            return code
        names |= asked


def _problem_code(problem: Problem) -> Identity:
    """Identify a problem's class, and whatever its digest cannot be trusted to cover."""
    cls = type(problem)
    # Built-in classes leave out of their pickles exactly what they derive.
    owner = next(base for base in cls.__mro__ if "__getstate__" in vars(base))
    state: Any = attributes(problem) if _is_foreign(owner) else problem.__getstate__()
    state = {name: value for name, value in state.items() if name != "name"}
    if "digest" not in vars(cls) and (_is_foreign(cls) or cls.digest is Problem.digest):
        return data_identity(cls, state)
    if not _is_foreign(cls):
        return data_identity(cls, {name: value for name, value in state.items() if callable(value)})
    return data_identity(cls, *_code_in(state.values(), {id(problem): problem}))


def _code_in(values: Iterable[Any], seen: dict[int, Any]) -> Iterator[Any]:
    """Yield the functions and classes among some data."""
    for value in values:
        if type(value) in ATOMS or id(value) in seen:
            continue
        seen[id(value)] = value
        if callable(value):
            yield value
        elif isinstance(value, Mapping):
            yield from _code_in(value.values(), seen)
        elif isinstance(value, list | tuple):
            yield from _code_in(value, seen)
        else:
            yield type(value)
            yield from _code_in(getattr(value, "__dict__", {}).values(), seen)


def _is_foreign(code: Any) -> bool:
    return package_of(getattr(code, "__module__", None)) not in BUILT_IN
