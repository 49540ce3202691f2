"""Solving again for a network that is in use: some endsystems stay, and moving one has a price.

Both are folded into what each attachment costs, so no algorithm or bound knows of either.
"""

import contextlib
import hashlib
import os
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any, Self

import numpy as np

from son_meta.errors import InfeasibleError, InputError, suggestion
from son_meta.files import StrPath
from son_meta.host.solving import solve
from son_meta.native import FloatMatrix, Ints
from son_meta.overlay.data import CAPACITY_SLACK
from son_meta.overlay.data.links import pinned
from son_meta.overlay.data.offers import amount
from son_meta.overlay.data.routing import bill, indexed_routes
from son_meta.overlay.designs.design import DesignSource, parts_of
from son_meta.overlay.designs.replan import Replan
from son_meta.overlay.designs.saving import Reattachment
from son_meta.overlay.formats import design_file
from son_meta.overlay.instance import Instance, as_overlay
from son_meta.reading.spelling import folded
from son_meta.reading.tables.sheet import listing
from son_meta.search.problem import Problem
from son_meta.search.result import Interrupted, Result

NEW, GONE = -2, -1
"""In place of the provider of an endsystem that has none today, or one that the instance lacks."""


def replan(
    instance: Problem | StrPath,
    current: DesignSource,
    *,
    keep: Iterable[str] = (),
    move_cost: float = 0.0,
    **settings: Any,
) -> Replan:
    """Find the design whose running cost, plus `move_cost` for each endsystem moved, is least.

    Args:
        instance: An overlay, or anything that `load` reads as one.
        current: Today's design. It may lack endsystems, and name sites that have gone.
        keep: The endsystems that must stay on their current providers.
        move_cost: The charge for each that changes provider, over the period of the prices.
        settings: Any arguments of `solve`. The search starts from `current` if that is feasible.
    """
    overlay, move_cost = as_overlay(instance), amount("the move cost", move_cost)
    today, routes = _read(overlay, current)
    places = {name: p for p, name in enumerate(overlay.providers)}
    homes = np.array(
        [places.get(today[s], GONE) if s in today else NEW for s in overlay.endsystems]
    )
    kept = _kept(overlay, [keep] if isinstance(keep, str) else keep, today, homes)
    restricted = _Charged.on(_pinned(overlay, kept, homes), homes, move_cost)
    if settings.get("start") is None:
        settings["start"] = _start(restricted, today, routes)
    else:
        _check_start(overlay, settings["start"], kept, today)

    def restated(result: Result) -> Replan:
        pairs = ((s, today.get(s, p), p) for s, p in result.assignment.items())
        moves = tuple(Reattachment(*pair) for pair in pairs if pair[1] != pair[2])
        cost, bound = _running_cost(overlay, result), result.lower_bound
        if bound is not None:
            bound = cost if result.optimal else min(cost, max(0.0, bound - move_cost * len(moves)))
        common: dict[str, Any] = vars(result) | {"cost": cost, "lower_bound": bound}
        return Replan(
            **common,
            kept=tuple(overlay.endsystems[i] for i in kept),
            move_cost=move_cost,
            moves=moves,
            total_lower_bound=result.lower_bound,
            notes=tuple(_differences(overlay, today, homes)),
        )

    try:
        return restated(solve(restricted, **settings))
    except Interrupted as interruption:
        raise Interrupted(restated(interruption.result)) from None
    except InfeasibleError as error:
        if not kept:
            raise
        names = listing(overlay.endsystems[i] for i in kept)
        raise InfeasibleError(f"with {names} kept in place: {error}", error.proven) from error


class _Charged(Instance):
    """An instance in which leaving one's current provider is part of what an attachment costs."""

    _homes: Ints
    _move_cost = 0.0

    @classmethod
    def on(cls, instance: Instance, homes: Ints, move_cost: float) -> Self:
        charged = cls.__new__(cls)
        vars(charged).update(instance.__getstate__(), _homes=homes, _move_cost=move_cost)
        return charged

    def __getstate__(self) -> dict[str, Any]:
        own = {key: vars(self)[key] for key in ("_homes", "_move_cost") if key in vars(self)}
        return super().__getstate__() | own

    @property
    def _access_is_linear(self) -> bool:
        return not self._move_cost and super()._access_is_linear

    @cached_property
    def attachment_cost(self) -> FloatMatrix:
        cost = super().attachment_cost
        if self._move_cost:
            homes = self._homes[:, None]
            moved = (homes != NEW) & (homes != np.arange(len(self.providers)))
            np.add(cost, self._move_cost, out=cost, where=moved)
        return cost

    def digest(self) -> str:
        charges = (self._move_cost, self._homes.tolist()) if self._move_cost else ()
        return hashlib.sha256(repr((super().digest(), charges)).encode()).hexdigest()


