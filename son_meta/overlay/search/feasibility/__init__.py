"""Finding one feasible design before any search, or the reason why there is none."""

import numpy as np

from son_meta.errors import InfeasibleError, InputError
from son_meta.native import Ints, clock
from son_meta.overlay.data import OverlayData
from son_meta.overlay.search.arrays import InstanceArrays
from son_meta.overlay.search.builder import RANDOM, TIGHTEST, Builder
from son_meta.overlay.search.feasibility.backtracking import Backtracking
from son_meta.overlay.search.feasibility.integer_program import integer_search
from son_meta.overlay.search.feasibility.obstacles import impossible, usable_attachments
from son_meta.overlay.search.feasibility.packing import pack
from son_meta.reading import progress
from son_meta.search.random import Random

_ATTEMPTS = 200
_ATTEMPT_PAIRS = 50_000_000
"""Large instances get fewer attempts, so that attempts times M·N stays below this."""
_DEFAULT_SECONDS = 15.0
_LEAST_SECONDS = 1.0
"""A shorter time limit is stretched to this, rather than leave a small instance unsolved."""
_PACKING_SHARE, _HIGHS_SHARE = 0.4, 0.7
"""Of the time that is left when each begins."""
_FIRST_SLICES = 20
"""Backtracking gets so many slices before HiGHS, which settles small instances, and more after."""
_PROOF_PAIRS = 3_000_000


def arrays_of(instance: OverlayData) -> InstanceArrays:
    """Return the instance's arrays, with a feasible design in them. They are built once."""
    find_first_design(instance)
    return instance._cached(_bare_arrays)


def find_first_design(
    instance: OverlayData, known: Ints | None = None, time_limit: float | None = None
) -> float:
    """Give the instance's arrays a feasible design, or raise InfeasibleError.

    A `known` feasible design spares all but the quickest search. Returns the seconds that this
    took beyond one construction.
    """
    arrays, seconds = instance._cached(_bare_arrays), 0.0
    if known is not None:
        _make_room(arrays, known)
    if not len(arrays.feasible_fallback):
        finder = _Finder(instance, arrays, time_limit)
        design = finder.construct()
        if design is None:
            design = finder.search() if known is None else np.array(known)
        _make_room(arrays, design)
        arrays.feasible_fallback, seconds = design, clock.now() - finder.began
    return seconds


def _bare_arrays(instance: OverlayData) -> InstanceArrays:
    if instance.chooses_routes:
        raise InputError(
            f"{instance.name} has transport offers, relay fees or delay limits, but this needs "
            "linear transport prices"
        )
    with progress.step("Preparing the search"):
        return InstanceArrays(instance, usable_attachments(instance))


def _make_room(arrays: InstanceArrays, design: Ints) -> None:
    """Let the search stand on a feasible design, even one that uses all of a capacity's slack."""
    loads = np.bincount(design, arrays.sent, len(arrays.capacity))
    np.maximum(arrays.capacity, loads, out=arrays.capacity)


class _Finder:
    """Ever slower methods, each of which looks at the clock every few milliseconds."""

    def __init__(
        self, instance: OverlayData, arrays: InstanceArrays, time_limit: float | None
    ) -> None:
        self._instance, self._arrays = instance, arrays
        self._seconds = max(time_limit or _DEFAULT_SECONDS, _LEAST_SECONDS)
        self._builder, self._rng = Builder(arrays), Random(0)
        self._free = np.full(len(arrays.sent), -1)
        self.began = clock.now()

    def construct(self) -> Ints | None:
        for attempt in range(min(_ATTEMPTS, 2 + _ATTEMPT_PAIRS // self._arrays.attachment.size)):
            built = self._builder.attempt(
                self._free, RANDOM if attempt % 2 else TIGHTEST, self._rng
            )
            if attempt == 0:
                self.began = clock.now()
            if built:
                return self._builder.built.design.copy()
            if self._left() <= 0:
                break
        return None

    def search(self) -> Ints:
        design = self._pack() if self._arrays.capacitated else None
        if design is None and self._arrays.attachment.size <= _PROOF_PAIRS:
            design = self._settle()
        if design is None:
            out_of_time = f" in {self._seconds:g} s" if self._left() <= 0 else ""
            advice = "allow more with --time-limit, or " if out_of_time else ""
            raise InfeasibleError(
                f"none found: no design under {self._limits()} was found{out_of_time}, though one "
                f"may exist; {advice}give one as --start"
            )
        return design

    def _settle(self) -> Ints | None:
        """Run the two methods that can also prove that there is no design."""
        tree = Backtracking(self._instance, self._arrays)
        design = self._backtrack(tree, _FIRST_SLICES)
        if design is None and self._left() > 0:
            design, proven = integer_search(
                self._instance, self._arrays, _HIGHS_SHARE * self._left()
            )
            if proven:
                raise self._impossible()
            if design is not None and self._instance.violation(design):
                design = self._pack(design)
        return self._backtrack(tree, np.inf) if design is None else design

    def _pack(self, start: Ints | None = None) -> Ints | None:
        arrays, builder = self._arrays, self._builder
        if start is None:
            # Under a provider limit, this permits roomy ones.
            builder.attempt(self._free, TIGHTEST, self._rng)
            permitted = builder.permitted
        else:
            permitted = np.bincount(start, minlength=len(arrays.route)) > 0
        usable = np.isfinite(arrays.attachment) & permitted
        deadline = clock.now() + _PACKING_SHARE * self._left()
        design = pack(arrays.sent, arrays.capacity, usable, start, deadline)
        return None if design is None or self._instance.violation(design) else design

    def _backtrack(self, tree: Backtracking, slices: float) -> Ints | None:
        while slices > 0 and self._left() > 0:
            if tree.advance() and not self._instance.violation(tree.design):
                return tree.design.copy()
            if tree.exhausted:
                raise self._impossible()
            slices -= 1
        return None

    def _left(self) -> float:
        return self.began + self._seconds - clock.now()

    def _impossible(self) -> InfeasibleError:
        return impossible(f"no design attaches every endsystem under {self._limits()}")

    def _limits(self) -> str:
        arrays = self._arrays
        limits = {
            f"max_providers = {arrays.limit}": arrays.limit < len(arrays.route),
            "provider_capacity": arrays.capacitated,
            "the missing routes": arrays.missing_routes,
        }
        return " and ".join(name for name, binds in limits.items() if binds)
