"""The overlay problem and its formats, registered as any other plugin would register them."""

import inspect
from types import ModuleType
from typing import Any, Literal

from son_meta.host.hooks import ProblemType, Reader, hookimpl
from son_meta.overlay.formats import ap, cab, gml, graphml, json_file, named, sndlib, tables
from son_meta.overlay.formats.degenerate import with_warnings
from son_meta.overlay.formats.labelling import label
from son_meta.overlay.generate import generate, hub_location
from son_meta.overlay.instance import CIRCUITS, Instance
from son_meta.overlay.samples import circuit_samples, samples
from son_meta.reading.values import amount, switch

# Later formats are asked first whether they accept a source.
_FORMATS = {
    "topohub": named,
    "cab": cab,
    "ap": ap,
    "sndlib": sndlib,
    "gml": gml,
    "graphml": graphml,
    "json": json_file,
    "tables": tables,
}
_PARTNERS = 10
# Every algorithm solves the paper's dense instances at once, so they would tell none apart.
_SUITE = [
    {"family": "limit", "size": 300, "providers": 300},
    {"family": "fees", "size": 300, "providers": 300},
    {"family": "capacity", "size": 200, "providers": 200},
    {"family": "sparse", "size": 2000, "providers": 100},
]
_CIRCUIT_SUITE = [{"size": 60, "providers": 16}, {"size": 80, "providers": 20}]


@hookimpl
def son_meta_problems() -> list[ProblemType]:
    saved: dict[str, Any] = {"write": json_file.to_json, "format": "json"}
    return [
        ProblemType(Instance.kind, samples, generate=_generate, suite=_SUITE, **saved),
        ProblemType(CIRCUITS, circuit_samples, generate=_circuits, suite=_CIRCUIT_SUITE, **saved),
    ]


@hookimpl
def son_meta_readers() -> list[Reader]:
    return [_reader(name, module) for name, module in _FORMATS.items()]


def _generate(
    seed: int,
    size: int = 30,
    providers: int = 30,
    family: Literal["random", "sparse", "limit", "fees", "capacity"] = "random",
) -> Instance:
    """The paper's model, with all demands or a few; or hub location under a constraint."""
    if family == "random" or family == "sparse":
        partners = None if family == "random" else max(0, min(_PARTNERS, size - 1))
        return generate(size, providers, seed=seed, partners=partners)
    return hub_location(size, providers, family, seed)


def _circuits(
    seed: int, size: int = 40, providers: int = 12, max_delay: float | None = None
) -> Instance:
    return generate(size, providers, seed=seed, circuits=True, max_delay=max_delay)


def _reader(name: str, module: ModuleType) -> Reader:
    """Return a format's reader, with the options that all formats share added to its own."""
    own = inspect.signature(module.read).parameters

    def read(
        source: str,
        *,
        max_providers: int | str | None = None,
        max_delay: float | str | None = None,
        shared_circuits: bool | str | None = None,
        currency: str | None = None,
        period: str | None = None,
        **options: Any,
    ) -> Instance:
        changes: dict[str, Any] = {}
        if isinstance(max_providers, str) and max_providers.isdecimal():
            max_providers = int(max_providers)
        if max_providers is not None:
            changes["max_providers"] = max_providers
        if max_delay is not None:
            # A graph has delays only if it is told of the limit.
            (options if "max_delay" in own else changes)["max_delay"] = amount(
                "max_delay", max_delay
            )
        if shared_circuits is not None:
            changes["shared_circuits"] = switch("shared_circuits", shared_circuits)
        data = module.read(source, **options)
        label(data, currency, period)
        return Instance._of(with_warnings(data.replace(**changes) if changes else data))

    # `load` learns the known options from the signature.
    shared = inspect.signature(read).parameters.values()
    added = [p for p in shared if p.kind is p.KEYWORD_ONLY and p.name not in own]
    vars(read)["__signature__"] = inspect.Signature([*own.values(), *added])
    return Reader(name, module.accepts, read)
