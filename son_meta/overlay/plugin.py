"""The overlay problem and its formats, registered as any other plugin would register them."""

import inspect
from types import ModuleType
from typing import Any

from son_meta.host.hooks import ProblemType, Reader, hookimpl
from son_meta.overlay.formats import ap, cab, gml, graphml, json_file, named, sndlib, tables
from son_meta.overlay.formats.degenerate import with_warnings
from son_meta.overlay.generate import generate
from son_meta.overlay.instance import CIRCUITS, Instance
from son_meta.overlay.samples import circuit_samples, samples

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


@hookimpl
def son_meta_problems() -> list[ProblemType]:
    plain = ProblemType(
        Instance.kind, samples, generate=_generate, write=json_file.to_json, format="json"
    )
    return [plain, ProblemType(CIRCUITS, circuit_samples)]


@hookimpl
def son_meta_readers() -> list[Reader]:
    return [_reader(name, module) for name, module in _FORMATS.items()]


def _generate(seed: int, size: int = 30, providers: int = 30) -> Instance:
    return generate(size, providers, seed=seed)


def _reader(name: str, module: ModuleType) -> Reader:
    """Return a format's reader, with `max_providers` added to its own options."""

    def read(source: str, *, max_providers: int | str | None = None, **options: Any) -> Instance:
        instance = Instance._of(with_warnings(module.read(source, **options)))
        if isinstance(max_providers, str) and max_providers.isdecimal():
            max_providers = int(max_providers)
        return instance if max_providers is None else instance.replace(max_providers=max_providers)

    # `load` learns the known options from the signature.
    own = inspect.signature(module.read).parameters.values()
    limit = inspect.signature(read).parameters["max_providers"]
    vars(read)["__signature__"] = inspect.Signature([*own, limit])
    return Reader(name, module.accepts, read)
