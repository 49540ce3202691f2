"""What competes: an algorithm with its settings, under a label."""

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any

from son_meta.errors import InputError
from son_meta.files import StrPath
from son_meta.host.parameter_file import read_params
from son_meta.host.parameters import checked
from son_meta.host.registry import registry

SYNTAX = "[LABEL=]NAME[:KEY=VALUE]..., with a parameter file in place of NAME if wanted"
_HEAD = re.compile(r".*?\.toml(?=:|$)|[^:]*", re.IGNORECASE)


@dataclass(frozen=True)
class Entry:
    """One competitor. `params` and `neighbourhoods` are as for `solve`."""

    algorithm: str
    _: KW_ONLY
    params: Mapping[str, Any] = field(default_factory=dict)
    neighbourhoods: str | Mapping[str, float] | None = None
    label: str = ""
    """Its name in reports; by default the algorithm's, followed by the parameters given."""


def read_entries(given: Entry | StrPath | Iterable[Entry | StrPath]) -> list[Entry]:
    """Return checked entries, each with a label of its own and the value of every parameter."""
    if isinstance(given, str):
        given = given.split(",")
    items = [given] if isinstance(given, Entry | os.PathLike) else list(given)
    if not items:
        raise InputError("name at least one algorithm")
    entries = [_completed(item if isinstance(item, Entry) else _parsed(item)) for item in items]
    labels = numbered(entry.label for entry in entries)
    return [replace(entry, label=label) for entry, label in zip(entries, labels)]


def numbered(names: Iterable[str]) -> list[str]:
    """Return the names with repeats told apart: sa, sa#2, sa#3."""
    taken: dict[str, int] = {}
    for name in names:
        unique = name
        while unique in taken:
            taken[name] += 1
            unique = f"{name}#{taken[name]}"
        taken[unique] = 1
    return list(taken)


def _parsed(item: StrPath) -> Entry:
    if not isinstance(item, str | os.PathLike):
        registry().algorithm(item)  # A function or a record: this says how to give it a name.
    text = os.fspath(item).strip()
    head = _HEAD.findall(text)[0] if isinstance(item, str) else text
    label, _, name = ("", "", head) if os.path.isfile(head) else head.rpartition("=")
    name = name.strip()
    settings = [setting.partition("=") for setting in text[len(head) :].split(":")[1:]]
    if not re.search(r"[^\d.\s-]", name) or not all(equals for _, equals, _ in settings):
        raise InputError(f"cannot read the entry {text!r}; write {SYNTAX}")
    params: dict[str, Any] = {key.strip(): value for key, _, value in settings}
    neighbourhoods = params.pop("neighbourhoods", None)
    mix = neighbourhoods and neighbourhoods.replace("+", ",")
    is_file = name.lower().endswith(".toml") or os.path.isfile(name)
    if is_file and name not in registry().algorithms:
        name, stored, weights = read_params(name)
        params, mix = stored | params, weights if mix is None else mix
    return Entry(name, params=params, neighbourhoods=mix, label=label.strip() or text)


def _completed(entry: Entry) -> Entry:
    settings = [f"{name}={value}" for name, value in entry.params.items()]
    label = entry.label or ":".join([entry.algorithm, *settings])
    if not label.isprintable():
        raise InputError(f"the label {label!r} has characters that cannot be printed")
    parameters = registry().algorithm(entry.algorithm).parameters
    try:
        return replace(entry, params=checked(parameters, entry.params), label=label)
    except InputError as error:
        raise InputError(f"{label}: {error}") from error
