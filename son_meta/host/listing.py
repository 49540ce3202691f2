"""What the loaded plugins offer, as a JSON document."""

import inspect
from collections.abc import Iterator
from typing import Any

from son_meta.errors import PluginError
from son_meta.host.blame import blaming
from son_meta.host.hooks import Algorithm, NeighbourhoodType, ProblemType, is_strategy, summary_of
from son_meta.host.parameters import Parameter, declared
from son_meta.host.precedence import Record, is_reserved, key
from son_meta.host.registry import registry

FORMAT = "son-meta-plugins/1"
SECTIONS = ("algorithms", "strategies", "neighbourhoods", "problems", "readers", "observers")


def list_plugins() -> dict[str, Any]:
    """Return every algorithm, neighbourhood, problem, reader and observer, and every failure."""
    found = registry()
    sections: dict[str, list[dict[str, Any]]] = {section: [] for section in SECTIONS}
    failures, in_force = list(found.failures), found.in_force()
    for plugin in found.plugins.values():
        source = {"plugin": plugin.name, "origin": plugin.origin}
        try:
            with blaming(f"plugin {plugin.name!r}"):
                for record in (r for holder, r in in_force if holder is plugin):
                    for section, entry in _entries(record):
                        sections[section].append(entry | source)
        except PluginError as error:
            failures.append(str(error))
        if plugin.observes:
            sections["observers"].append({"name": plugin.name} | source)
    for entries in sections.values():
        entries.sort(key=lambda entry: entry["name"])
    return {"format": FORMAT, **sections, "failures": failures}


def _entries(record: Record) -> Iterator[tuple[str, dict[str, Any]]]:
    entry: dict[str, Any] = {"name": record.name}
    if isinstance(record, Algorithm) and is_strategy(record):
        if registry().strategies[str(record.problem)] is record:
            yield "strategies", entry | {"summary": record.summary, "problem": record.problem}
    elif isinstance(record, Algorithm):
        parameters = [_parameter(parameter) for parameter in record.parameters.values()]
        details = {"summary": record.summary, "problem": record.problem, "needs": [*record.needs]}
        yield "algorithms", entry | details | {"parameters": parameters}
    elif isinstance(record, NeighbourhoodType):
        yield _neighbourhood(record.name, record.make, record.problem)
    elif isinstance(record, ProblemType):
        generator = record.generate and [*map(_parameter, declared(record.generate).values())]
        yield "problems", entry | {"generator": generator}
        added = {key(other) for _, other in registry().in_force()}
        for name, make in record.neighbourhoods().items():
            replaced = (NeighbourhoodType, name, record.name) in added
            if not (replaced and is_reserved(ProblemType, record.name)):
                yield _neighbourhood(name, make, record.name)
    else:
        arguments = list(inspect.signature(record.read).parameters.values())[1:]
        options = [a.name for a in arguments if a.kind is not a.VAR_KEYWORD]
        yield "readers", entry | {"options": options}


def _neighbourhood(name: str, make: object, problem: str) -> tuple[str, dict[str, Any]]:
    return "neighbourhoods", {"name": name, "summary": summary_of(make), "problem": problem}


def _parameter(parameter: Parameter) -> dict[str, Any]:
    param, tuning = parameter.param, parameter.tuning_range
    return {
        "name": parameter.name,
        "help": param.help,
        "type": parameter.type.__name__,
        "default": parameter.parse(parameter.default),
        "allowed": parameter.allowed,
        "choices": list(parameter.choices),
        "low": _finite(param.low),
        "high": _finite(param.high),
        "exclusive": param.exclusive,
        "unit": param.unit,
        "tuning_range": tuning and [*map(_finite, tuning)],
        "log": param.log,
    }


def _finite(limit: float | None) -> float | None:
    return None if limit is None or abs(limit) == float("inf") else float(limit)
