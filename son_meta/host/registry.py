"""Finding and registering plugins. A broken one is left out whole."""

import functools
import os
import re
from collections.abc import Callable, Iterator
from importlib import metadata
from pathlib import Path
from typing import Any, NamedTuple, cast

import pluggy

from son_meta.errors import InputError, PluginError, suggestion, unknown
from son_meta.host import hooks
from son_meta.host.blame import SparedObserver, blaming, sparing
from son_meta.host.hooks import PROJECT, Algorithm, NeighbourhoodType, ProblemType, Reader
from son_meta.host.precedence import Record, built_in_name, is_reserved, key
from son_meta.host.sources import RECORD_HOOKS, SourceFile, with_hooks
from son_meta.search.evaluator import Neighbourhood
from son_meta.search.observer import Observer
from son_meta.search.problem import Problem

_NAME = re.compile(r"\w[\w.-]*")


class Plugin(NamedTuple):
    """A loaded plugin."""

    name: str
    origin: str
    """The package, file or Python call that it came from."""
    records: tuple[Record, ...]
    observes: bool
    built_in: bool

    def yields(self, record: Record) -> bool:
        """Whether one of its records gives way to a user's of the same name."""
        return self.built_in and not is_reserved(*key(record))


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
        """The last is asked first. Those that give way are asked only about what is left."""
        held = sorted(self.in_force(), key=lambda pair: not pair[0].yields(pair[1]))
        return {record.name: record for _, record in held if isinstance(record, Reader)}

    @property
    def newer_kinds(self) -> set[str]:
        """The built-in kinds of problem that release 1 did not have."""
        return {r.name for p, r in self.in_force() if isinstance(r, ProblemType) and p.yields(r)}

    def in_force(self) -> list[tuple[Plugin, Record]]:
        """Return every record with its plugin, but for the built-in ones that have given way."""
        held = [(plugin, record) for plugin in self.plugins.values() for record in plugin.records]
        users = {key(record) for plugin, record in held if not plugin.built_in}
        return [(p, r) for p, r in held if not (p.yields(r) and key(r) in users)]

    def problem_type(self, problem: Problem) -> ProblemType | None:
        """Return an instance's type. A user's class may have the kind of a newer built-in one."""
        found = None
        for plugin in self.plugins.values():
            for record in plugin.records:
                if isinstance(record, ProblemType) and record.name == problem.kind:
                    if not plugin.yields(record):
                        found = record
                    elif any(isinstance(problem, type(sample)) for sample in record.samples()):
                        return record
        return found

    def neighbourhoods(self, problem: Problem) -> dict[str, Callable[[Any], Neighbourhood]]:
        """Return a problem's own neighbourhoods, and then those that plugins add to its kind."""
        makers = dict(problem.neighbourhoods())
        # One that is named like a newer problem's own was written for another of that kind.
        replacing = is_reserved(ProblemType, problem.kind)
        for name, make in self.added_neighbourhoods(problem).items():
            if replacing or name not in makers:
                makers[name] = make
        return makers

    def added_neighbourhoods(self, problem: Problem) -> dict[str, Callable[[Any], Neighbourhood]]:
        return {
            added.name: added.make
            for plugin, added in self.in_force()
            if isinstance(added, NeighbourhoodType) and added.problem == problem.kind
            if self._means(plugin, problem)
        }

    def is_namesake(self, problem: Problem, algorithm: Algorithm) -> bool:
        """Whether a built-in algorithm was written for another problem of this one's kind."""
        owners = {(r.name, r.problem): p for p, r in self.in_force() if isinstance(r, Algorithm)}
        plugin = owners.get((algorithm.name, algorithm.problem))
        return plugin is not None and plugin.built_in and not self._means(plugin, problem)

    def _means(self, plugin: Plugin, problem: Problem) -> bool:
        """Whether a plugin that names a problem's kind means it, where two may have that name."""
        types = [
            (owner, record)
            for owner in self.plugins.values()
            for record in owner.records
            if isinstance(record, ProblemType) and record.name == problem.kind
        ]
        newer = [record for owner, record in types if owner.yields(record)]
        if not newer:
            return True
        if self.problem_type(problem) is newer[0]:
            return plugin.built_in or len(types) == 1
        return not plugin.built_in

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
            kind = problem.kind or type(problem).__name__
            for plugin, record in reversed(self.in_force()):
                is_for_kind = isinstance(record, Algorithm) and record.problem == kind
                if is_for_kind and record.name == name and self._means(plugin, problem):
                    return cast("Algorithm", record)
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
        """Load installed plugins one by one, built-in ones first."""
        points = metadata.entry_points(group=PROJECT)
        for point in sorted(points, key=lambda p: (not _is_built_in(p), p.name)):
            built_in = _is_built_in(point)
            name = built_in_name(point.name) if built_in else point.name
            name = name if name not in self.plugins else point.value
            try:
                with blaming(f"plugin {name!r} ({_package(point)})"):
                    self.add(point.load(), name, _package(point), built_in)
            except PluginError as error:
                self.failures.append(str(error))

    def add(self, plugin: object, name: str, origin: str, built_in: bool = False) -> None:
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
        self.plugins[name] = Plugin(name, origin, records, observes, built_in)

    def _records(self, kind: type[Record]) -> list[Any]:
        return [record for _, record in self.in_force() if isinstance(record, kind)]

    def _check_hook_names(self, plugin: object) -> None:
        known, found = [*RECORD_HOOKS, "son_meta_observers"], False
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
        for hook, kind in RECORD_HOOKS.items():
            for implementation in getattr(self._manager.hook, hook).get_hookimpls():
                if implementation.plugin is plugin:
                    yield from _returned(implementation, kind)

    def _check_record_names(self, records: tuple[Record, ...], name: str) -> None:
        firm = [(p, r) for p, r in self.in_force() if p.name != name and not p.yields(r)]
        taken = {key(r): p.name for p, r in firm if not hooks.is_strategy(r)}
        for record in records:
            if hooks.is_strategy(record):
                continue
            if not _NAME.fullmatch(record.name):
                raise PluginError(f"{record.name!r} must be made of letters, digits, _ . and -")
            if key(record) in taken:
                owner = taken[key(record)]
                raise PluginError(f"the name {record.name!r} is taken by plugin {owner!r}")
            taken[key(record)] = name
            if isinstance(record, NeighbourhoodType) and self._is_own(record, [r for _, r in firm]):
                owner = record.problem
                raise PluginError(f"the name {record.name!r} is taken by problem {owner!r}")

    def _is_own(self, added: NeighbourhoodType, firm: list[Record]) -> bool:
        """Whether a problem has a neighbourhood of this name which does not give way."""
        if is_reserved(ProblemType, added.problem):
            return is_reserved(*key(added))
        types = [r for r in firm if isinstance(r, ProblemType) and r.name == added.problem]
        return any(added.name in found.neighbourhoods() for found in types)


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
        registry().add(with_hooks(plugin), name, origin)
    registry().added[name] = plugin


def _returned(implementation: pluggy.HookImpl, kind: type) -> list[Any]:
    result: Any = implementation.function()
    items = [result] if isinstance(result, kind) else list(result or ())
    for item in items:
        if not isinstance(item, kind):
            hook = implementation.function.__name__
            raise PluginError(f"{hook} must return {kind.__name__} objects, not {item!r}")
    return items


def _is_built_in(point: metadata.EntryPoint) -> bool:
    return _package(point).split()[0] == "son-meta"


def _package(point: metadata.EntryPoint) -> str:
    return f"{point.dist.name} {point.dist.version}" if point.dist else point.module
