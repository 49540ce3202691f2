"""É. Taillard's flow shops: the counts of jobs and machines, and each machine's row of times."""

import re
from typing import Any

import numpy as np

from son_meta_plugins.problems.classics.flowshop import FlowShop
from son_meta_plugins.problems.classics.formats.several import choose
from son_meta_plugins.problems.classics.formats.text import Text, opening, table, whole

MOST_JOBS, MOST_MACHINES = 10_000, 1000
_TITLE = "number of jobs, number of machines"
_OTHER_SHOPS = re.compile(r"machine seed|^machines ?:?$", re.IGNORECASE)


def accepts(source: str) -> bool:
    return opening(source).lower().startswith(_TITLE)


def read(source: str, *, instance: int | str | None = None) -> FlowShop:
    text, problems = Text.of(source), list[FlowShop]()
    _pass_titles(text)
    while text.words or not problems:
        if len(text.words) == 1 or len(text.words) > 5:
            raise text.error("expected jobs and machines, and at most a seed and two bounds")
        jobs, machines = text.count("jobs", MOST_JOBS), text.count("machines", MOST_MACHINES)
        if not text.fresh:
            text.skip()
        _pass_titles(text)
        problems.append(FlowShop(whole(_times(text, jobs, machines))))
        if text.at_number:
            raise text.error(f"there are more rows than the {machines:,} machines")
        _pass_titles(text)
    return choose(problems, instance, source)


def write(problem: Any) -> str:
    return f"{_TITLE} :\n{table(problem.times.shape)}processing times :\n{table(problem.times.T)}"


def _pass_titles(text: Text) -> None:
    while text.words and 2 * sum(word.isdecimal() for word in text.words) <= len(text.words):
        if text.at_number:
            return
        if _OTHER_SHOPS.search(" ".join(text.words)):
            raise text.error("this is a job shop or an open shop, but the format has flow shops")
        text.skip()


def _times(text: Text, jobs: int, machines: int) -> Any:
    """Return a row for each job. A row that is wrapped could be taken for its transpose."""
    # OR-Library has a line for each job instead, with each machine's number before its time.
    numbers = [str(machine) for machine in range(machines)]
    paired = len(text.words) == 2 * machines and text.words[::2] == numbers
    count, width = (jobs, 2 * machines) if paired else (machines, jobs)
    rows = []
    for row in range(count):
        if not text.words:
            raise text.error(f"the file ends after {row:,} of {count:,} rows of times")
        if paired and (len(text.words) != width or text.words[::2] != numbers):
            raise text.error(
                f"a job must pass machines 0 to {machines - 1} in turn, with a time each"
            )
        if len(text.words) != width:
            cause = f"a machine's row has a time for each of {jobs:,} jobs"
            raise text.error(f"{cause}, but this has {len(text.words):,}")
        rows.append(text.take(width, "times", low=0))
    return np.array(rows)[:, 1::2] if paired else np.array(rows).T
