"""Parameter files: TOML that names an algorithm, values for its parameters, and perhaps a mix."""

import codecs
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import tomli_w

from son_meta.errors import InputError, unknown
from son_meta.files import StrPath, write_text
from son_meta.host.parameters import Value, checked
from son_meta.host.registry import registry

FORMAT, FORMAT_WITH_MIX = "son-meta-params/1", "son-meta-params/2"
"""A file is written in the first that can hold it."""
MOST_BYTES = 16 * 2**20
_HEADING = """\
# For `son-meta solve --params FILE` and `son-meta compare --algorithms FILE`.
# A value such as "0.5x" is a multiple of the instance's typical delta or number of moves.
# [tuning] says where the values came from, and is not read. Its gaps are in percent.

"""
_KEYS = ("format", "algorithm", "params", "neighbourhoods", "tuning")


class ParameterFile(NamedTuple):
    algorithm: str
    params: dict[str, Value]
    neighbourhoods: dict[str, float] | None = None


def read_params(path: StrPath, algorithm: str | None = None) -> ParameterFile:
    """Read and check a parameter file, which must be for `algorithm` if that is given."""
    try:
        stored = _parsed(tomllib.loads(_text(path)))
    except OSError as error:
        raise InputError(f"{path}: cannot read: {error.strerror}") from error
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML: {error}") from error
    if algorithm not in (None, stored.algorithm):
        raise InputError(f"{path} holds parameters of {stored.algorithm}, not {algorithm}")
    return stored


def write_params(
    path: StrPath,
    algorithm: str,
    params: Mapping[str, Value],
    tuning: Mapping[str, Any],
    neighbourhoods: Mapping[str, float] | None = None,
) -> None:
    """Write a parameter file. `tuning` says where the values came from; reading ignores it."""
    values = {name: value for name, value in params.items() if value is not None}
    version = FORMAT_WITH_MIX if neighbourhoods else FORMAT
    parts = zip(_KEYS, (version, algorithm, values, neighbourhoods, tuning))
    write_text(path, _HEADING + tomli_w.dumps({k: part for k, part in parts if part is not None}))


def _text(path: StrPath) -> str:
    with Path(path).open("rb") as file:
        data = file.read(MOST_BYTES + 1)
    if len(data) > MOST_BYTES:
        raise InputError(f"a parameter file has at most {MOST_BYTES // 2**20} MB")
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    # A code page can only spoil comments and notes: a spoilt name or value is refused as unknown.
    text = data.decode("utf-16" if wide else "utf-8-sig", errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _parsed(document: dict[str, Any]) -> ParameterFile:
    if "format" not in document:
        raise InputError(f'a parameter file begins with format = "{FORMAT}"')
    if (version := document["format"]) not in (FORMAT, FORMAT_WITH_MIX):
        known = f"{FORMAT!r} and {FORMAT_WITH_MIX!r}"
        raise InputError(f"format is {version!r}, but this version reads {known}")
    for key in document:
        if key not in _KEYS:
            raise unknown("key", key, _KEYS)
    algorithm, params = document.get("algorithm"), document.get("params", {})
    if not isinstance(algorithm, str) or not isinstance(params, dict):
        raise InputError('it needs algorithm = "NAME" and a [params] table')
    values = checked(registry().algorithm(algorithm).parameters, params)
    mix = document.get("neighbourhoods")
    if mix is not None and version == FORMAT:
        raise InputError(f'[neighbourhoods] needs format = "{FORMAT_WITH_MIX}"')
    if mix is not None and not (isinstance(mix, dict) and mix):
        raise InputError("[neighbourhoods] must be a table with at least one NAME = WEIGHT")
    for name, weight in (mix or {}).items():
        if type(weight) not in (int, float) or not 0 < weight < 1e100:
            raise InputError(f"the weight of neighbourhood {name} must be above 0, not {weight!r}")
    return ParameterFile(algorithm, {name: values[name] for name in params}, mix)
