"""How the jobs of `auto` learn from each other. With one job, none of it does anything."""

from typing import TypeVar

from son_meta import Search

News = TypeVar("News")

FIRST_SECONDS, FIRST_EVALUATIONS = 0.05, 500_000
GROWTH, FEWEST = 0.25, 40
"""The gap between meetings is this share of the run so far, but a budget holds so many at least."""
PUNCTUALITY = 10
"""A gap is so many times as long as the last job was late, since the others had to wait for it."""


class Meetings:
    """Times for the jobs to exchange news. They go by evaluations unless only time is limited."""

    def __init__(self, search: Search) -> None:
        budget, self._search = search.budget, search
        self._seconds = None if budget.evaluations else budget.time_limit
        self._longest = (self._seconds or budget.evaluations or float("inf")) / FEWEST
        self._shortest = FIRST_SECONDS if self._seconds else FIRST_EVALUATIONS
        self._next = min(self._shortest, self._longest)

    def due(self) -> bool:
        return self._search.jobs > 1 and self._now() >= self._next and self._search.running()

    def hold(self, news: News) -> list[News]:
        """Tell the other jobs some news, and return theirs."""
        search = self._search
        said = search.exchange((search.job, self._now(), news))
        latest = max(now for _, now, _ in said)
        usual = min(max(self._shortest, GROWTH * latest), self._longest)
        late = min(PUNCTUALITY * (latest - self._next), latest)
        self._next = latest + max(usual, late)
        return [theirs for job, _, theirs in said if job != search.job]

    def _now(self) -> float:
        search = self._search
        return self._seconds * search.progress() if self._seconds else search.evaluations


def confer(search: Search, score: tuple[float, float]) -> tuple[float, float]:
    """After an attempt, return the best score of any job, and take over that job's solution."""
    if search.jobs == 1 or not search.running():
        return score
    best, solution = min(search.exchange((score, search.best_solution())), key=lambda s: s[0])
    if best < score:
        search.load(solution)
    return best
