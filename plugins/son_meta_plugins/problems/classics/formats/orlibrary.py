"""OR-Library's generalised assignment problems: agents, jobs, costs, uses and capacities."""

from typing import Any

from son_meta import InputError
from son_meta_plugins.problems.classics.formats.several import choose
from son_meta_plugins.problems.classics.formats.text import Text, table, whole
from son_meta_plugins.problems.classics.gap import Gap

MOST_AGENTS, MOST_JOBS, MOST_PAIRS = 1000, 100_000, 10_000_000
_MOST_INSTANCES = 1000


def accepts(source: str) -> bool:
    """Bare numbers do not say what they are, so only the name can."""
    return source.lower().endswith(".gap")


def read(
    source: str, *, instance: int | str | None = None, maximise: bool | str | None = None
) -> Gap:
    """A number alone on the first line counts the instances. `maximise` takes costs for profits."""
    sense = str(maximise).lower()
    if sense not in ("none", "true", "false"):
        raise InputError(f"`maximise` must be true or false, not {maximise!r:.40}")
    text = Text.of(source)
    counted = len(text.words) == 1
    count = text.count("instances", _MOST_INSTANCES) if counted else 1
    problems = [_read_one(text) for _ in range(count)]
    text.finish(f"the capacities of its {len(problems[-1].limit):,} agents")
    problem = choose(problems, instance, source)
    if sense == "true":
        problem.maximise = True
    elif counted and maximise is None:
        vars(problem)["notes"] = [
            "The cost is minimised. OR-Library's gap1 to gap12 need --reader-option maximise=true."
        ]
    return problem


def write(problem: Any) -> str:
    parts = (problem.price.T.shape, problem.price.T, problem.use.T, problem.limit)
    return "".join(map(table, parts))


def _read_one(text: Text) -> Gap:
    agents = text.count("agents", MOST_AGENTS)
    jobs = text.count("jobs", min(MOST_JOBS, MOST_PAIRS // agents))
    price = text.take(agents * jobs, "costs").reshape(agents, jobs)
    use = text.take(agents * jobs, "resource uses", low=0).reshape(agents, jobs)
    return Gap(whole(price.T), whole(use.T), whole(text.take(agents, "capacities", low=0)))
