"""Finding and registering plugins. A broken one is left out whole."""

import functools
import hashlib
import os
import re
import sys
from collections.abc import Callable, Iterator
from importlib import metadata
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

import pluggy

from son_meta.errors import InputError, PluginError, suggestion, unknown
from son_meta.host import hooks
from son_meta.host.blame import SparedObserver, blaming, sparing
from son_meta.host.hooks import PROJECT, Algorithm, NeighbourhoodType, ProblemType, Reader
from son_meta.search.evaluator import Neighbourhood
from son_meta.search.observer import Observer
from son_meta.search.problem import Problem

Record = Algorithm | NeighbourhoodType | ProblemType | Reader

_RECORD_HOOKS: dict[str, type[Record]] = {
    "son_meta_algorithms": Algorithm,
    "son_meta_neighbourhoods": NeighbourhoodType,
    "son_meta_problems": ProblemType,
    "son_meta_readers": Reader,
}
_NAME = re.compile(r"\w[\w.-]*")


class Plugin(NamedTuple):
    """A loaded plugin."""

    name: str
    origin: str
    """The package, file or Python call that it came from."""
    records: tuple[Record, ...]
    observes: bool


class SourceFile(NamedTuple):
    """A plugin file with its text, so that a worker needs no copy of it."""

    path: str
    text: bytes


class Registry:
    """Every plugin of this process."""

    def __init__(self) -> None:
        self.plugins: dict[str, Plugin] = {}
        self.failures: list[str] = []
        """One message for each plugin, installed or given by --plugin, that failed to load."""
        self.added: dict[str, object] = {}
        """What `register` was given, by plugin name; workers register the same."""
        self._manager = pluggy.PluginManager(PROJECT)
        self._manager.add_hookspecs(hooks)

    @property
    def algorithms(self) -> dict[str, Algorithm]:
        return {r.name: r for r in self._records(Algorithm) if not hooks.is_strategy(r)}

    @property
    def strategies(self) -> dict[str, Algorithm]:
        """What `auto` runs, by kind of problem. The latest plugin's wins."""
        return {r.problem: r for r in self._records(Algorithm) if hooks.is_strategy(r)}

    @property
    def problems(self) -> dict[str, ProblemType]:
        return {record.name: record for record in self._records(ProblemType)}

    @property
    def readers(self) -> dict[str, Reader]:
        return {record.name: record for record in self._records(Reader)}

    def neighbourhoods(self, problem: Problem) -> dict[str, Callable[[Any], Neighbourhood]]:
        """Return a problem's own neighbourhoods, and then those that plugins add to its kind."""
        makers = dict(problem.neighbourhoods())
        for name, make in self.added_neighbourhoods(problem).items():
            makers.setdefault(name, make)
        return makers

    def added_neighbourhoods(self, problem: Problem) -> dict[str, Callable[[Any], Neighbourhood]]:
        records = self._records(NeighbourhoodType)
        return {added.name: added.make for added in records if added.problem == problem.kind}

    def algorithm(self, name: str, problem: Problem | None = None) -> Algorithm:
        """Return what runs under a name, which for `auto` depends on the problem."""
        if not isinstance(name, str):
            raise InputError(
                f"an algorithm is given by its name, not as {name!r}; to name one of your own, "
                'call son_meta.register(son_meta.Algorithm("mine", function))'
            )
        algorithms = self.algorithms
        if name not in algorithms:
            broken = "; some plugins failed to load, see `son-meta plugins list`"
            error = unknown("algorithm", name, algorithms)
            raise InputError(f"{error}{broken}") if self.failures else error
        if name == "auto" and problem is not None:
            return self.strategies.get(problem.kind or type(problem).__name__, algorithms[name])
        return algorithms[name]

    def observers(self) -> list[Observer]:
        observers: list[Observer] = []
        for implementation in self._manager.hook.son_meta_observers.get_hookimpls():
            culprit = f"an observer of plugin {implementation.plugin_name!r}"
            with sparing(culprit):
                observers += [
                    SparedObserver(o, culprit) for o in _returned(implementation, Observer)
                ]
        return observers

    def discover(self) -> None:
        """Load installed plugins one by one, built-in ones first so that they keep their names."""
        points = metadata.entry_points(group=PROJECT)
        for point in sorted(points, key=lambda p: (_package(p).split()[0] != "son-meta", p.name)):
            name = point.name if point.name not in self.plugins else point.value
            try:
                with blaming(f"plugin {name!r} ({_package(point)})"):
                    self.add(point.load(), name, _package(point))
            except PluginError as error:
                self.failures.append(str(error))

    def add(self, plugin: object, name: str, origin: str) -> None:
        """Add all of a plugin or none of it. It replaces an earlier one of the same name."""
        earlier = self._manager.get_plugin(name)
        if earlier is not None:
            self._manager.unregister(name=name)
        try:
            self._check_hook_names(plugin)
            self._manager.register(plugin, name)
            records = tuple(self._collect(plugin))
            self._check_record_names(records, name)
        except BaseException:
            self._manager.unregister(name=name)
            if earlier is not None:
                self._manager.register(earlier, name)
            raise
        observing = self._manager.hook.son_meta_observers.get_hookimpls()
        observes = any(implementation.plugin is plugin for implementation in observing)
        self.plugins[name] = Plugin(name, origin, records, observes)

    def _records(self, kind: type[Record]) -> list[Any]:
        return [r for p in self.plugins.values() for r in p.records if isinstance(r, kind)]

    def _check_hook_names(self, plugin: object) -> None:
        known, found = [*_RECORD_HOOKS, "son_meta_observers"], False
        for attribute in dir(plugin):
            options = self._manager.parse_hookimpl_opts(plugin, attribute)
            if options is None:
                if attribute in known:
                    raise PluginError(f"{attribute} lacks the @son_meta.hookimpl decorator")
                continue
            hook, found = options.get("specname") or attribute, True
            if hook not in known and not options.get("optionalhook"):
                raise PluginError(f"there is no hook {hook!r}{suggestion(hook, known)}")
        if not found:
            raise PluginError("it implements no hook; mark one with @son_meta.hookimpl")

    def _collect(self, plugin: object) -> Iterator[Record]:
        for hook, kind in _RECORD_HOOKS.items():
            for implementation in getattr(self._manager.hook, hook).get_hookimpls():
                if implementation.plugin is plugin:
                    yield from _returned(implementation, kind)

    def _check_record_names(self, records: tuple[Record, ...], name: str) -> None:
        def key(record: Record) -> tuple[object, ...]:
            scope = record.problem if isinstance(record, NeighbourhoodType) else None
            return type(record), record.name, scope

        others = [p for p in self.plugins.values() if p.name != name]
        taken = {key(r): p.name for p in others for r in p.records if not hooks.is_strategy(r)}
        for record in records:
            if hooks.is_strategy(record):
                continue
            if not _NAME.fullmatch(record.name):
                raise PluginError(f"{record.name!r} must be made of letters, digits, _ . and -")
            if key(record) in taken:
                owner = taken[key(record)]
                raise PluginError(f"the name {record.name!r} is taken by plugin {owner!r}")
            taken[key(record)] = name
            if isinstance(record, NeighbourhoodType) and record.problem in self.problems:
                own = self.problems[record.problem].neighbourhoods()
                if record.name in own:
                    owner = record.problem
                    raise PluginError(f"the name {record.name!r} is taken by problem {owner!r}")


