"""The classic problems and their formats, registered as any other plugin would register them."""

import functools
from collections.abc import Iterator

from son_meta import Problem, ProblemType, Reader, hookimpl
from son_meta_plugins.problems.classics import generators
from son_meta_plugins.problems.classics.formats import cvrplib, gset, orlibrary, taillard, tsplib

_KINDS = {
    "tsp": ("tsplib", tsplib),
    "cvrp": ("cvrplib", cvrplib),
    "maxcut": ("gset", gset),
    "flowshop": ("taillard", taillard),
    "gap": ("gap", orlibrary),
}
# Few, since every algorithm is checked on them all; generated, to share the readers' machine code.
_SAMPLES: dict[str, dict[str, dict[str, object]]] = {
    "tsp": {
        "one city": {"size": 1},
        "symmetric": {"size": 6},
        "asymmetric": {"size": 5, "layout": "asymmetric"},
    },
    "cvrp": {"one customer": {"size": 1}, "small vehicles": {"size": 5, "stops": 2}},
    "maxcut": {"no edge": {"size": 1}, "signed": {"size": 6, "degree": 3}},
    "flowshop": {"one job": {"size": 1, "machines": 1}, "five jobs": {"size": 5, "machines": 3}},
    "gap": {"one agent": {"size": 2, "agents": 1}, "tight": {"size": 6, "agents": 3}},
}


@hookimpl
def son_meta_problems() -> list[ProblemType]:
    solutions = {"tsp": tsplib.read_tour, "cvrp": cvrplib.read_routes}
    return [
        ProblemType(
            kind,
            functools.partial(_samples, kind),
            generate=getattr(generators, kind),
            write=module.write,
            format=name,
            read_solution=solutions.get(kind),
        )
        for kind, (name, module) in _KINDS.items()
    ]


@hookimpl
def son_meta_readers() -> list[Reader]:
    return [Reader(name, module.accepts, module.read) for name, module in _KINDS.values()]


def _samples(kind: str) -> Iterator[Problem]:
    for name, options in _SAMPLES[kind].items():
        sample = getattr(generators, kind)(0, **options)
        sample.name = name
        yield sample
