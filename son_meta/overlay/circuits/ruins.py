"""Moves that lift routes around a link, and hint to the router how they might go back."""

import numpy as np

from son_meta.native import Ints, compiled
from son_meta.overlay.circuits.plan import Marks, bit
from son_meta.overlay.circuits.router import Router
from son_meta.overlay.circuits.trial import Trial
from son_meta.search.random import Random

STIR, SHED, ATTRACT, BYPASS = range(4)
_MOST_STIRRED = 16


@compiled
class Ruins:
    """Ruin and recreate (Schrimpf et al., 2000), on routes."""

    trial: Trial
    router: Router
    _cheapened: Marks
    _found: Ints
    _count: int

    def __init__(self, router: Router) -> None:
        self.trial, self.router = router.trial, router
        self._cheapened, self._found = Marks(len(router.fare)), np.zeros_like(self.trial.source)

    def busy_link(self, dice: Random) -> int:
        """Return a random link, which carries traffic unless hardly any does."""
        load, link = self.trial.kept.load, 0
        for _ in range(len(load)):
            link = dice.below(len(load) >> 1)
            if load[2 * link] + load[2 * link + 1] > 0:
                break
        return link

    def ruin(self, kind: int, link: int, dice: Random) -> None:
        """Lift routes in one of four ways. Call `forget` once they are put back."""
        if kind == STIR:
            self._stir(link, dice)
        elif kind == SHED:
            self._shed(link, dice)
        elif kind == ATTRACT:
            self._attract(link, dice)
        else:
            head, arc = self.trial.arrays.backbone.head, 2 * link + dice.below(2)
            bar = self.trial.now.members[head[arc]] == 0 and dice.uniform() < 0.5
            favoured = head[2 * self._beside(link, False, dice) + dice.below(2)]
            self.bypass(head[arc], bar, favoured if dice.uniform() < 0.7 else -1, dice)

    def forget(self) -> None:
        """Withdraw the hints."""
        router, cheapened = self.router, self._cheapened
        router.capped = router.barred = -1
        for k in range(cheapened.count):
            router.fare[cheapened.items[k]] = 1.0
        cheapened.clear()

    def _stir(self, link: int, dice: Random) -> None:
        """A few routes on a link and on links next to it, which may then trade places."""
        for _ in range(1 + dice.below(3)):
            self._gather(link, dice)
            for k in range(min(self._count, 1 + int(_MOST_STIRRED / 2 * dice.uniform() ** 2))):
                self.trial.lift(self._found[k])
            link = self._beside(link, True, dice)

    def _shed(self, link: int, dice: Random) -> None:
        """Enough routes for a link to drop a step, or to close. Another link may be opened."""
        trial, now, backbone = self.trial, self.trial.now, self.trial.arrays.backbone
        lowest, other = backbone.step_starts[link], link
        ceiling = lowest if dice.uniform() < 0.25 else max(lowest, now.step[link] - 1)
        self.router.capped, self.router.ceiling = link, ceiling
        self._gather(link, dice)
        for k in range(self._count):
            forward, back = now.load[2 * link], now.load[2 * link + 1]
            if (forward + back if backbone.shared else max(forward, back)) <= (
                backbone.step_room[ceiling]
            ):
                break
            trial.lift(self._found[k])
        if dice.uniform() < 0.5:
            for _ in range(1 + dice.below(2)):
                other = self._beside(other, False, dice)
                self._cheapen(other, 0.0)
        elif dice.uniform() < 0.5:
            self._stir(self._beside(link, True, dice), dice)

    def _attract(self, link: int, dice: Random) -> None:
        """The routes that a link near this one could shorten or take over, if it were free."""
        trial, now, head = self.trial, self.trial.now, self.trial.arrays.backbone.head
        free = self._beside(link, False, dice)
        self._cheapen(free, 0.0)
        p, q, whole = head[2 * free], head[2 * free + 1], dice.uniform() < 0.5
        near_p, near_q = self._around(p), self._around(q)
        for row in range(len(now.signature)):
            near = now.signature[row] & near_p and now.signature[row] & near_q
            if near and self._visits(row, p) and self._visits(row, q):
                trial.lift(row)
        trial.work += len(now.signature)
        self._gather(link, dice)
        for k in range(self._count if whole else min(self._count, dice.below(_MOST_STIRRED))):
            trial.lift(self._found[k])

    def bypass(self, p: int, bar: bool, favoured: int, dice: Random) -> None:
        """Lift all routes on a provider's links. It may be barred, and another be favoured."""
        trial, backbone = self.trial, self.trial.arrays.backbone
        mark, signature = self._around(p), trial.now.signature
        for row in range(len(signature)):
            if signature[row] & mark and self._visits(row, p):
                trial.lift(row)
        trial.work += len(signature)
        self.router.barred = p if bar else -1
        if favoured >= 0:
            for k in range(backbone.out_starts[favoured], backbone.out_starts[favoured + 1]):
                self._cheapen(backbone.out_arcs[k] >> 1, dice.uniform())

    def _visits(self, row: int, p: int) -> bool:
        now, head = self.trial.now, self.trial.arrays.backbone.head
        for hop in range(now.hops[row]):
            if head[now.arcs[row, hop]] == p:
                return True
        return self.trial.source[row] == p

    def _gather(self, link: int, dice: Random) -> None:
        """List the rows that cross a link, in random order."""
        now, found, count, mark = self.trial.now, self._found, 0, bit(link)
        signature = now.signature
        for row in range(len(signature)):
            if signature[row] & mark and now.crosses(row, link):
                place = dice.below(count + 1)
                found[count] = found[place]
                found[place], count = row, count + 1
        self._count = count
        self.trial.work += len(signature) // 4 + 3 * count

    def _beside(self, link: int, busy: bool, dice: Random) -> int:
        """Return a link at one end of this one; if `busy`, preferably one with traffic."""
        backbone, load, other = self.trial.arrays.backbone, self.trial.kept.load, link
        for _ in range(8):
            p = backbone.head[2 * link + dice.below(2)]
            first, degree = (
                backbone.out_starts[p],
                backbone.out_starts[p + 1] - backbone.out_starts[p],
            )
            other = backbone.out_arcs[first + dice.below(degree)] >> 1 if degree > 0 else link
            if other != link and (not busy or load[2 * other] + load[2 * other + 1] > 0):
                break
        return other

    def _around(self, p: int) -> int:
        """Return the signature of a provider's links."""
        backbone, signature = self.trial.arrays.backbone, 0
        for k in range(backbone.out_starts[p], backbone.out_starts[p + 1]):
            signature |= bit(backbone.out_arcs[k] >> 1)
        return signature

    @compiled(inline=True)
    def _cheapen(self, link: int, fare: float) -> None:
        self._cheapened.add(link)
        self.router.fare[link] = fare