class _OneRecord:
    """A plugin that holds a single record."""

    def __init__(self, record: Record) -> None:
        hook = next(name for name, kind in _RECORD_HOOKS.items() if isinstance(record, kind))
        setattr(self, hook, hooks.hookimpl(lambda: [record]))


@functools.cache
def registry() -> Registry:
    found = Registry()
    found.discover()
    return found


def register(plugin: object) -> None:
    """Add a plugin to this process, and to the workers that it starts.

    `plugin` is an `Algorithm`, `NeighbourhoodType`, `ProblemType` or `Reader`; a module or object
    with hooks; or the path of a Python file. Registering it again, as when a notebook cell is run
    twice, replaces it.
    """
    if isinstance(plugin, str | os.PathLike):
        try:
            plugin = SourceFile(str(Path(plugin).resolve()), Path(plugin).read_bytes())
        except OSError as error:
            raise InputError(f"{plugin}: cannot read the plugin: {error.strerror}") from error
    if isinstance(plugin, SourceFile):
        name, origin = plugin.path, "file"
    elif isinstance(plugin, Record):
        name, origin = f"{type(plugin).__name__} {plugin.name}", "Python call"
        if isinstance(plugin, Algorithm) and hooks.is_strategy(plugin):
            name += f" for {plugin.problem}"
    else:
        name, origin = getattr(plugin, "__name__", type(plugin).__name__), "Python call"
    with blaming(f"plugin {name!r}"):
        registry().add(_with_hooks(plugin), name, origin)
    registry().added[name] = plugin


def _with_hooks(plugin: object) -> object:
    if isinstance(plugin, Record):
        return _OneRecord(plugin)
    if not isinstance(plugin, SourceFile):
        return plugin
    module = ModuleType(f"son_meta_file_{hashlib.sha256(plugin.path.encode()).hexdigest()[:12]}")
    module.__file__ = plugin.path
    sys.modules[module.__name__] = module
    # Like a script, it may import its neighbours; unlike one's, they cannot hide a library.
    if (folder := os.path.dirname(plugin.path)) not in sys.path:
        sys.path.append(folder)
    exec(compile(plugin.text, plugin.path, "exec", dont_inherit=True), vars(module))
    return module


def _returned(implementation: pluggy.HookImpl, kind: type) -> list[Any]:
    result: Any = implementation.function()
    items = [result] if isinstance(result, kind) else list(result or ())
    for item in items:
        if not isinstance(item, kind):
            hook = implementation.function.__name__
            raise PluginError(f"{hook} must return {kind.__name__} objects, not {item!r}")
    return items


def _package(point: metadata.EntryPoint) -> str:
    return f"{point.dist.name} {point.dist.version}" if point.dist else point.module
