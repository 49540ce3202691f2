"""Where there is no fork: an instance in a file that all jobs map, and so share its arrays."""

import io
import mmap
import pickle
from pathlib import Path
from typing import Any

import cloudpickle

from son_meta.errors import InputError
from son_meta.host.processes import export_plugins
from son_meta.native.structs import is_struct
from son_meta.search.problem import Problem

_ALIGNMENT = 64
_TRAILER = 8
"""The bytes at the end, which say where the contents are listed."""


def write(path: Path, problem: Problem, algorithm: str) -> None:
    """Save a problem, and if possible what it has derived from its data."""
    try:
        plugins = export_plugins()
        try:
            pickled, buffers = _pickled((problem, problem._derived_state()))
        except (TypeError, ValueError, pickle.PicklingError):
            pickled, buffers = _pickled((problem, {}))
    except Exception as error:
        raise InputError(
            f"{problem.name} or a plugin cannot be sent to the processes of other jobs: {error}"
        ) from error
    with path.open("wb") as file:
        places = []
        for buffer in buffers:
            file.write(bytes(-file.tell() % _ALIGNMENT))
            places.append((file.tell(), file.write(buffer.raw())))
        listed = file.tell()
        pickle.dump((plugins, algorithm, pickled, places), file)
        file.write(listed.to_bytes(_TRAILER))


class SharedFile:
    """What `write` saved. A job that writes to an array gets its own copy of those pages."""

    def __init__(self, path: Path) -> None:
        with path.open("rb") as file:
            self._memory = memoryview(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY))
        contents = pickle.loads(self._memory[int.from_bytes(self._memory[-_TRAILER:]) :])
        self.plugins, self.algorithm, self._pickled, self._places = contents

    def problem(self) -> Problem:
        buffers = [self._memory[start : start + size] for start, size in self._places]
        problem, derived = pickle.loads(self._pickled, buffers=buffers)
        if derived:
            vars(problem).update(derived)
        return problem


class _Pickler(cloudpickle.Pickler):
    def reducer_override(self, thing: Any) -> Any:
        """Take a compiled object apart by its fields, as its block holds addresses."""
        cls = type(thing)
        if not is_struct(cls):
            return super().reducer_override(thing)
        names = {*cls._fields_by_name, *vars(thing)} - {"_block", "_address"}
        state = {name: getattr(thing, name) for name in sorted(names) if hasattr(thing, name)}
        return _blank, (cls,), (None, state)  # The second of a pair is set through `setattr`.


def _blank(cls: Any) -> Any:
    return cls.__new__(cls)


def _pickled(thing: object) -> tuple[bytes, list[pickle.PickleBuffer]]:
    stream, buffers = io.BytesIO(), list[pickle.PickleBuffer]()
    _Pickler(stream, protocol=5, buffer_callback=buffers.append).dump(thing)
    return stream.getvalue(), buffers