def _read(instance: Instance, current: DesignSource) -> tuple[Mapping[str, str], Any]:
    """Return the current design's assignment, and its routes if it has any."""
    if isinstance(current, str | os.PathLike):
        current = design_file.read(current, instance, outdated=True)
    today, routes = parts_of(current)
    design_file.check_related(today, instance)
    return today, routes


def _kept(
    instance: Instance, keep: Iterable[str], today: Mapping[str, str], homes: Ints
) -> list[int]:
    """Return the places of the endsystems to keep, or say why they cannot stay."""
    sites, kept = instance.endsystems, set()
    places = {site: i for i, site in enumerate(sites)}
    for name in map(str, keep):
        found = [name] if name in places else [s for s in sites if folded(s) == folded(name)]
        if len(found) != 1:
            raise InputError(f"cannot keep unknown endsystem {name!r}{suggestion(name, sites)}")
        i = places[found[0]]
        if homes[i] == NEW:
            raise InputError(f"cannot keep {sites[i]!r}: the current design does not attach it")
        if homes[i] == GONE or instance.attachment_cost[i, homes[i]] == np.inf:
            lacks = "such provider" if homes[i] == GONE else "link there that can carry its traffic"
            raise _impossible(f"{sites[i]!r} on {today[sites[i]]!r}: the instance has no {lacks}")
        kept.add(i)
    rows = sorted(kept)
    used, limit = np.unique(homes[rows]), instance.max_providers
    if limit is not None and len(used) > limit:
        raise _impossible(f"endsystems on {len(used)} providers: max_providers is {limit}")
    load = np.bincount(homes[rows], instance.sent[rows], len(instance.providers))
    for p in np.flatnonzero(load > instance.provider_capacity * (1 + CAPACITY_SLACK)):
        names = listing(sites[i] for i in rows if homes[i] == p)
        raise _impossible(
            f"{names} on {instance.providers[p]!r}: a load of {load[p]:g} is above its capacity "
            f"of {instance.provider_capacity[p]:g}"
        )
    return rows


def _impossible(what: str) -> InfeasibleError:
    return InfeasibleError(f"proven impossible: cannot keep {what}", proven=True)


def _pinned(instance: Instance, kept: list[int], homes: Ints) -> Instance:
    """Return the instance without the links by which kept endsystems could move."""
    if not kept:
        return instance
    pins = np.full(len(homes), -1)
    pins[kept] = homes[kept]
    changes = {"access": pinned(instance._access, pins)}
    if instance._egress is not instance._access:
        changes["egress"] = pinned(instance._egress, pins)
    offers = [o for o in instance.access_offers if pins[o.link[0]] in (-1, o.link[1])]
    return instance.replace(access_offers=offers, **changes)


def _start(instance: Instance, today: Mapping[str, str], routes: Any) -> Any:
    """Return the current design as a start for `solve`, unless it is infeasible."""
    assignment = {site: today[site] for site in instance.endsystems if site in today}
    with contextlib.suppress(InputError):
        solution = instance._solution_along(assignment, routes)
        if not instance.violation(solution):
            return {"assignment": assignment, "routes": instance._chosen_routes(solution)}
    return None


def _check_start(instance: Instance, start: Any, kept: list[int], today: Mapping[str, str]) -> None:
    """Refuse a start that moves a kept endsystem, which `solve` would blame on a missing link."""
    if isinstance(start, str | os.PathLike):
        start = design_file.read(start, instance)
    assignment = parts_of(start)[0]
    for site in (instance.endsystems[i] for i in kept if isinstance(assignment, Mapping)):
        if assignment.get(site, today[site]) != today[site]:
            raise InputError(f"the start moves {site!r}, which is to be kept on {today[site]!r}")


def _running_cost(instance: Instance, result: Result) -> float:
    """Price it afresh: subtracting a vast charge would lose the digits that matter."""
    u = instance._attachments(result.assignment)
    if not instance.chooses_routes:
        return instance.cost(u)
    return bill(instance, u, indexed_routes(instance, u, result.routes)).cost


def _differences(instance: Instance, today: Mapping[str, str], homes: Ints) -> Iterator[str]:
    sites, rows = instance.endsystems, np.arange(len(homes))
    known, new = set(sites), [sites[i] for i in rows[homes == NEW]]
    if new:
        yield f"not in the current design, so attached at no charge for moving: {listing(new)}"
    if closed := [site for site in today if site not in known]:
        hint = suggestion(closed[0], new) if len(closed) == 1 else ""
        yield f"in the current design but not in the instance, so left out: {listing(closed)}{hint}"
    if stranded := [sites[i] for i in rows[homes == GONE]]:
        gone = list(dict.fromkeys(today[site] for site in stranded))
        hint = suggestion(gone[0], instance.providers) if len(gone) == 1 else ""
        yield f"the instance lacks {listing(gone)}{hint}, so these must move: {listing(stranded)}"
    cut = rows[(homes >= 0) & np.isinf(instance.attachment_cost[rows, homes.clip(0)])]
    if len(cut):
        names = listing(sites[i] for i in cut)
        yield f"no link to their current provider can carry them, so these must move: {names}"
